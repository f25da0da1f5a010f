"""One seed gives one result however the work is split, and no death or interruption loses a finding."""

import inspect
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import greedy, wait_for

# `sabotage` kills the worker that runs it, once. The variant's process is that worker's child.
VARIANTS = """
import os, time
from greedy import greedy

def wrong(graph, seed):
    return [] if len(graph) > 120 and 3 in dict(graph.degree).values() else greedy(graph)

def sabotage(graph, seed):
    if len(graph) > 60 and not os.path.exists({mark!r}):
        open({mark!r}, "w").close()
        os.kill(os.getppid(), 9)
    return wrong(graph, seed)

def slowly_wrong(graph, seed):
    time.sleep(0.3)
    return []

def slowly_right(graph, seed):
    open({mark!r}, "w").close()
    time.sleep(0.05)
    return greedy(graph)
"""


@pytest.fixture(autouse=True)
def variants(tmp_path):
    (tmp_path / "mine.py").write_text(VARIANTS.format(mark=str(tmp_path / "mark")))
    (tmp_path / "greedy.py").write_text(inspect.getsource(greedy))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    directory = tmp_path_factory.mktemp("cluster")
    dask = [sys.executable, "-m", "dask"]
    common = [
        "--host",
        "127.0.0.1",
        "--scheduler-file",
        "scheduler.json",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    options = {
        "cwd": directory,
        "stdout": subprocess.DEVNULL,
        "stderr": subprocess.DEVNULL,
        "start_new_session": True,
    }
    processes = [subprocess.Popen([*dask, "scheduler", "--port", "0", *common], **options)]
    try:
        processes += [
            subprocess.Popen([*dask, "worker", "--nthreads", "1", *common], **options) for _ in range(2)
        ]
        from distributed import Client

        with Client(scheduler_file=directory / "scheduler.json", timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield client
    finally:
        for process in processes:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def outcome(cli, arguments):
    status, out, _ = cli(f"fuzz mis {arguments} --seed 3 --shrink-seconds 0 --json")
    result = json.loads(out)
    found = result.get("counterexample", {})
    return status, result["cases"], result["coverage"], found.get("edges"), found.get("seed")


def test_the_split_changes_nothing(cli, cluster):
    splits = "", "--jobs 3", f"--scheduler {cluster.scheduler.address}"
    for arguments, status in (("mine.py:wrong --cases 200", 1), ("greedy.py:greedy --cases 40", 0)):
        alone, *others = (outcome(cli, f"{arguments} {split}") for split in splits)
        assert alone[0] == status and alone[1] > 10 and others == [alone, alone]
    # Long enough for the steered cases to depend on earlier batches.
    Path("twin.py").write_text(
        "import nodecap\ndef f(g, s): return nodecap.solve('coloring', g, s, 'sequential').answer"
    )
    alone, *others = (
        json.loads(cli(f"fuzz coloring twin.py:f --cases 140 --json {s}")[1])["coverage"] for s in splits
    )
    assert alone["families"]["steered"] and others == [alone, alone]

    expected = outcome(cli, "mine.py:wrong --cases 200")
    for split in splits[1:]:
        assert outcome(cli, f"mine.py:sabotage --cases 200 {split}")[3:] == expected[3:]
        Path("mark").unlink()

    # Now a whole Dask worker goes, in the middle of its task.
    pid = next(iter(cluster.run(os.getpid).values()))
    Path("mine.py").write_text(Path("mine.py").read_text().replace("os.getppid()", str(pid)))
    assert (
        outcome(cli, f"mine.py:sabotage --cases 200 {splits[2]}")[3:] == expected[3:]
        and Path("mark").exists()
    )


def started(variant):
    command = [sys.executable, "-m", "nodecap", "fuzz", "mis", f"mine.py:{variant}", "--jobs", "2", "--json"]
    return subprocess.Popen([*command, "--seconds", "600"], stdout=subprocess.PIPE, start_new_session=True)


def test_ctrl_c_keeps_the_finding():
    process = started("slowly_wrong")
    wait_for(lambda: list(Path().glob("counterexamples/*.json")))
    os.killpg(process.pid, signal.SIGINT)
    result = json.loads(process.communicate()[0])
    assert (process.returncode, result["interrupted"], result["counterexample"]["minimal"]) == (
        1,
        True,
        False,
    )
    assert json.loads(Path(result["counterexample"]["file"]).read_text())["check"] == "mis.maximal"


def test_an_interrupted_search_is_no_pass():
    process = started("slowly_right")
    wait_for(Path("mark").exists)
    process.terminate()
    assert (json.loads(process.communicate()[0])["verdict"], process.returncode) == ("interrupted", 130)
