import json
import os
import subprocess
import sys
from decimal import Decimal
from itertools import product
from pathlib import Path

import networkx as nx
import pytest

import nodecap
from nodecap.cli import effort, progress
from nodecap.files.output import FileKind, whole_file


def test_run_all_feeds_check(cli):
    Path("g").write_text("# a comment\nb a 2.5\n% another\nb c 1 1999\nc a 7\nd d\n")
    status, out, _ = cli("run all g --json --source c --trace t.jsonl")
    mst = json.loads(out)["runs"][0]
    assert (status, mst["answer"], mst["weight"], mst["nodes"]) == (0, [["a", "b"], ["b", "c"]], 3.5, 4)
    assert json.loads(out)["answer"]["mst"] == mst["answer"]
    assert Path("t.mis.jsonl").exists()
    Path("answer").write_text(out)
    assert {cli(f"check {problem} g answer")[0] for problem in nodecap.PROBLEMS} == {0}
    assert cli("check bfs g answer --source a")[0] == 1
    for problem, answer in json.loads(out)["answer"].items():
        Path("reply").write_text(json.dumps({"answer": answer}))
        assert cli(f"check {problem} g reply --source c")[0] == 0


def test_a_wrong_answer_exits_1_with_a_witness(cli):
    Path("g").write_text("1 2\n2 3\n3 4\n")
    Path("a").write_text("[[1, 4], [2, 3]]")
    status, out, _ = cli("check matching g a --json")
    assert (status, json.loads(out)["checks"][0]["witness"]["nodes"]) == (1, ["1", "4"])
    assert "3 is '4'" in cli("check matching g a")[1]


def test_table_costs_progress_and_bad_luck(cli, monkeypatch):
    clock = iter(range(10**6))
    monkeypatch.setattr(progress, "monotonic", lambda: next(clock))
    status, out, err = cli("run mis path:9 --costs")
    assert status == 0 and "peak load" in out and "multi-aggregation" in out and "mis: round" in err
    status, out, _ = cli("run mst clique:9 --set sketch_trials=1")
    assert status == 3 and "small probability" in out


@pytest.mark.parametrize(
    ("graph", "figures"),
    [
        ("karate", (34, 78, 1, 17, 4, 3)),
        ("star:200", (201, 200, 1, 200, 1, 1)),
        ("grid:16x16", (256, 480, 1, 4, 2, 2)),
        ("levels:4", (53, 52, 1, 4, 1, 1)),
        ("empty:0", (0, 0, 0, 0, 0, 0)),
    ],
)
def test_info(cli, graph, figures):
    assert tuple(json.loads(cli(f"info {graph} --json")[1]).values())[1:] == figures


@pytest.mark.parametrize(
    ("command", "content", "cause"),
    [
        ("run mis missing", b"", "no such file"),
        ("run mis .", b"", "directory"),
        ("run nope karate", b"", "unknown problem"),
        ("run mis", b"", "Missing argument"),
        ("run mis grid:4", b"", "ROWSxCOLUMNS"),
        ("run mis clique:999999", b"", "more than"),
        ("run mis karate --seed -1", b"", "seed"),
        ("run bfs karate --source zz", b"", "source"),
        ("run mis karate --set x=1", b"", "NAME=VALUE"),
        ("run mis karate --skip x", b"", "switched off"),
        ("run mis karate --trace no/t", b"", "no/t"),
        ("run mis f --trace f", b"1 2", "overwrite"),
        ("info f", b"a b nan\nb c 1", "line 1"),
        ("info karate --weight w", b"", "no file"),
        ("run mis karate --engine fast", b"", "no engine"),
        ("run mis karate --engine sequential --trace t", b"", "nothing to trace"),
        ("run mis karate --engine sequential --costs", b"", "no rounds"),
        ("run mst path:30000", b"", "--engine sequential"),
        ("check mis karate f", b"[1,", "not JSON"),
        ("check mis karate f", b"[[1, 2]]", "not an answer"),
        ("check coloring karate f", b'{"1": 0, "1": 1}', "2 times"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(cli, command, content, cause):
    Path("f").write_bytes(content)
    status, out, err = cli(command)
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


def test_a_light_command_in_an_ascii_terminal(tmp_path):
    (tmp_path / "é").write_text("a b")
    command = [sys.executable, "-X", "importtime", "-m", "nodecap", "run", "mis", tmp_path / "é"]
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert done.returncode == 0 and "\\xe9" in done.stdout
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "networkx" in loaded and not loaded & {"z3", "hypothesis", "distributed", "dask", "matplotlib"}


def test_ids_follow_labels_and_not_row_order():
    assert nodecap.info(nx.path_graph(["10", "9", "-1"])).labels == ["-1", "9", "10"]
    assert nodecap.info(nx.path_graph(["10", "9", "a"])).labels == ["10", "9", "a"]
    rows = list(nx.petersen_graph().edges)
    assert nodecap.solve("mis", nx.Graph(rows)).answer == nodecap.solve("mis", nx.Graph(rows[::-1])).answer


def test_any_networkx_graph_becomes_simple():
    graph = nx.MultiDiGraph([((0, 1), "b", {"weight": 5}), ("b", (0, 1), {"weight": 3}), ("b", "b", {})])
    solution = nodecap.solve("mst", graph)
    assert (solution.answer, solution.weight) == ([((0, 1), "b")], 3)
    for kind, end in product((nx.Graph, nx.MultiDiGraph), (0, 1)):
        with pytest.raises(nodecap.InputError, match="finite"):
            nodecap.solve("mst", kind([(0, end, {"weight": float("inf")})]))


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (tmp_path / "f").write_text("old")
    with pytest.raises(KeyboardInterrupt), whole_file(tmp_path / "f", FileKind("any", b"")) as file:
        file.write("new")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_unusual_labels_and_exact_weights():
    assert nodecap.check("mis", nx.Graph([(False, True)]), [False])
    for answer in ([True], [(0, [1])]):
        assert nodecap.check("mis", nx.path_graph(3), answer).violation.check == "answer.form"
    graph = nx.Graph([(0, 1, {"weight": Decimal("0.1")}), (1, 2, {"weight": Decimal("0.2")})])
    assert nodecap.solve("mst", graph).weight == 0.3


def test_a_long_simulation_is_announced(cli, monkeypatch):
    monkeypatch.setattr(effort, "MESSAGES_PER_MINUTE", 10)
    assert cli("run mis path:9")[0] == 2
    status, _, err = cli("run mis path:9 --force")
    assert status == 0 and "--engine sequential" in err
    assert cli("run mis path:9 --engine sequential")[::2] == (0, "")
    monkeypatch.setattr(effort, "LARGE_FILE_BYTES", 3)
    Path("g").write_text("a broken row")
    for command in ("run", "report"):
        assert cli(f"{command} mis g")[2].startswith("nodecap: reading a large file")


@pytest.mark.parametrize("name", ["reference", "invariants"])
def test_a_file_that_hides_our_package_is_named(tmp_path, name):
    (tmp_path / f"{name}.py").write_text("raise SystemExit('it must not even be loaded')")
    for arguments, status in ((["-m", "nodecap", "info", "karate"], 2), (["-c", "import nodecap"], 1)):
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status and f"{name}.py hides nodecap's own package" in done.stderr


def test_the_version(cli):
    assert cli("--version")[:2] == (0, f"nodecap {nodecap.__version__}\n")


def test_a_plain_folder_hides_nothing_and_another_distribution_is_named():
    Path("reference").mkdir()
    assert subprocess.run([sys.executable, "-c", "import nodecap"]).returncode == 0
    Path("site-packages/invariants").mkdir(parents=True)
    Path("site-packages/invariants/__init__.py").touch()
    program = "import sys; sys.path.insert(0, 'site-packages'); import nodecap"
    assert (
        b"another distribution" in subprocess.run([sys.executable, "-c", program], capture_output=True).stderr
    )


def test_verbose_lists_every_check_with_its_closest_approach(cli):
    checks = json.loads(cli("run mis karate --json")[1])["checks"]
    rows = {line.split()[0]: line for line in cli("run mis karate --verbose")[1].splitlines() if line.strip()}
    assert len(checks) > 20 and all(" ok" in rows[check["name"]] for check in checks)
    assert "10 of 48" in rows["capacity.receive"] + rows["capacity.send"]
