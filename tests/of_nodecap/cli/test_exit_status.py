"""Status 1 means that a check failed, and nothing else."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import z3
from helpers import sampled

from nodecap.running import api
from proofs_checks.paper import ledger
from proofs_checks.paper.claim import Claim, Outcome
from proofs_checks.paper.smt import obligation

NODECAP = [sys.executable, "-m", "nodecap"]


@pytest.mark.parametrize(
    "command", sampled(["run mis karate", "run mis karate --json", "prove --list", "--help"], 4)
)
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe(command, unbuffered):
    reader, writer = os.pipe()
    os.close(reader)
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    done = subprocess.run(
        [*NODECAP, *command.split()], stdout=writer, stderr=subprocess.PIPE, env=environment
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce this limit")
def test_running_out_of_memory():
    Path("g.gr").write_text("p sp 5000000 1\na 1 2 1\n")
    limited = 'ulimit -v 400000; exec "$@"'
    done = subprocess.run(
        ["sh", "-c", limited, "sh", *NODECAP, "info", "g.gr"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "out of memory" in done.stderr


def test_a_fault_of_ours(cli, monkeypatch):
    monkeypatch.setattr(api, "solve_task", None)
    status, _, err = cli("run mis path:2")
    assert status == 70 and "Traceback" in err


def pigeons(holes):
    """It takes Z3 far longer than any test lasts."""
    seats = z3.IntVector("seat", holes + 1)
    apart = [seat != other for place, seat in enumerate(seats) for other in seats[:place]]
    return [*apart, *(z3.And(seat >= 0, seat < holes) for seat in seats)]


def as_the_only_claim(monkeypatch, check):
    monkeypatch.setattr(ledger, "LEDGER", [Claim("only", "1", "", "", "SMT", check)])


def test_ctrl_c_while_z3_is_solving(cli, monkeypatch):
    solve = z3.Solver.check

    def interrupted(solver):
        subprocess.Popen(["sh", "-c", f"sleep 0.3; kill -s INT {os.getpid()}"])
        return solve(solver)

    monkeypatch.setattr(z3.Solver, "check", interrupted)
    monkeypatch.setattr(obligation, "Z3_RESOURCES", 0)  # no limit
    as_the_only_claim(monkeypatch, lambda depth: obligation.find_model(pigeons(30)))
    assert cli("prove")[:2] == (130, "")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_that_a_library_swallows(cli, monkeypatch, number):
    def swallows(depth):
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(number)
        return Outcome("undecided", "")

    as_the_only_claim(monkeypatch, swallows)
    assert cli("prove")[:2] == (130, "")


def test_a_claim_that_runs_out_of_memory_has_not_failed(cli, monkeypatch):
    as_the_only_claim(monkeypatch, lambda depth: bytes(10**18))
    assert cli("prove")[0] == 2
