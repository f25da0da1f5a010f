"""Systems and libraries that lack something which this machine has."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import hypothesis
import psutil
import pytest
from helpers import ROOT
from hypothesis import strategies as st
from hypothesis.internal.conjecture import providers

from nodecap.problems.inputs import pool_of
from nodecap.processes import memory

# It takes away what Windows lacks, and then runs each command that it is given.
LIKE_WINDOWS = """
import contextlib, io, json, os, signal, socket, sys
import psutil  # It picks its own code for the system, and here that needs all of Linux.
for name in ("fcntl", "termios", "pwd", "grp", "resource", "pty", "tty"):
    sys.modules[name] = None
for module, names in (
    (os, "fork register_at_fork killpg setpgid sched_getaffinity getuid geteuid"),
    (signal, "SIGKILL SIGHUP SIGALRM SIGCHLD SIGTTOU setitimer pthread_sigmask"),
    (socket, "send_fds recv_fds"),
):
    for name in names.split():
        delattr(module, name)
from nodecap.cli import main
results = {}
for command in sys.argv[1:]:
    sys.argv, printed = ["nodecap", *command.split()], io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        try:
            main()
        except SystemExit as exit:
            results[command] = exit.code, printed.getvalue()
print(json.dumps(results))
"""

PROGRAMS = """
import nodecap
async def own_id(node): return node.id
async def wrong(node): return node.id if node.n < 3 else 0
async def opaque(node): return int(str(node.id))
def check(graph, answer): return None if all(answer[u] == u for u in graph) else "not its id"
P = nodecap.Problem("ids", own_id, check, ensures={"ids": lambda g, output: output[g.source] == g.source})
"""

NEEDS = "Linux, macOS or WSL"

# By command, its exit status and some words that it prints.
ON_WINDOWS = {
    "run all path:3": (0, "coloring"),
    "run mis path:3 --trace t.jsonl --json": (0, "verdict"),
    "run ids.py:P path:3 --variant ids.py:wrong": (1, "not its id"),
    "run examples/nearest_depot.py:nearest_depot path:3": (0, "inputs drawn"),
    "check mis cycle:5 stored/answer.json": (0, "ok"),
    "info karate": (0, "arboricity"),
    "luck karate": (0, "overflow"),
    "audit t.jsonl": (0, "ok"),
    "trace-diff t.jsonl t.jsonl": (0, "the same"),
    "vectors stored/vectors --check": (0, "0 differ"),
    "prove half-leave erratum-5 --jobs 2": (0, "1 proved"),
    "report mis path:3": (0, "run.html"),
    "report stored/case-program.json --saved": (1, "run.html"),
    "replay stored/case-step.json --saved": (1, "violated"),
    "replay stored/case-earlier.json --saved": (1, "state outlives a run"),
    "replay stored/case-primitive.json --saved --seeds 2": (1, "fresh seeds"),
    "replay stored/58bd181/case-coins.json --saved": (1, "a chance of 2^-23"),
    "replay stored/case-command.json --saved": (2, NEEDS),
    "replay hang.json --saved": (2, NEEDS),
    "verify ids.py:P": (0, "11 cases of up to 300 nodes"),
    "verify ids.py:P ids.py:wrong": (1, "refuted"),
    "verify ids.py:P ids.py:opaque": (1, "search for a failing run was skipped"),
    "fuzz mis": (2, NEEDS),
    "compare mis -- cat": (2, NEEDS),
    "sweep mis": (2, NEEDS),
}


@pytest.mark.slow
def test_all_but_three_commands_work_without_fork_and_the_unix_modules():
    shutil.copytree(ROOT / "tests/stored", "stored")
    shutil.copytree(ROOT / "examples", "examples")
    Path("ids.py").write_text(PROGRAMS)
    Path("hang.json").write_text(
        json.dumps(json.loads(Path("stored/case-step.json").read_text()) | {"check": "run.hang"})
    )
    done = subprocess.run([sys.executable, "-c", LIKE_WINDOWS, *ON_WINDOWS], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for command, (status, printed) in json.loads(done.stdout).items():
        assert (status, ON_WINDOWS[command][1] in printed) == (ON_WINDOWS[command][0], True), printed


def test_memory_that_cannot_be_read_exactly_still_counts(monkeypatch):
    def denied(process):
        raise psutil.AccessDenied(process.pid)

    monkeypatch.setattr(psutil.Process, "memory_full_info", denied)
    monkeypatch.setattr(memory, "TICK_SECONDS", 0)
    watch = memory.MemoryWatch(os.getpid())
    hog = "held = b'x' * 200_000_000; print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", hog], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        child.stdout.readline()
        verdicts = [watch.exceeds(0.15) for _ in range(memory.TICKS_PER_CENSUS)]
        child.communicate(b"\n")
    assert verdicts[-1]


PRIVATE_NAMES = [
    (providers, "_local_constants"),
    (providers, "_get_local_constants"),
    (providers.HypothesisProvider, "_maybe_draw_constant"),
]


@pytest.mark.skipif(hypothesis.__version_info__ < (6, 135), reason="it was only gaining those constants")
@pytest.mark.parametrize(("owner", "name"), PRIVATE_NAMES, ids=[name for _, name in PRIVATE_NAMES])
def test_hypothesis_still_has_the_private_names_that_we_patch(owner, name):
    assert hasattr(owner, name), "nodecap/base/examples.py must follow its new name"


@pytest.mark.parametrize(("owner", "name"), PRIVATE_NAMES, ids=[name for _, name in PRIVATE_NAMES])
def test_we_draw_without_any_of_them(monkeypatch, owner, name):
    """Hypothesis itself still needs the name, so it is hidden only from us."""
    provider = type("Provider", (), {"_maybe_draw_constant": None})
    seen = SimpleNamespace(_local_constants=None, _get_local_constants=None, HypothesisProvider=provider)
    delattr(seen if owner is providers else provider, name)
    monkeypatch.setattr("nodecap.base.examples.import_module", lambda module: seen)
    assert pool_of(st.integers(0, 3), 0) == [0, 1, 2, 3]
