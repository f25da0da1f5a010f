"""`compare`: the two example clients, a bug in each, and every way in which a candidate can misbehave."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from helpers import ROOT, assert_fits_schema, failure_of, has_ended, wait_for

import nodecap

needs_a_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler is installed")

CANDIDATE = """
import json, os, subprocess, sys, time
open("starts", "a").write(f"{os.getpid()}\\n")
for number, line in enumerate(sys.stdin):
    case = json.loads(line)
    members = []
    for u in range(case["n"]):
        if not any(v == u and t in members for t, v, _ in case["edges"]):
            members.append(u)
    if case["edges"]:
        print("about to misbehave", file=sys.stderr, flush=True)
        MISDEED
    print(json.dumps({"answer": members}), flush=True)
"""


def candidate(misdeed="pass"):
    Path("candidate.py").write_text(CANDIDATE.replace("MISDEED", misdeed))
    return [sys.executable, "-S", "candidate.py"]


def edited(name, right, wrong):
    source = (ROOT / "examples" / name).read_text()
    assert not right or source.count(right) == 1
    Path(name).write_text(source.replace(right, wrong))
    return name


def numpy_client(right="", wrong=""):
    return [sys.executable, edited("numpy_client.py", right, wrong)]


def c_client(right="", wrong=""):
    subprocess.run(
        ["cc", "-std=c99", "-Wall", "-Werror", "-o", "client", edited("client.c", right, wrong)], check=True
    )
    return ["./client"]


def all_have_ended():
    return all(map(has_ended, Path("starts").read_text().split()))


@pytest.mark.parametrize(
    ("client", "problem"),
    [
        *((numpy_client, problem) for problem in ("mis", "matching", "coloring")),
        *(pytest.param(c_client, problem, marks=needs_a_compiler) for problem in ("mis", "orientation")),
    ],
)
def test_the_clients_are_exact(client, problem):
    own = nx.barabasi_albert_graph(3000, 3, seed=1)
    campaign = nodecap.compare(problem, client(), exact=True, cases=120, graphs=[own], seed=2**64 - 1)
    assert campaign.cases == campaign.coverage.compared_phases == 121 and campaign.coverage.sizes[3000]


@pytest.mark.slow
def test_a_bug_in_the_numpy_client_is_traced_to_its_phase():
    command = numpy_client('"coloring", drawers, phase)', '"coloring", drawers, phase - 1)')
    found = failure_of(nodecap.compare, "coloring", command, exact=True, cases=50).counterexample
    assert (found.finding.check, found.case.n, found.finding.evidence["phase"]) == ("oracle.mismatch", 2, 1)
    assert nodecap.compare("coloring", command, cases=20)


@pytest.mark.slow
@needs_a_compiler
def test_a_bug_in_the_c_client_is_shrunk_and_replayed(cli, monkeypatch):
    c_client("<= 2 * sum", "<= 2 * sum + count")
    assert failure_of(
        nodecap.compare, "orientation", ["./client"], exact=True, cases=50
    ).counterexample.minimal
    # The bug has several minimal cases, and the one that a search ends at depends on Hypothesis's release.
    Path("g").write_text("p edge 9 4\ne 7 1\ne 7 3\ne 7 4\ne 7 9\n")
    status, out, _ = cli("compare orientation --exact --cases 1 --graph g --json -- ./client")
    found = json.loads(out)["counterexample"]
    assert (status, found["n"], len(found["edges"])) == (1, 5, 4) and "after phase 1" in found["witness"][
        "reason"
    ]
    assert_fits_schema("case", json.loads(Path(found["file"]).read_text()))
    namespace = {}
    exec(found["test"], namespace)
    failure_of(next(test for name, test in namespace.items() if name.startswith("test_")))
    monkeypatch.chdir("counterexamples")
    assert cli(f"replay {Path(found['file']).name} --saved")[0] == 1


def test_any_valid_answer_passes_unless_exact():
    assert nodecap.compare("mis", candidate(), cases=40)
    assert len(Path("starts").read_text().split()) == 1 and all_have_ended()
    found = failure_of(nodecap.compare, "mis", candidate(), exact=True, cases=40).counterexample
    assert (found.finding.check, found.case.n) == ("oracle.mismatch", 2)


def test_a_users_graph_is_tried(cli):
    Path("g.txt").write_text("\n".join(f"0 {v}" for v in range(1, 400)))
    candidate("if case['n'] > 399: members = []")
    status, out, _ = cli(
        f"compare mis --graph g.txt --cases 1 --shrink-seconds 0 -- {sys.executable} candidate.py"
    )
    assert status == 1 and "found in: given, 400 nodes" in out and "nodecap.replay(" in out


LEAVES_A_CHILD = "open('starts', 'a').write(f\"{subprocess.Popen(['sleep', '600']).pid}\\n\"); "


@pytest.mark.parametrize(
    ("misdeed", "check", "words"),
    [
        ("1 / 0", "run.crash", "status 1"),
        (LEAVES_A_CHILD + "os.abort()", "run.crash", "signal 6"),
        (LEAVES_A_CHILD + "time.sleep(600)", "run.hang", "flush"),
        (LEAVES_A_CHILD + "print(end='{}', flush=True); time.sleep(600)", "run.hang", "line end"),
        ("hoard = [b'x' * 10**7 for _ in range(60)]; time.sleep(600)", "run.memory", "--memory"),
        ("os.close(1); time.sleep(600)", "run.crash", "closed its output"),
        ("while True: sys.stdout.write('x' * 99999)", "oracle.flood", "bytes"),
        ("while True: sys.stdout.write('\\n' * 99999)", "oracle.flood", "bytes"),
        ("print('debug')", "oracle.protocol", "'debug'"),
        ("print(members)", "oracle.protocol", "not {"),
        ("print(json.dumps({'answer': members}))", "oracle.protocol", "after its answer"),
        (
            "print(json.dumps({'answer': [], 'phases': [[]]}), flush=True); continue",
            "oracle.protocol",
            "2 states",
        ),
        ("members = 'all'", "answer.form", "a list of nodes"),
        ("members = []", "mis.maximal", "could join"),
    ],
)
@pytest.mark.slow
def test_a_misdeed_gets_its_finding_and_leaves_no_process(misdeed, check, words):
    command = candidate(misdeed)
    found = failure_of(nodecap.compare, "mis", command, cases=20, timeout=1, memory=0.1).counterexample
    assert (found.finding.check, found.case.n) == (check, 2) and words in found.finding.reason
    assert "about to misbehave" in found.finding.evidence["stderr"]
    wait_for(all_have_ended, 5)


def test_a_failure_that_needs_earlier_cases_keeps_them():
    found = failure_of(nodecap.compare, "mis", candidate("if number: members = []"), cases=20).counterexample
    assert (found.case.n, len(found.case.earlier)) == (2, 1) and "outlives" in found.finding.reason
    assert failure_of(nodecap.replay, found.file, saved=True).counterexample.finding.check == "mis.maximal"


def test_the_candidate_ends_even_if_we_are_killed():
    command = candidate("time.sleep(600)")
    process = subprocess.Popen(
        [sys.executable, "-m", "nodecap", "compare", "mis", "--timeout", "600", "--", *command]
    )
    wait_for(lambda: Path("starts").exists() and Path("starts").read_text())
    process.kill()
    process.wait()
    wait_for(all_have_ended, 10)


def test_a_command_that_cannot_start_is_bad_input(cli):
    assert cli("compare mis -- ./missing")[::2] == (
        2,
        "nodecap: cannot start ./missing: No such file or directory\n",
    )


@pytest.mark.slow
def test_a_slow_start_is_waited_for_and_then_named(caplog):
    command = candidate()
    Path("candidate.py").write_text(f"import time; time.sleep(2.5)\n{Path('candidate.py').read_text()}")
    assert nodecap.compare("mis", command, cases=5, timeout=1) and "--timeout" in caplog.text
    found = failure_of(
        nodecap.compare, "mis", command, cases=5, timeout=0.05, shrink_seconds=0
    ).counterexample
    assert "slow to start, raise --timeout" in found.finding.reason and "flush" not in found.finding.reason


@pytest.mark.parametrize(
    ("script", "command", "cause"),
    [
        (b"#!/bin/sh\r\ncat\r\n", "./script", "Windows line ends"),
        (b"#!/usr/bin/env sh\r\ncat\r\n", "./script", "Windows line ends"),
        (b"while read line; do\r\n echo\r\ndone\r\n", "sh -e script", "Windows line ends"),
        (b"\xef\xbb\xbf#!/bin/sh\ncat\n", "./script", "byte-order mark"),
        (b"#!/no/such/python\n", "./script", "/no/such/python, does not exist"),
        (b"print(1)\n", "./script", "no #! line"),
    ],
)
def test_a_script_that_cannot_start_is_told_why(cli, script, command, cause):
    Path("script").write_bytes(script)
    Path("script").chmod(0o755)
    status, _, err = cli(f"compare mis --cases 3 -- {command}")
    assert status == 2 and cause in err


def test_python_takes_windows_line_ends():
    command = candidate()
    Path("candidate.py").write_bytes(Path("candidate.py").read_bytes().replace(b"\n", b"\r\n"))
    assert nodecap.compare("mis", command, cases=5)


def test_a_program_that_exits_after_one_reply_is_told_so():
    command = candidate()
    Path("candidate.py").write_text(Path("candidate.py").read_text() + "    break\n")
    found = failure_of(nodecap.compare, "mis", command, cases=5).counterexample
    for finding in (found.finding, failure_of(nodecap.replay, found.file, saved=True).counterexample.finding):
        assert finding.check == "oracle.protocol" and "exited after one reply" in finding.reason
        assert "outlives" not in finding.reason


def test_whole_numbers_may_be_written_as_floats():
    as_floats = "print((lambda line: json.dumps(json.loads(line, parse_int=float)))(json.dumps("
    command = numpy_client("print(json.dumps(", as_floats)
    Path(command[1]).write_text(Path(command[1]).read_text().replace(", flush=True", "), flush=True"))
    for problem in ("matching", "coloring"):
        campaign = nodecap.compare(problem, command, exact=True, cases=10)
        assert campaign.coverage.compared_phases == 10


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["SIGSTOP", "SIGKILL"])
def test_a_candidate_that_was_stopped_once_is_not_accused(stop):
    once = f"if not os.path.exists('once'): open('once', 'w'); os.kill(os.getpid(), {getattr(signal, stop)})"
    assert nodecap.compare("mis", candidate(once), cases=10, timeout=0.5).coverage.cut_short >= 1


def test_no_cases_is_bad_input_beside_a_graph_too(cli):
    status, _, err = cli("compare mis --cases 0 --graph karate -- cat")
    assert status == 2 and "at least 1" in err
