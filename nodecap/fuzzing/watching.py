"""One more run of a case, to be looked at: by observers, in a trace, or in the debugger."""

import errno
import os
import shutil
import traceback
from bdb import BdbQuit
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Protocol, TypeVar

from invariants.findings import Check
from invariants.judge import Judgement
from nodecap.base.errors import CheckerError, InputError
from nodecap.base.text import note
from nodecap.cases.case import Case
from nodecap.files.output import FilePath, whole_binary_file
from nodecap.oracle.candidate import Candidate
from nodecap.processes.blame import crash
from nodecap.processes.parcel import is_users
from nodecap.processes.sandbox.isolation import isolated
from nodecap.processes.sandbox.watchdog import Beat
from nodecap.running.trace import TRACE, traced
from nodecap.trials.runs import CaseRunner, with_a_budget
from nodecap.trials.subject import Subject
from nodecap.trials.trial import Trial
from nodecap.trials.variant_subject import VariantSubject
from nodecap.variants.runner import Costs
from reference.model.network import Observer
from reference.model.violation import Violation

Seen = TypeVar("Seen")


class Run(Protocol):
    def __call__(self, observers: Sequence[Observer]) -> tuple[Judgement, Costs]:
        """Run the case under these observers, and judge it."""


class NoNodesToWatch(InputError):
    """The subject gives whole answers, and sends no messages."""

    def __init__(self, subject: object) -> None:
        super().__init__(f"{subject} runs no nodes, so there is nothing to trace")


def watched(subject: Subject, case: Case, look: Callable[[Run], Seen]) -> Seen:
    """`look` is called where the subject's code runs, so it and its result must survive pickling.

    Raises `Violation` if the code hangs, or ends its process.
    """
    if isinstance(subject, VariantSubject):
        with replace(subject, quiet=True).opened() as trials:
            job = partial(_in_the_sandbox, case, look)
            return isolated(trials.new_sandbox(), job, subject.limits, tries=1)
    if not (isinstance(subject, Candidate) and subject.nodes):
        raise NoNodesToWatch(subject)
    with subject.opened() as conversation:

        def run(observers: Sequence[Observer]) -> tuple[Judgement, Costs]:
            _, judgement, stats = conversation.watched(case, observers)
            return judgement or Judgement([]), stats

        return look(run)


def _in_the_sandbox(case: Case, look: Callable[[Run], Seen], loaded: CaseRunner, beat: Beat) -> Seen:
    def run(observers: Sequence[Observer]) -> tuple[Judgement, Costs]:
        try:
            return _judged(loaded, case, [beat, *observers], crash)
        except CheckerError:
            raise
        except BaseException as error:
            return Judgement([Check("run.crash", crash(error))]), None

    return look(run)


def _judged(
    loaded: CaseRunner,
    case: Case,
    observers: Sequence[Observer],
    on_crash: Callable[[BaseException], Violation],
) -> tuple[Judgement, Costs]:
    runner = loaded.runner.for_case(case)
    instance = with_a_budget(runner.problem, case, case.instance())
    if runner.function:
        return runner.judge_the_function(
            case.graph(), instance, case.seed, loaded.skip, on_crash=on_crash
        ), None
    return runner.judge(instance, case.seed, loaded.skip, case.engine, observers=observers, on_crash=on_crash)


def write_trace(subject: Subject, case: Case, path: FilePath) -> None:
    """A sandbox may be killed as it writes, so it writes elsewhere first."""
    case = replace(case, engine="network")
    try:
        with TemporaryDirectory(prefix="nodecap-") as directory:
            draft = Path(directory, "trace")
            if not watched(subject, case, partial(_trace_to, draft, subject.problem, case)):
                raise NoNodesToWatch(subject)
            if not draft.exists():
                raise OSError(errno.ENOSPC, "there is no room for it", os.fspath(path))
            with draft.open("rb") as source, whole_binary_file(path, TRACE) as target:
                shutil.copyfileobj(source, target)
    except Violation as violation:
        note(str(path), f"no trace is written, as the run ended with {violation.check}")


def _trace_to(path: Path, problem: str, case: Case, run: Run) -> bool:
    """Whether any nodes ran."""
    return traced(run, problem, case.instance(), case.seed, path)[1] is not None


def debugged(subject: Subject, case: Case, trace: FilePath | None) -> Trial:
    """A single run in this process, with no limit on its time."""
    if not isinstance(subject, VariantSubject):
        raise InputError("the debugger runs Python code, and this is the case of a command")
    with subject.variant.loaded(probes=False) as runner:
        if trace is not None and runner.function:
            raise NoNodesToWatch(subject)
        case = case if trace is None else replace(case, engine="network")
        run = partial(_judged, CaseRunner(runner, subject.skip), case, on_crash=_crash_in_the_debugger)
        judgement, _ = traced(run, subject.problem, case.instance(), case.seed, trace)
        # A message that breaks a limit is refused in the very line that sends it.
        if judgement.violation:
            _open_the_debugger(judgement.violation)
    return Trial.of(judgement)


def _crash_in_the_debugger(error: BaseException) -> Violation:
    # From Python 3.14 on, the debugger quits by `sys.exit`.
    raised_in = [frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(error.__traceback__)]
    if isinstance(error, BdbQuit) or (isinstance(error, SystemExit) and raised_in[-1:] == ["pdb"]):
        raise KeyboardInterrupt  # Whoever quits the debugger has stopped the run, and it has no verdict.
    _open_the_debugger(error)
    return crash(error)


def _open_the_debugger(error: BaseException) -> None:
    """At the last line of the user's own code that led to the error. It does nothing if there is none."""
    import pdb  # Here, as it takes over the terminal's line editing.

    last, step = None, error.__traceback__
    while step:
        last = step if is_users(Path(step.tb_frame.f_code.co_filename)) else last
        step = step.tb_next
    if last:
        last.tb_next = None
        print("".join(traceback.format_exception_only(error)), end="")
        pdb.post_mortem(error.__traceback__)
