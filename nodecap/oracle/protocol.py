"""The lines of the oracle protocol, and the judgement of a reply. docs/specification.md defines both."""

import json
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from invariants.answer_form import Answer, read_id_answer
from invariants.findings import Witness, amended
from invariants.instance import Instance
from invariants.json_values import Digits
from invariants.judge import judge_answer
from invariants.refinement import PhaseLog, first_differing_entry, first_differing_state
from nodecap.base.big_integers import ADVICE, as_integers, as_strings, rounded
from nodecap.base.json_form import answer_json
from nodecap.base.nesting import TooDeep, parse_json
from nodecap.cases.case import Case
from nodecap.files.json_input import without_repeats
from nodecap.problems.judging import fault_of
from nodecap.problems.problem import Problem
from nodecap.trials.trial import Trial
from reference.model.violation import Violation
from reference.model.words import counted

# A string of digits that is no key. Few replies have one, and the others are spared a conversion.
QUOTED_INTEGER = re.compile(rb'"-?[0-9]+"(?!\s*:)')


class AsJson(str):
    """A value as JSON text. It shows as the candidate wrote it, and `true` does not equal `1`."""

    __repr__ = str.__str__

    @classmethod
    def of(cls, value: Any) -> "AsJson":
        return cls(json.dumps(value))


def request(
    problem: str, case: Case, calls: Sequence[Any] | None = None, big_as_strings: bool = False
) -> bytes:
    line = {
        "problem": problem,
        "n": case.n,
        "edges": case.edges_as_sent(),
        "seed": case.seed,
        "source": case.source,
    }
    if (inputs := case.inputs if calls is None else calls) is not None:
        line["inputs"] = inputs
    return f"{json.dumps(as_strings(line) if big_as_strings else line)}\n".encode()


def excerpt(output: bytes) -> str:
    return repr(output[:80].decode(errors="replace").strip()) + ("…" if len(output) > 80 else "")


def _number(text: str) -> float:
    """JSON has one kind of number, so 2.0 is 2, in an answer as in a state."""
    number = float(text)
    return int(number) if number.is_integer() else number


def read_line(line: bytes) -> Any:
    try:
        return parse_json(line, object_pairs_hook=without_repeats, parse_float=_number)
    except TooDeep as error:
        raise Violation("oracle.protocol", f"the candidate printed {excerpt(line)}, {error}") from None
    except ValueError as error:
        cause = getattr(error, "msg", error)
        raise Violation(
            "oracle.protocol", f"the candidate printed {excerpt(line)}, not JSON: {cause}"
        ) from None


def read_reply(line: bytes, n: int, may_hold_text: bool = False) -> dict[str, Any]:
    reply: dict[str, Any] = read_line(line)
    if not isinstance(reply, dict) or "answer" not in reply:
        raise Violation("oracle.protocol", f'the candidate printed {excerpt(line)}, not {{"answer": …}}')
    if QUOTED_INTEGER.search(line):
        reply = as_integers(reply, Digits if may_hold_text else int)
    phases = reply.get("phases")
    if phases is not None and not (
        isinstance(phases, list) and all(isinstance(states, list) and len(states) == n for states in phases)
    ):
        raise Violation("oracle.protocol", f'"phases" must be a list of lists of {counted(n, "state")} each')
    return reply


def judge_reply(
    problem: Problem, case: Case, reply: dict[str, Any], exact: bool, skip: Collection[str]
) -> Trial:
    # On a user's large graph the exact arboricity is computed only if a bound needs it.
    instance = case.instance(exact=case.n <= 300)
    specification = problem.specification
    judgement = judge_answer(
        specification, instance, lambda: read_id_answer(specification, reply["answer"], case.n), skip
    )
    phases = reply.get("phases") if specification.phases else None  # A user's twin shows none.
    trial = Trial.of(judgement, compared_phases=phases is not None if exact else None)
    # An answer that only rounding has spoilt is worth the twin's run too.
    may_be_rounded = trial.finding and problem.twin and re.search(r"[0-9]{16}", repr(judgement.answer))
    if judgement.answer is None or not (exact or (trial.finding and (phases or may_be_rounded))):
        return trial
    if trial.finding is None:
        return replace(trial, finding=mismatch(problem, instance, case.seed, judgement.answer, phases))
    departure = _departure(problem, instance, case.seed, judgement.answer, phases)
    return (
        replace(trial, finding=amended(trial.finding, departure.reason, **departure.evidence))
        if departure
        else trial
    )


def mismatch(
    problem: Problem, instance: Instance, seed: int, answer: Answer, phases: Any = None
) -> Violation | None:
    """For a valid answer that must be the twin's."""
    departure = _departure(problem, instance, seed, answer, phases)
    if departure is None:
        return None
    twin = partial(problem.answer_of_the_twin, instance, seed)
    if not problem.is_the_papers and (fault := judge_answer(problem.specification, instance, twin).violation):
        raise fault_of(f"the twin of {problem.name}", instance, f"fails {fault}")
    evidence = {**departure.evidence, "answer": answer_json(answer)}
    return Violation("oracle.mismatch", departure.reason, departure.nodes, None, evidence)


def _departure(
    problem: Problem, instance: Instance, seed: int, answer: Answer, phases: Any
) -> Witness | None:
    log = PhaseLog(problem.name)
    on_phase = None if phases is None else log.add
    expected = problem.answer_of_the_twin(instance, seed, on_phase)
    if phases is not None and json.dumps(phases) != json.dumps(log.phases):
        given, right = ([[AsJson.of(s) for s in states] for states in side] for side in (phases, log.phases))
        return first_differing_state(given, right)
    departure = first_differing_entry(answer, expected)
    if departure and rounded(answer) == rounded(expected):
        return Witness(f"{departure.reason}; {ADVICE}", departure.nodes, departure.evidence)
    return departure
