"""What a user does after `fuzz`: trace the case, debug it, mend it, and take its test elsewhere."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nodecap

MINE = """
import nodecap

async def program(node):
    node.send(0, (node.id,), "hello")
    heard = len(await node.next_round())
    # extra
    return heard + 1

def counts(graph, answer):
    return None if answer[0] == len(graph) else nodecap.Witness("node 0 miscounts", [0])

counting = nodecap.Problem("counting", program, counts, requires={"few": lambda g: 2 <= g.n <= 8})
"""


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    directory = tmp_path_factory.mktemp("found")
    (directory / "mine.py").write_text(MINE)
    command = [sys.executable, "-m", "nodecap", "fuzz", "mine.py:counting", "--cases", "9", "--json"]
    result = json.loads(subprocess.run(command, cwd=directory, capture_output=True, check=False).stdout)
    return directory, result["counterexample"]


@pytest.fixture
def case(found, tmp_path):
    """The whole directory has moved, as to another machine."""
    shutil.copytree(found[0], tmp_path, dirs_exist_ok=True)
    return found[1]["file"]


def edit(old, new):
    Path("mine.py").write_text(MINE.replace(old, new))


def debug(case, keys):
    command = [sys.executable, "-m", "nodecap", "replay", case, "--pdb"]
    result = subprocess.run(command, input=keys, capture_output=True, text=True, check=False)
    return result.returncode, result.stdout


@pytest.mark.slow
def test_report_runs_the_files_as_replay_does(cli, case):
    edit("heard + 1", "heard")
    for command in "replay", "report":
        assert [cli(f"{command} {case} {flag}")[0] for flag in ("", "--saved")] == [0, 1]
    assert "miscounts" not in nodecap.report(case).html
    edit("heard + 1", "heard +")
    assert cli(f"report {case}")[0] == cli("report mis path:2 --saved")[0] == 2
    assert "replay tries other code" in cli(f"report {case} mine.py:program")[2]


def test_the_trace_of_a_case_passes_the_audit(cli, case):
    assert cli(f"replay {case} --trace t.jsonl")[0] == 1
    lines = list(map(json.loads, Path("t.jsonl").read_text().splitlines()))
    assert [line["payload"] for line in lines if line.get("kind") == "hello"] == [[0], [1]]
    assert lines[-1] == {"end": True, "rounds": 1, "failed": "counting.answer"}
    assert cli("audit t.jsonl")[0] == 0
    for place in case, "mine.py", "missing/t":
        assert cli(f"replay {case} --trace {place}")[0] == cli(f"report {case} -o {place}")[0] == 2
    for arguments in "report mine.py:counting path:2 -o", "run mine.py:counting path:2 --trace":
        assert cli(f"{arguments} mine.py")[0] == 2
    assert Path("mine.py").read_text() == MINE


@pytest.mark.slow
def test_a_breakpoint_stops_only_with_pdb(cli, case, caplog):
    edit("# extra", "breakpoint()")
    assert "counting.answer" in cli(f"replay {case}")[1] and caplog.text.count("add --pdb") == 1
    status, out = debug(case, "p 'heard', heard\nc\np 'heard', heard\nc\n")
    assert status == 1 and "('heard', 2)" in out and "('heard', 0)" in out and "counting.answer" in out
    assert debug(case, "q\n")[0] == 130
    assert cli(f"replay {case} --pdb --seeds 2")[0] == 2


@pytest.mark.parametrize(
    ("line", "check"), [("1 // heard", "run.crash"), ("node.send(0, heard or ())", "message.form")]
)
def test_a_crash_or_a_refused_message_opens_the_debugger(case, line, check):
    edit("# extra", line)
    status, out = debug(case, "p 'at', node.n, 'heard' in dir()\nc\n")
    assert status == 1 and "('at', 2, True)" in out and check in out


def test_the_debugger_passes_no_case_that_replay_fails(case):
    Path("mine.py").write_text("import os" + MINE.replace("heard + 1", "os.getpid() if node.id else heard"))
    status, out = debug(case, "")
    assert status == 1 and "variant.not-repeatable" in out


def test_the_test_to_paste_runs_in_another_place(found, case):
    test = found[1]["test"]
    assert "'mine.py:counting'" in test and str(found[0]) not in test
    edit("heard + 1", "heard")
    exec(f"{test}\ntest_counting_answer()")


def test_a_pass_takes_a_dozen_lines_in_plain_words(cli):
    Path("same.py").write_text(
        "import nodecap\nasync def f(node): return await nodecap.PAPERS_PROBLEMS['mis'].program(node)"
    )
    status, out, _ = cli("fuzz mis same.py:f --cases 4")
    assert status == 0 and len(out.splitlines()) <= 12 and not re.search("U_high|steered", out)
    assert (
        "  tried: " in out
        and "of the sizes up to 300 (" in out
        and "cost: no more than the reference's" in out
    )


def test_one_of_a_thing_has_no_plural(cli):
    assert "1 edge," in cli("run mst path:2")[1]
    out = cli("run all path:2")[1] + cli("run all empty:1")[1]
    assert "1 node," in out and not re.search(r"\b1 (edges|nodes|colours)", out)
