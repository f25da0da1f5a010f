"""A case may come from anybody, so nothing that comes out of it runs unasked."""

import json
import keyword
import re
import shutil
from pathlib import Path

import pytest
from helpers import ROOT, failure_of

import nodecap
from nodecap.fuzzing.regression import pytest_source

LEAVES_A_MARK = "open('mark', 'w').close()\ndef solve(graph, seed): return []\n"
STORED = ROOT / "tests/stored/42fcd3e"


def write_a_case(**subject):
    case = {
        "format": 1,
        "problem": "mis",
        "n": 1,
        "edges": [],
        "seed": 0,
        "source": 0,
        "check": "mis.maximal",
    }
    Path("roads.json").write_text(json.dumps(case | subject))


def code(file):
    return {"name": "solve", "file": file, "sources": {Path(file).name: LEAVES_A_MARK}}


@pytest.mark.slow
@pytest.mark.parametrize("command", ["replay roads.json", "report roads.json", "report mis roads.json"])
@pytest.mark.parametrize(
    ("subject", "named"),
    [
        ({"variant": code("gone.py")}, "gone.py:solve"),
        ({"definition": code("gone.py")}, "gone.py:solve"),
        ({"replace": {"mis_joins": code("gone.py")}}, "gone.py:solve"),
        ({"variant": code("notes.txt")}, "notes.txt:solve"),
        ({"variant": code(keyword.__file__)}, "keyword.py:solve"),
        ({"command": ["sh", "-c", "touch mark"]}, "sh -c 'touch mark'"),
    ],
    ids=["variant", "problem", "step", "data file", "library", "command"],
)
def test_it_runs_only_with_saved(cli, command, subject, named):
    Path("notes.txt").write_text(LEAVES_A_MARK)
    write_a_case(**subject)
    status, _, err = cli(command)
    assert status == 2 and "--saved" in err and named in err
    assert not Path("mark").exists() and not Path("run.html").exists()
    cli(f"{command} --saved")
    assert Path("mark").exists()


@pytest.mark.parametrize("function", [nodecap.replay, nodecap.report])
def test_python_asks_too(function):
    write_a_case(variant=code("gone.py"))
    with pytest.raises(nodecap.InputError, match="--saved"):
        function("roads.json")
    assert not Path("mark").exists()


def test_the_users_own_file_runs_and_never_the_copy(cli):
    write_a_case(variant=code("mine.py"))
    Path("mine.py").write_text("def solve(graph, seed): return list(graph)")
    assert cli("replay roads.json")[0] == 0
    write_a_case(command=["sh", "-c", "touch mark"])
    assert cli("replay roads.json mine.py:solve")[0] == 0 and not Path("mark").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    "search",
    [
        "fuzz mis mine.py:solve --cases 5",
        "fuzz mis mine.txt:solve --cases 5",
        "compare mis --cases 5 -- sh mine.sh",
    ],
)
def test_the_printed_commands_work_as_printed(cli, search):
    for name in ("mine.py", "mine.txt"):
        Path(name).write_text("def solve(graph, seed): return []")
    Path("mine.sh").write_text("""while read case; do echo '{"answer": []}'; done""")
    printed = re.findall(r": nodecap (.*)", cli(search)[1])
    assert [cli(command)[0] for command in printed] == [1, 1]
    assert ["--saved" in command for command in printed] == ["mine.py" not in search] * 2


def test_a_printed_test_that_reads_a_commands_case_works():
    client = ["sh", "-c", """while read case; do echo '{"answer": []}'; done"""]
    graph = nodecap.read_graph("path:400")
    failure = failure_of(nodecap.compare, "mis", client, graphs=[graph], cases=1, shrink_seconds=0)
    namespace = {}
    exec(pytest_source(failure.subject, failure.counterexample), namespace)
    with pytest.raises(nodecap.FuzzFailure, match=r"mis\.maximal"):
        namespace["test_mis_maximal"]()


@pytest.mark.parametrize("name", ["case-command.json", "case-hash.json", "case-helper.json"])
def test_what_42fcd3e_saved_replays(cli, name):
    stored = json.loads((STORED / name).read_text())
    status, out, _ = cli("replay --saved --json", str(STORED / name))
    found = json.loads(out)["counterexample"]
    assert status == 1 and all(found.get(key) == stored.get(key) for key in ("check", "n", "edges", "coins"))


def test_the_sweep_trace_and_answer_of_42fcd3e_are_todays(cli):
    shutil.copytree(STORED, "then")
    for name, source in json.loads(Path("then/case-helper.json").read_text())["definition"][
        "sources"
    ].items():
        Path(name).write_text(source)
    cli("sweep mine.py:DEGREES mis --families path,forests --sizes 2,4,8 --arboricities 1 -o then/sweep.csv")
    assert set((STORED / "sweep.csv").read_text().splitlines()) < set(
        Path("then/sweep.csv").read_text().splitlines()
    )
    assert cli("run mis path:3 --seed 3 --trace then/trace.jsonl")[0] == 0
    now, then = (
        path.read_text().splitlines()[1:] for path in (Path("then/trace.jsonl"), STORED / "trace.jsonl")
    )
    assert now == then and cli("check mis path:3 then/answer.json")[0] == 0


@pytest.mark.parametrize("part", ["variant", "definition"])
def test_in_a_graphs_place_it_picks_no_file_of_the_users(cli, part):
    Path("mine.py").write_text(LEAVES_A_MARK)
    write_a_case(**{part: code("mine.py")})
    status, _, err = cli("report mis roads.json")
    assert status == 2 and "--saved" in err and not Path("mark").exists()


@pytest.mark.parametrize("command", ["replay", "report"])
@pytest.mark.parametrize(
    ("rest", "runs"),
    [
        ("", False),
        ("from os import *", False),
        ("def main():\n    solve = 1", False),
        ("with open('mark') as solve: [solve for solve in solve]", False),
        ("for solve in (): pass", False),
        ("first, solve = 1, lambda graph, seed: []", True),
        ("try: import gone\nexcept ImportError: from operator import add as solve", True),
        ("if True:\n    async def solve(node): return True", True),
    ],
)
def test_a_file_is_imported_only_if_it_defines_the_name(cli, command, rest, runs):
    Path("cleanup.py").write_text(f"open('mark', 'w').close()\n{rest}")
    write_a_case(variant=code("cleanup.py"))
    status, _, err = cli(f"{command} roads.json")
    assert Path("mark").exists() == runs and (runs or (status == 2 and "--saved" in err))


@pytest.mark.slow
@pytest.mark.parametrize("arguments", ["star.py:solve", "mine.py:solve --out=-x"])
def test_they_work_with_a_name_from_a_star_and_a_folder_like_a_flag(cli, arguments):
    Path("mine.py").write_text("def solve(graph, seed): return []")
    Path("star.py").write_text("from mine import *")
    printed = re.findall(r": nodecap (.*)", cli(f"fuzz mis {arguments} --cases 5")[1])
    assert [cli(command)[0] for command in printed] == [1, 1]
