"""Right code is not accused for how, where or when it was started."""

import inspect
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import psutil
import pytest
from helpers import failure_of, greedy, sampled, wait_for
from hypothesis import given, settings
from hypothesis import strategies as st

import nodecap
from nodecap import Case
from nodecap.processes import stopwatch

GREEDY = inspect.getsource(greedy)

POOL = """
from concurrent.futures import ThreadPoolExecutor
POOL = ThreadPoolExecutor(1)
POOL.submit(int).result()
def solve(graph, seed):
    return POOL.submit(greedy, graph).result()
"""
PROCESS_POOL = """
import multiprocessing
POOL = multiprocessing.get_context("fork").Pool(1)
def solve(graph, seed):
    return POOL.apply(set, [greedy(graph)])
"""
OPEN_FILE = """
FILE, CHUNKS = open(__file__, "rb", buffering=0), []
def solve(graph, seed):
    CHUNKS.append(FILE.read())
    return greedy(graph) if any(CHUNKS) else []
"""
OPENMP = """
import ctypes
LIBRARY = ctypes.CDLL("./team.so")
LIBRARY.team.restype = ctypes.c_double
LIBRARY.team()
def solve(graph, seed):
    return greedy(graph) if LIBRARY.team() == 2 else []
"""
TEAM = """
double team(void) {
    double members = 0;
    #pragma omp parallel num_threads(2) reduction(+:members)
    members++;
    return members;
}
"""


def write(module):
    Path("mine.py").write_text(GREEDY + module)
    if module is OPENMP:
        Path("team.c").write_text(TEAM)
        command = ["cc", "-fopenmp", "-shared", "-fPIC", "-o", "team.so", "team.c"]
        if not shutil.which("cc") or subprocess.run(command).returncode:
            pytest.skip("no C compiler with OpenMP is installed")


A_THREAD = "import threading; threading.Thread(target=threading.Event().wait, daemon=True).start()\n"


@pytest.fixture(autouse=True)
def with_a_thread():
    """As a notebook has. Without one, the caller is simply forked."""
    stop = threading.Event()
    thread = threading.Thread(target=stop.wait)
    thread.start()
    yield
    stop.set()
    thread.join()


def python(source, prelude=A_THREAD):
    Path("script.py").write_text(prelude + source)
    # A script's own process pool may warn of its fork. We fork without `multiprocessing`.
    warnings = "-Walways::DeprecationWarning", "-Wignore::DeprecationWarning:multiprocessing.popen_fork"
    done = subprocess.run([sys.executable, *warnings, "script.py"], capture_output=True, text=True)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    return done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "module",
    [POOL, PROCESS_POOL, OPEN_FILE, OPENMP],
    ids=["threads", "processes", "file", "OpenMP"],
)
def test_what_a_module_has_started_is_alive(module):
    write(module)
    assert nodecap.fuzz("mis", "mine.py:solve", cases=12, jobs=2)
    python("import mine, nodecap\nnodecap.fuzz('mis', mine.solve, cases=3)")


@pytest.mark.slow
@pytest.mark.parametrize("module", [POOL, OPENMP], ids=["threads", "OpenMP"])
def test_a_script_needs_no_guard(module):
    write(module)
    python(f"{GREEDY}{module}\nimport nodecap\nnodecap.fuzz('mis', solve, cases=3)")


@pytest.mark.slow
def test_a_script_with_what_cannot_be_pickled_runs_from_its_file():
    guarded = "if __name__ == '__main__':\n    with POOL: nodecap.fuzz('mis', solve, cases=3)"
    assert "runs as its file defines it" in python(f"import nodecap\n{GREEDY}{PROCESS_POOL}{guarded}")


CAN_BE_CHANGED = """
import settings
MISSING = object()
class Config:
    is_right = True
    def says(self): return True
def solve(graph, seed, more=MISSING, options={"is_right": True}):
    import late
    is_right = settings.IS_RIGHT and late.IS_RIGHT and Config.is_right and Config().says() and solve.is_right
    return greedy(graph) if is_right and options["is_right"] and more is MISSING else []
solve.is_right = True
"""
CHANGES = """
import late, mine, nodecap, pytest, settings
from unittest.mock import patch
case = nodecap.Case(1)
nodecap.assert_holds("mis", case, mine.solve)
for change in (
    patch.object(settings, "IS_RIGHT", False),
    patch.object(late, "IS_RIGHT", False),
    patch.object(mine.Config, "is_right", False),
    patch.object(mine.Config, "says", lambda self: False),
    patch.object(mine.solve, "is_right", False),
    patch.dict(mine.solve.__defaults__[1], is_right=False),
):
    with change:
        pytest.raises(nodecap.FuzzFailure, nodecap.assert_holds, "mis", case, mine.solve)
with patch.object(nodecap.Parameters, "capacity", lambda self, n: 0):
    pytest.raises(nodecap.FuzzFailure, nodecap.assert_holds, "mis", nodecap.Case(2))
"""


@pytest.mark.parametrize("prelude", sampled(["", A_THREAD], 2), ids=["alone", "with a thread"])
def test_a_function_sees_what_its_caller_has_changed(prelude):
    for name in ("settings.py", "late.py"):
        Path(name).write_text("IS_RIGHT = True")
    write(CAN_BE_CHANGED)
    python(CHANGES, prelude)


def test_a_variant_runs_in_the_callers_directory_and_environment(monkeypatch):
    assert nodecap.assert_holds("mis", Case(1))  # The clean process is now older than the changes.
    monkeypatch.setenv("MEMBER", "0")
    Path("here").write_text("")
    assert nodecap.assert_holds(
        "mis", Case(1), lambda g, s: [int(os.environ["MEMBER"])] * Path("here").exists()
    )


STEPS_THAT_SHARE = """
def steps():
    drawn = False
    def priority(node, phase):
        nonlocal drawn
        with LOCK:
            drawn = SEEN["drawn"] = True
        return (node.id,)
    def joins(own, lowest):
        return drawn and was_drawn() and (lowest is None or own < lowest)
    return {"mis_priority": priority, "mis_joins": joins}
def was_drawn():
    return SEEN["drawn"]
import threading
SEEN, LOCK = {}, threading.Lock()
"""


@pytest.mark.parametrize("home", ["a notebook", "a module", "a module loaded from its path"])
def test_closures_still_share_what_they_shared(monkeypatch, tmp_path, home):
    if home == "a notebook":
        exec(STEPS_THAT_SHARE, namespace := {"__name__": "__main__"})
    else:
        Path("sharing.py").write_text(STEPS_THAT_SHARE)
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setitem(sys.modules, "sharing", None)
        del sys.modules["sharing"]
        namespace = vars(__import__("sharing"))
        if home != "a module":
            sys.path.remove(str(tmp_path))
    assert nodecap.assert_holds("mis", Case(2, [(0, 1, 1)]), replace=namespace["steps"]())


@pytest.mark.slow
def test_a_closure_that_cannot_be_pickled_runs_in_a_copy_and_is_not_accused_of_a_hang():
    ones = (1 for _ in itertools.count())
    assert nodecap.fuzz("mis", lambda graph, seed: next(ones) and greedy(graph), cases=12, jobs=2)
    assert failure_of(nodecap.fuzz, "mis", lambda g, s: next(ones) * [], cases=1).counterexample.minimal
    with pytest.raises(ValueError, match=r"none of its threads.*generator"):
        nodecap.assert_holds(
            "mis", Case(1), lambda g, s: next(ones) and threading.Event().wait(), timeout=0.05
        )


DO_NOT_PICKLE_WELL = """
import enum, functools, sqlite3, lib, nodecap
from lib import FREE
class Planet(enum.Enum):
    EARTH = 1
    def __init__(self, mass): self.mass = mass
@functools.lru_cache
def one(): return 1
def helper(): return 1
lib.DATABASE = sqlite3.connect(":memory:")
for is_right in (
    lambda: one(), lambda: Planet.EARTH.mass, lambda: globals()["helper"](),
    lambda: FREE is lib.FREE, lambda: lib.DATABASE
):
    nodecap.fuzz("mis", lambda graph, seed: greedy(graph) if is_right() else [], cases=2)
"""


@pytest.mark.slow
@pytest.mark.parametrize("prelude", ["", A_THREAD], ids=["alone", "with a thread"])
def test_what_pickling_would_harm_is_not_accused(prelude):
    Path("lib.py").write_text("FREE, DATABASE = object(), None")
    python(GREEDY + DO_NOT_PICKLE_WELL, prelude)


def test_a_caller_with_threads_is_not_forked(monkeypatch):
    """So Python 3.12 and later have nothing to warn of."""
    monkeypatch.setattr(os, "fork", None)
    assert nodecap.fuzz("mis", lambda graph, seed: greedy(graph), cases=3)


@pytest.mark.parametrize("content", ["import os; os._exit(7)", "hoard = b'x' * 3 * 10**8\nwhile True: pass"])
def test_a_file_that_dies_or_hoards_as_it_loads_is_bad_input(cli, content):
    Path("mine.py").write_text(content)
    status, _, err = cli("fuzz mis mine.py:solve --memory 0.1")
    assert status == 2 and "cannot be loaded" in err


STOPS_ONCE = """
import os, signal
def solve(graph, seed):
    if len(graph) == {n} and not os.path.exists("once"):
        open("once", "w").close()
        os.kill(os.getpid(), signal.{stop})
    return greedy(graph)
"""


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["SIGSTOP", "SIGKILL"])
@pytest.mark.parametrize("n", [2, 5], ids=["in a fresh process", "in a shared one"])
def test_a_variant_that_was_stopped_once_is_not_accused(n, stop):
    write(STOPS_ONCE.format(n=n, stop=stop))
    assert nodecap.fuzz("mis", "mine.py:solve", cases=30, timeout=0.3) and Path("once").exists()


def test_a_hang_that_needs_earlier_cases_is_still_found():
    write("def solve(g, s, calls=[]):\n calls += [g]\n while len(calls) > 8: pass\n return greedy(g)")
    campaign = failure_of(nodecap.fuzz, "mis", "mine.py:solve", cases=30, timeout=0.2, shrink_seconds=0)
    assert "run.hang" in campaign.counterexample.finding.reason and campaign.counterexample.case.earlier


def test_time_stands_still_while_the_processes_are_suspended(monkeypatch):
    times = iter([0, 0.05, 14.05, 14.1])
    monkeypatch.setattr(stopwatch, "monotonic", lambda: next(times))
    watch = stopwatch.Stopwatch()
    assert [watch.read() for _ in range(3)] == pytest.approx([0.05, 0.3, 0.35])


@pytest.mark.slow
def test_a_suspended_campaign_goes_on():
    write("import time\ndef solve(g, s):\n open('began', 'w').close()\n time.sleep(0.1)\n return greedy(g)")
    command = [
        sys.executable,
        "-m",
        "nodecap",
        "fuzz",
        "mis",
        "mine.py:solve",
        "--cases",
        "6",
        "--timeout",
        "0.3",
    ]
    process = subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE)
    wait_for(Path("began").exists)
    family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
    for number in (signal.SIGSTOP, signal.SIGCONT):
        for member in family:
            if member.is_running():
                member.send_signal(number)
        threading.Event().wait(2.5 * (number == signal.SIGSTOP))
    result = json.loads(process.communicate()[0])
    assert (result["verdict"], result["coverage"]["cut_short"]) == ("ok", 0)


@settings(max_examples=2, suppress_health_check=[])
@given(st.integers(0, 9))
def fuzzes(seed):
    assert nodecap.fuzz("mis", cases=1, seed=seed)


def test_fuzz_runs_inside_a_users_property():
    assert fuzzes() is None
