"""Trying one case again: from a saved file, or as a pasted test spells it out."""

from collections.abc import Collection, Sequence
from typing import Any

from nodecap.base.errors import InputError
from nodecap.base.text import note
from nodecap.cases.case import Case
from nodecap.files.json_input import blamed_on
from nodecap.files.output import FilePath, not_at_the_cost_of, require_a_place_for
from nodecap.fuzzing.api import passed
from nodecap.fuzzing.case_file import SavedCase, read_case
from nodecap.fuzzing.outcome import Campaign
from nodecap.fuzzing.single import debug_one, made_ready, try_one
from nodecap.fuzzing.watching import write_trace
from nodecap.oracle.candidate import Candidate
from nodecap.processes.sandbox.limits import DEFAULT_MEMORY, DEFAULT_TIMEOUT, Limits
from nodecap.processes.starting import require_unix
from nodecap.running.trace import TRACE
from nodecap.trials.subject import Subject
from nodecap.trials.trial import exceeds_a_limit
from nodecap.trials.variant_subject import VariantSubject
from nodecap.variants.code import Code
from nodecap.variants.variant import CodeGiven, ProblemGiven, StepsGiven, Variant
from reference.model.violation import Violation


class NeedsConsent(InputError):
    """Anybody can write a case, so nothing that comes out of one runs unasked."""

    def __init__(self, case: SavedCase, what: str) -> None:
        super().__init__(f"{case.path} is a saved case, and only with --saved does it run {what}")


def assert_holds(
    problem: ProblemGiven,
    case: Case,
    variant: CodeGiven | None = None,
    *,
    replace: StepsGiven | None = None,
    command: Sequence[str] | None = None,
    exact: bool = False,
    skip: Collection[str] = (),
    timeout: float = DEFAULT_TIMEOUT,
    memory: float = DEFAULT_MEMORY,
    max_slowdown: float | None = None,
    nodes: bool = False,
    big_as_strings: bool = False,
) -> Campaign:
    """Try a program, or a command, on one case.

    Args:
        case: The `Case`.
        problem, variant, replace, skip, timeout, memory, max_slowdown: As for `fuzz`.
        command, exact, nodes, big_as_strings: As for `compare`, in place of a variant.

    Returns:
        The `Campaign` of that one case, if it held.

    Raises:
        FuzzFailure: If it did not.

    Example:
        >>> case = nodecap.Case(n=2, edges=[(0, 1, 1)], seed=7)
        >>> nodecap.assert_holds("mis", case, replace={"contention_winner": max}).verdict
        'ok'
    """
    __tracebackhide__ = True
    flags: dict[str, Any] = {"exact": exact, "nodes": nodes, "big_as_strings": big_as_strings}
    if (any(flags.values()) and command is None) or (
        command is not None and (variant or replace or max_slowdown)
    ):
        raise InputError("give either a variant and its steps, or a command and `exact`")
    common = Variant.of(problem, variant, replace), tuple(skip), Limits(timeout, memory)
    subject = (
        VariantSubject(*common, max_slowdown=max_slowdown)
        if command is None
        else Candidate(*common, command=command, **flags)
    )
    return passed(try_one(subject, case))


def replay(
    path: FilePath,
    variant: CodeGiven | None = None,
    *,
    replace: StepsGiven | None = None,
    saved: bool = False,
    problem: ProblemGiven | None = None,
    seeds: int | None = None,
    trace: FilePath | None = None,
    pdb: bool = False,
) -> Campaign:
    """Try a saved case again, on your files as they are now.

    Args:
        path: A file that `fuzz` or `compare` saved.
        variant: Another variant to try on it, in place of all that it was found in.
        replace: Other stand-ins for these steps.
        saved: Run the copy of the code, or the command, that the case holds. Trust it as you would a script.
        problem: The `Problem`, where it had no file and so could not be saved.
        seeds: Also try so many fresh seeds, with no coin forced. The campaign's `rate` says how many fail.
        trace: A file that gets every message and event of the case's run on the network.
        pdb: First run the case in this process, where `breakpoint()` works and a crash opens the debugger.

    Returns:
        The `Campaign` of that one case, if it holds now.

    Raises:
        FuzzFailure: If it does not.

    Example:
        >>> try:
        ...     nodecap.fuzz("matching", lambda graph, seed: [], cases=5)
        ... except nodecap.FuzzFailure as failure:
        ...     file = failure.campaign.counterexample.file
        >>> nodecap.replay(file, lambda graph, seed: nx.maximal_matching(graph)).verdict
        'ok'
    """
    __tracebackhide__ = True
    return passed(replay_case(read_case(path), variant, replace or {}, saved, problem, seeds, trace, pdb))


def replay_case(
    stored: SavedCase,
    variant: CodeGiven | None,
    steps: StepsGiven,
    saved: bool,
    problem: ProblemGiven | None,
    seeds: int | None = None,
    trace: FilePath | None = None,
    pdb: bool = False,
) -> Campaign:
    subject = subject_of(stored, saved, variant, steps, problem)
    if trace is not None:
        require_a_place_for(trace, TRACE)
    if pdb and seeds is not None:
        raise InputError("the debugger runs a case once, so it takes no fresh seeds")
    sources = (text for code in subject.variant.codes for text in code.sources.values())
    has_a_breakpoint = any("breakpoint(" in text for text in sources)
    if pdb:
        if not has_a_breakpoint:
            note("--pdb", "it stops at a crash, and wherever you put `breakpoint()` in your code")
        if (failed := debug_one(subject, stored.case, stored.path, trace)) is not None:
            return failed
        trace = None  # It is written. But some failures show only in several runs, so the replay goes on.
    elif has_a_breakpoint:
        note(str(stored.path), "breakpoint() is passed over, unless you add --pdb")
    require_limits_for(stored.finding)
    campaign = try_one(subject, stored.case, stored.path, stored.finding, seeds)
    if trace is not None:
        with not_at_the_cost_of(campaign.counterexample, trace):
            write_trace(subject, made_ready(subject, stored.case), trace)
    return campaign


def require_limits_for(finding: Violation) -> None:
    """With no other process to run in, a case that hung, or that ended its process, would do so to ours."""
    if exceeds_a_limit(finding) or "status" in finding.evidence:
        require_unix(f"running a case of {finding.check} again")


def variant_of(stored: SavedCase) -> Variant:
    with blamed_on(stored.path, "a saved case"):
        return Variant.from_json(stored.stored, stored.path.parent)


def subject_of(
    stored: SavedCase,
    saved: bool,
    variant: CodeGiven | None = None,
    steps: StepsGiven | None = None,
    problem: ProblemGiven | None = None,
) -> Subject:
    """What a case was found in, but for what is given: from its files, or from its own copy of them."""
    noted = set()

    def current(code: Code) -> Code:
        if saved or code.file is None:
            return code
        if not code.is_in_a_file_of_the_users():
            copies = ", ".join(code.sources)
            raise NeedsConsent(
                stored, f"{code} from its own copy of {copies}; you have no script {code.file}"
            )
        on_disk = Code.from_file(code.file, code.name)
        if not on_disk.is_defined_by_its_file():
            raise NeedsConsent(stored, f"{code}, as {code.file} does not define or import that name")
        if not code.is_on_disk() and code.file not in noted:
            noted.add(code.file)
            note(str(code.file), "it has changed, and runs as it is now; --saved runs the case's own copy")
        return on_disk

    then = variant_of(stored)
    with blamed_on(stored.path, "a saved case"):
        skip, limits = tuple(stored.stored.get("skip", ())), Limits.from_json(stored.stored)
    own = problem or (current(then.problem) if isinstance(then.problem, Code) else then.problem)
    now = Variant.of(own, variant, steps)
    if variant is None:
        kept = {name: current(code) for name, code in then.steps.items() if name not in now.steps}
        now = Variant(now.problem, then.whole and current(then.whole), {**kept, **now.steps})
    if "command" in stored.stored and not now.label:
        with blamed_on(stored.path, "a saved case"):
            candidate = Candidate.from_json(now, stored.stored, stored.path.parent)
        if not saved:
            raise NeedsConsent(stored, f"its command: {candidate}")
        return candidate
    with blamed_on(stored.path, "a saved case"):
        return VariantSubject(now, skip, limits, quiet=False, max_slowdown=stored.stored.get("max_slowdown"))
