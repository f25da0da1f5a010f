"""Trying one case again: from a saved file, or as a pasted test spells it out."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace as with_fields

from nodecap.errors import InputError
from nodecap.files.json_input import blamed_on
from nodecap.files.output import FilePath
from nodecap.files.text import note
from nodecap.fuzzing.api import passed
from nodecap.fuzzing.campaign import Campaign, try_one
from nodecap.fuzzing.case import Case
from nodecap.fuzzing.case_file import SavedCase, read_case
from nodecap.fuzzing.code import Code
from nodecap.fuzzing.trial import DEFAULT_MEMORY, DEFAULT_TIMEOUT, Limits, Subject
from nodecap.fuzzing.variant import Variant
from nodecap.oracle.candidate import Candidate
from nodecap.steps import Step


def assert_holds(
    problem: str,
    case: Case,
    variant: str | Step | None = None,
    *,
    replace: Mapping[str, str | Step] | None = None,
    command: Sequence[str] | None = None,
    exact: bool = False,
    skip: Collection[str] = (),
    timeout: float = DEFAULT_TIMEOUT,
    memory: float = DEFAULT_MEMORY,
) -> Campaign:
    """Try a variant, or a `command`, on one case. Raises `FuzzFailure` if it fails."""
    __tracebackhide__ = True
    if (exact and command is None) or (command is not None and (variant or replace)):
        raise InputError("give either a variant and its steps, or a command and `exact`")
    limits = Limits(timeout, memory)
    if command is None:
        return passed(try_one(Variant.of(problem, variant, replace, skip, limits), case))
    return passed(try_one(Candidate(problem, command, exact, skip, limits), case))


def replay(
    path: FilePath,
    variant: str | Step | None = None,
    *,
    replace: Mapping[str, str | Step] | None = None,
    saved: bool = False,
) -> Campaign:
    """Try a saved case again, or another variant on it. Raises `FuzzFailure` if it fails."""
    __tracebackhide__ = True
    return passed(replay_case(read_case(path), variant, replace or {}, saved))


def replay_case(
    stored: SavedCase, variant: str | Step | None, steps: Mapping[str, str | Step], saved: bool
) -> Campaign:
    """A `variant` takes the place of all that the case was found in, and `steps` of those steps."""
    if variant is None and not steps:
        return try_one(subject_of(stored, saved), stored.case, stored.path, stored.finding)
    with blamed_on(stored.path, "a saved case"):
        skip, limits = tuple(stored.stored.get("skip", ())), Limits.from_json(stored.stored)
    other = with_fields(Variant.of(stored.problem, variant, steps, skip, limits), quiet=False)
    if variant is None and isinstance(original := subject_of(stored, saved), Variant):
        other = with_fields(original, steps={**original.steps, **other.steps})
    return try_one(other, stored.case, stored.path)


def subject_of(stored: SavedCase, saved: bool) -> Subject:
    """What a case was found in: from its files, or from its own copy if `saved` or they are gone."""

    def current(code: Code) -> Code:
        if saved or code.file is None or code.is_on_disk():
            return code
        if not code.file.is_file():
            note(str(code.file), "it is gone, so the case's own copy runs")
            return code
        note(str(code.file), "it has changed, and runs as it is now; --saved runs the case's own copy")
        return Code.from_file(code.file, code.name)

    with blamed_on(stored.path, "a saved case"):
        if "command" in stored.stored:
            return Candidate.from_json(stored.stored, stored.path.parent)
        subject = with_fields(Variant.from_json(stored.stored, stored.path.parent), quiet=False)
    steps = {name: current(code) for name, code in subject.steps.items()}
    return with_fields(subject, whole=subject.whole and current(subject.whole), steps=steps)
