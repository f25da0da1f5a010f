"""An output replaces only an earlier one of ours, appears whole, and never costs the user a finding."""

import bz2
import gzip
import lzma
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import wait_for

import nodecap
from nodecap.proving.export import OBLIGATIONS, write_queries

WRITERS = {
    "trace": ("run mis path:2 --trace out", "out"),
    "page": ("report mis path:2 -o out", "out"),
    "vectors": ("vectors . --small", "mis.json"),
    "sweep": ("sweep mis --sizes 2 --arboricities 1 -o out", "out"),
    **{
        ending: (f"sweep mis --sizes 2 --arboricities 1 --plot out.{ending}", f"out.{ending}")
        for ending in ("png", "svg", "pdf")
    },
}
WRONG = (
    "def solve(graph, seed): return []\nasync def program(node): return await nodecap.anyone(node, False)\n"
)


def in_a_shell(line):
    return subprocess.run(
        ["bash", "-c", line.replace("nodecap", f"{sys.executable} -m nodecap")],
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(("command", "file"), WRITERS.values(), ids=WRITERS)
def test_a_file_of_the_users_stays(cli, command, file):
    Path(file).write_text(mine := '{"format": 1, "n": 2}')
    status, _, err = cli(command)
    assert status == 2 and file in err and Path(file).read_text() == mine
    assert os.listdir() == [file]


@pytest.mark.parametrize(
    "name",
    ["trace", "page", *(pytest.param(n, marks=pytest.mark.slow) for n in ("vectors", "png", "svg", "pdf"))],
)
def test_our_own_is_replaced_in_its_mode_unless_it_is_read_only(cli, name):
    command, file = WRITERS[name]
    assert cli(command)[0] == 0
    for mode, status in ((0o600, 0), (0o400, 2)):
        os.chmod(file, mode)
        before = os.stat(file).st_ino
        assert cli(command)[0] == status and os.stat(file).st_mode & 0o777 == mode
        assert (os.stat(file).st_ino == before) == bool(status)


def test_one_kind_does_not_replace_another(cli):
    assert [cli(WRITERS[name][0])[0] for name in ("trace", "page")] == [0, 2]


def test_the_graph_on_standard_input_stays():
    Path("g.txt").write_text("0 1\n")
    assert in_a_shell("nodecap run mis - --trace g.txt < g.txt").returncode == 2
    assert Path("g.txt").read_text() == "0 1\n"


@pytest.mark.parametrize(("ending", "library"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_file_is_packed_as_its_name_says(cli, ending, library):
    for name in ("t.jsonl", f"t.jsonl.{ending}", f"t.jsonl.{ending}"):
        assert cli(f"run mis path:2 --trace {name}")[0] == 0
    assert library.decompress(Path(name).read_bytes()) == Path("t.jsonl").read_bytes() and nodecap.audit(name)


def test_the_endings_of_all_six_traces_and_one_that_cannot_be_written(cli):
    assert cli("run all path:2 --trace t.jsonl.gz")[0] == 0 and nodecap.audit("t.mis.jsonl.gz")
    assert cli("run mis path:2 --trace t.zip")[0] == 2 and not Path("t.zip").exists()


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("fuzz mis wrong.py:solve --cases 5", 1),
        pytest.param("run mis karate --variant wrong.py:program --trace t", 1, marks=pytest.mark.slow),
        pytest.param("report mis karate --variant wrong.py:program", 2, marks=pytest.mark.slow),
        pytest.param("verify mis wrong.py:program --export queries", 1, marks=pytest.mark.slow),
    ],
)
def test_a_finding_is_shown_though_nothing_can_be_written(command, status):
    Path("wrong.py").write_text(f"import nodecap\n{WRONG}")
    done = in_a_shell(f"ulimit -f 0; nodecap {command}")
    assert done.returncode == status and "mis.maximal" in done.stdout + done.stderr, done.stderr
    assert [path.name for path in Path().rglob("*") if path.is_file()] == ["wrong.py"]


def test_a_case_that_was_edited_is_not_saved_over(cli):
    Path("wrong.py").write_text(WRONG)
    cli("fuzz mis wrong.py:solve --cases 5")
    [case] = Path("counterexamples").iterdir()
    case.write_text(edited := case.read_text().replace("{", '{"remark": "mine",', 1))
    cli("fuzz mis wrong.py:solve --cases 5")
    assert case.read_text() == edited and len(os.listdir("counterexamples")) == 2


@pytest.mark.slow
def test_a_closed_terminal_leaves_no_draft():
    process = subprocess.Popen([sys.executable, "-m", "nodecap", "run", "mst", "path:300", "--trace", "t"])
    wait_for(os.listdir)
    process.send_signal(signal.SIGHUP)
    assert process.wait() == 130 and os.listdir() == []


@pytest.mark.slow
def test_an_export_has_only_the_latest_programs_obligations(cli):
    Path("queries").mkdir()
    Path("queries/001-mine.proof.smt2").write_text("(set-logic ALL)\n(check-sat)\n")
    for problem, folder in (("matching", "queries"), ("mis", "queries"), ("mis", "alone")):
        assert cli(f"verify {problem} --export {folder}")[0] == 0
    assert set(os.listdir("queries")) == {*os.listdir("alone"), "001-mine.proof.smt2"}


def test_a_value_error_of_our_own_is_no_bad_input(cli, monkeypatch):
    monkeypatch.setattr("nodecap.graphs.facts.info", lambda graph: int("x"))
    assert cli("info path:2")[0] == 70


def test_a_users_query_is_neither_removed_nor_replaced():
    write_queries({"002-old.proof.smt2": (query := "(set-logic ALL)\n(check-sat)\n")}, ".")
    Path("001-mine.proof.smt2").write_text(query)
    write_queries({}, ".", OBLIGATIONS)
    with pytest.raises(nodecap.InputError, match="overwrite"):
        write_queries({"001-mine.proof.smt2": query}, ".")
    assert os.listdir() == ["001-mine.proof.smt2"]


@pytest.mark.parametrize(
    "header",
    [
        '{"format":1,"problem":"mis","n":2,"seed":0,"source":0,"parameters":{}}',
        '{"format":1,"version":"0.2.0","problem":"mis","n":2,"seed":0,"source":0,'
        '"parameters":{"capacity_factor":8,"message_bits_factor":16}}',
    ],
)
def test_a_trace_of_another_implementation_stays(cli, header):
    Path("mine.jsonl").write_text(header)
    assert cli("run mis path:2 --trace mine.jsonl")[0] == 2 and Path("mine.jsonl").read_text() == header
