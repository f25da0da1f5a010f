"""The lines of the oracle protocol, and the judgement of a reply. docs/specification.md defines both."""

import json
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

from invariants.answer_form import Answer, read_id_answer
from invariants.findings import Witness
from invariants.instance import Instance
from invariants.judge import judge_answer
from invariants.refinement import PhaseLog, first_differing_entry, first_differing_state
from nodecap.base.json_form import answer_json
from nodecap.cases.case import Case
from nodecap.files.json_input import without_repeats
from nodecap.problems.judging import fault_of
from nodecap.problems.problem import Problem
from nodecap.trials.trial import Trial, amended
from reference.model.violation import Violation


class _AsJson(str):
    """A state as JSON text. It shows as the candidate wrote it, and `true` does not equal `1`."""

    __repr__ = str.__str__


def request(problem: str, case: Case) -> bytes:
    line = {"problem": problem, "n": case.n, "edges": case.edges, "seed": case.seed, "source": case.source}
    if case.inputs is not None:
        line["inputs"] = case.inputs
    return f"{json.dumps(line)}\n".encode()


def excerpt(output: bytes) -> str:
    return repr(output[:80].decode(errors="replace").strip()) + "…" * (len(output) > 80)


def _number(text: str) -> float:
    """JSON has one kind of number, so 2.0 is 2, in an answer as in a state."""
    number = float(text)
    return int(number) if number.is_integer() else number


def read_reply(line: bytes, n: int) -> dict[str, Any]:
    try:
        reply = json.loads(line, object_pairs_hook=without_repeats, parse_float=_number)
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", error)
        raise Violation(
            "oracle.protocol", f"the candidate printed {excerpt(line)}, not JSON: {cause}"
        ) from None
    if not isinstance(reply, dict) or "answer" not in reply:
        raise Violation("oracle.protocol", f'the candidate printed {excerpt(line)}, not {{"answer": …}}')
    phases = reply.get("phases")
    if phases is not None and not (
        isinstance(phases, list) and all(isinstance(states, list) and len(states) == n for states in phases)
    ):
        raise Violation("oracle.protocol", f'"phases" must be a list of lists of {n} states each')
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
    if judgement.answer is None or not (exact or (trial.finding and phases)):
        return trial
    departure = _departure(problem, instance, case.seed, judgement.answer, phases)
    if departure is None:
        return trial
    if trial.finding is None:
        twin = partial(problem.answer_of_the_twin, instance, case.seed)
        if not problem.is_the_papers and (fault := judge_answer(specification, instance, twin).violation):
            raise fault_of(f"the twin of {problem.name}", instance, f"fails {fault}")
        finding = Violation(
            "oracle.mismatch",
            departure.reason,
            departure.nodes,
            None,
            {**departure.evidence, "answer": answer_json(judgement.answer)},
        )
    else:
        finding = amended(trial.finding, departure.reason, **departure.evidence)
    return replace(trial, finding=finding)


def _departure(
    problem: Problem, instance: Instance, seed: int, answer: Answer, phases: Any
) -> Witness | None:
    log = PhaseLog(problem.name)
    on_phase = None if phases is None else log.add
    expected = problem.answer_of_the_twin(instance, seed, on_phase)
    if phases is not None and json.dumps(phases) != json.dumps(log.phases):
        given, right = (
            [[_AsJson(json.dumps(s)) for s in states] for states in side] for side in (phases, log.phases)
        )
        return first_differing_state(given, right)
    return first_differing_entry(answer, expected)
