"""The attempt at a proof, made in a copy of this process.

A proof runs the user's program, to guess from and to compare with. There it can neither hang nor end the
caller, and Ctrl-C does not have to wait for a solver. It is a copy, since the prover reads the very source of
the caller's functions, which for a notebook's is in no file.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import psutil

from invariants.instance import Instance
from nodecap.base.errors import InputError
from nodecap.fuzzing.campaign import Progress
from nodecap.processes.memory import MemoryWatch
from nodecap.processes.origin import STOPPING, Child, describe_status
from nodecap.processes.sandbox.isolation import outcome_of_a_job
from nodecap.processes.sandbox.limits import Limits, Overtime
from nodecap.processes.sandbox.watchdog import Beat, Watchdog
from nodecap.processes.starting import can_fork, send_outcome, start_in_a_copy, unwrap
from nodecap.steps import STEPS
from nodecap.trials.coins.solvers_coins import SolversCoin
from nodecap.variants.runner import Runner
from reference.model.violation import Violation
from reference.model.words import counted

if TYPE_CHECKING:  # Z3 is slow to load.
    from proofs_checks.verify.conditions import Condition
    from proofs_checks.verify.solving.obligations import DecidedObligation
    from proofs_checks.verify.task import ProofTask

Value = TypeVar("Value")

LIMITS = Limits().in_a_search(seconds_left=0)


class RealRun(NamedTuple):
    instance: Instance
    seed: int


@dataclass(frozen=True)
class Attempted:
    """What came of the attempt, as plain data. It is a proof only if there is no `obstacle`.

    What stopped it may show in the `suspects`, or with the `coins` that the solver gave for a graph.
    """

    obstacle: str | None
    obligations: Sequence[DecidedObligation] = ()
    assumes: Sequence[str] = ()
    termination: str = "It is not proved that the program ends."
    always_ends: bool = False
    real_runs: Mapping[str, int] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    inferred: Sequence[str] = ()
    to_paste: Mapping[str, str] = field(default_factory=dict)
    suspects: Sequence[RealRun] = ()
    coins: Sequence[tuple[Instance, Sequence[SolversCoin]]] = ()
    queries: Mapping[str, str] = field(default_factory=dict)  # as SMT-LIB, by the names of their files


def attempted(
    runner: Runner, task: ProofTask, with_real_runs: bool, exports: bool, progress: Progress
) -> Attempted:
    if runner.function:
        return Attempted("a plain function is no node program, and cannot be proved")
    if not task.theorem.answer:
        return Attempted(f"{runner.name} has no `ensures`, so there is nothing to prove")
    work = partial(_attempt, runner, with_real_runs=with_real_runs, exports=exports)
    if not can_fork():
        from proofs_checks.solvers import interruptible

        with interruptible():
            return work(task, progress, lambda so_far: None)

    def in_the_copy(pipe: Connection) -> None:
        send_outcome(
            pipe, partial(work, replace(task, supervised=partial(_supervised, pipe)), pipe.send, pipe.send)
        )

    child = start_in_a_copy(in_the_copy)
    try:
        return _waited_for(child, progress)
    finally:
        child.end()


def _supervised(pipe: Connection, instance: Instance, seed: int, job: Callable[[Beat], Value]) -> Value:
    pipe.send(RealRun(instance, seed))
    try:
        return Watchdog(pipe, LIMITS, MemoryWatch(psutil.Process().pid)).run(job)
    finally:
        pipe.send("the run has ended")


def _waited_for(child: Child, progress: Progress) -> Attempted:
    """The solvers count their steps, so only the real runs are under a limit of time."""
    run = so_far = None
    try:
        while True:
            message = child.pipe.recv()
            if isinstance(message, RealRun):
                run = message
                outcome_of_a_job(child, MemoryWatch(child.pid), LIMITS)
                run = None
            elif isinstance(message, Attempted):
                so_far = message
            elif isinstance(message, str):
                progress(message)
            else:
                result: Attempted = unwrap(message)
                return result
    except (EOFError, ConnectionError):
        if -(status := child.end()) in STOPPING:
            raise KeyboardInterrupt from None
        cause = f"its process {describe_status(status)}"
    except Violation as violation:
        cause = violation.reason.partition(";")[0]
    except Overtime as overtime:
        cause = f"it had not ended after {overtime.seconds:g} s"
    if so_far:
        return replace(
            so_far, warnings=[*so_far.warnings, f"on wrong answers the check did not finish: {cause}"]
        )
    if run is None:
        return Attempted(f"the proof did not finish: {cause}")
    return Attempted(did_not_finish(run.instance.n, cause), suspects=[run])


def did_not_finish(n: int, cause: str) -> str:
    return f"a real run on {counted(n, 'node')} did not finish: {cause}"


def _attempt(
    runner: Runner,
    task: ProofTask,
    progress: Progress,
    keep: Callable[[Attempted], None],
    with_real_runs: bool,
    exports: bool,
) -> Attempted:
    """`keep` gets a proof before the user's check is tried on wrong answers, on which it may never end."""
    from proofs_checks.verify import proof
    from proofs_checks.verify.strength import weaknesses

    attempt = proof.attempt(task, with_real_runs, progress)
    result = Attempted(
        attempt.obstacle,
        attempt.obligations,
        attempt.assumes,
        attempt.termination,
        attempt.always_ends,
        attempt.conformance._asdict() if attempt.conformance else {},
        [
            *attempt.passed_over,
            *(() if attempt.obstacle else map(_never_proved, attempt.unused_conditions)),
            *(
                f"no real run came to a branch at {place}, nor is it proved dead"
                for place in attempt.missed_branches
            ),
        ],
        [
            one.source
            for loop in attempt.inferred
            for one in loop.guesses
            if one.condition.role == "invariant"
        ],
        {f"{loop.function} ({loop.place})": loop.decorators() for loop in attempt.inferred if loop.guesses},
        list(map(RealRun._make, proof.suspects(task, attempt))),
        [(instance, state.coins) for instance, state in proof.broken_instances(task, attempt) if state.coins],
        proof.exported(task, attempt) if exports else {},
    )
    if attempt.obstacle:
        return result
    if unused := [name for name in runner.steps if STEPS[name] in attempt.unused_steps]:
        cause = f"{runner.name} never calls the step {unused[0]}"
        raise InputError(f"{cause}, so a proof says nothing about its stand-in")
    if runner.whole_problem.is_the_papers or not attempt.answers:
        return result
    keep(result)
    instance, _ = attempt.answers[0]
    weak = task.supervised(
        instance, 0, lambda beat: weaknesses(task.problem, task.theorem.answer, attempt.answers)
    )
    return replace(result, warnings=[*result.warnings, *weak])


def _never_proved(condition: Condition) -> str:
    if condition.after:
        cause = f"no statement that all nodes reach assigns {condition.after}"
        return f"the lemma {condition.name} was not proved, as {cause}"
    cause = "its function has no loop that takes rounds and goes on"
    return f"the condition {condition.name} was not proved, as {cause}"
