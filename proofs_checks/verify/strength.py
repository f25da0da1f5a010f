"""How much a specification says. A slip in one of its conditions can make a proof say nothing."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import Any

from invariants.answer_form import assemble
from invariants.instance import Instance
from invariants.judge import judge_answer
from invariants.specification import CheckerError, Specification
from proofs_checks.verify.conditions import Condition, Conditions
from proofs_checks.verify.real_graph import ById, RealGraph

# So that this takes a fraction of a second, and yet reaches the first sample that is not connected.
MOST_NODES, MOST_OUTPUTS = 6, 40

# Beyond most bounds that a condition would put on an output of so few nodes, and yet a harmless exponent.
FAR = 1000

# A check may never end on a wrong answer, as when it follows pointers round a cycle. It gets so many lines.
MOST_LINES_OF_A_CHECK = 100_000

# Code that raises one of these means to refuse the answer. Any other error is an accident.
REFUSALS = AssertionError, ValueError, SystemExit

RealAnswer = tuple[Instance, Sequence[Any]]


def weaknesses(problem: Specification, specification: Conditions, answers: Sequence[RealAnswer]) -> list[str]:
    """In words, what shows when these right answers are spoilt. None of it makes the proof wrong."""
    never_false, too_weak = dict.fromkeys(specification), None
    for instance, right in sorted(answers, key=lambda answer: answer[0].n):
        graph = RealGraph(instance)
        for outputs in _spoilt(right) if instance.n <= MOST_NODES else ():
            values = {condition: _value(condition, graph, outputs) for condition in specification}
            never_false = {condition: None for condition in never_false if values[condition] is not False}
            if too_weak is None and all(values.values()) and (reason := _refusal(problem, instance, outputs)):
                edges = [(u, v) for u, v, _ in instance.graph.edges]
                too_weak = (
                    f"the conditions say less than the check: with n = {instance.n} and the edges {edges}, "
                    f"they allow the outputs {outputs!r:.100}, of which it says: {reason:.100}"
                )
    found = [
        f"no wrong answer that was tried makes the condition {condition.name} false"
        for condition in never_false
    ]
    return [*found, too_weak] if too_weak else found


def _spoilt(outputs: Sequence[Any]) -> Iterator[list[Any]]:
    """One node's output changed, or all nodes' to the same."""
    for u, output in enumerate(outputs):
        for other in [*outputs, *_near(output), None][:MOST_OUTPUTS]:
            yield [*outputs[:u], other, *outputs[u + 1 :]]
            if u == 0:
                yield [other] * len(outputs)


def _near(output: Any) -> Iterator[Any]:
    if isinstance(output, bool):
        yield not output
    elif isinstance(output, tuple | list):
        make = getattr(output, "_make", type(output))  # A condition may ask a named tuple for its fields.
        for place, entry in enumerate(output):
            yield from (make([*output[:place], other, *output[place + 1 :]]) for other in _near(entry))
        yield from (output[1:], (*output, 0))
    elif isinstance(output, dict):
        for key, entry in output.items():
            yield from (output | {key: other} for other in _near(entry))
            yield {other: item for other, item in output.items() if other != key}
    elif isinstance(output, str):
        yield f"{output}?"
    else:
        yield from (0,) if output is None else (output + 1, output - 1, FAR, -FAR)


def _value(condition: Condition, graph: RealGraph, outputs: list[Any]) -> bool | None:
    """None where it raises an error by accident."""
    try:
        return bool(condition.holds(**condition.arguments(graph, {"output": ById(outputs)})))
    except REFUSALS:
        return False
    except Exception:
        return None


def _refusal(problem: Specification, instance: Instance, outputs: list[Any]) -> str | None:
    try:
        with _stopped_after(MOST_LINES_OF_A_CHECK):
            violation = judge_answer(problem, instance, partial(assemble, problem, outputs)).violation
    except CheckerError as error:  # A check need not be ready for outputs that its program never gives.
        return repr(error.__cause__) if isinstance(error.__cause__, REFUSALS) else None
    return violation.reason if violation else None


@contextmanager
def _stopped_after(most_lines: int) -> Iterator[None]:
    """Lines are counted and not seconds, so that a busy machine changes nothing."""
    lines, earlier = count(), sys.gettrace()

    def count_a_line(frame: object, event: str, argument: object) -> Any:
        if next(lines) > most_lines:
            raise CheckerError("it does not end")
        return count_a_line

    sys.settrace(count_a_line)
    try:
        yield
    finally:
        sys.settrace(earlier)
