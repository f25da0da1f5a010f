"""The lines of the oracle protocol, and the judgement of a reply. docs/specification.md defines both."""

import json
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from invariants.answer_form import Answer, read_id_answer
from invariants.findings import Witness
from invariants.instance import Instance
from invariants.judge import judge_answer
from invariants.refinement import PhaseLog, first_differing_entry, first_differing_state
from nodecap.files.json_input import without_repeats
from nodecap.fuzzing.case import Case
from nodecap.fuzzing.trial import Trial, amended
from nodecap.json_form import answer_json
from reference.model.violation import Violation
from reference.sequential.twins import run_twin


class _AsJson(str):
    """A state as JSON text. It shows as the candidate wrote it, and `true` does not equal `1`."""

    __repr__ = str.__str__


def request(problem: str, case: Case) -> bytes:
    line = {"problem": problem, "n": case.n, "edges": case.edges, "seed": case.seed, "source": case.source}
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


def judge_reply(problem: str, case: Case, reply: dict[str, Any], exact: bool, skip: Collection[str]) -> Trial:
    # On a user's large graph the exact arboricity is computed only if a bound needs it.
    instance = case.instance(exact=case.n <= 300)
    judgement = judge_answer(
        problem, instance, lambda: read_id_answer(problem, reply["answer"], case.n), skip
    )
    phases = reply.get("phases")
    trial = Trial.of(judgement, compared_phases=phases is not None if exact else None)
    if judgement.answer is None or not (exact or (trial.finding and phases)):
        return trial
    departure = _departure(problem, instance, case.seed, judgement.answer, phases)
    if departure is None:
        return trial
    if trial.finding is None:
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


def _departure(problem: str, instance: Instance, seed: int, answer: Answer, phases: Any) -> Witness | None:
    log = PhaseLog(problem)
    on_phase = None if phases is None else log.add
    expected = run_twin(problem, instance.graph, seed, instance.source, instance.parameters, on_phase)
    if phases is not None and json.dumps(phases) != json.dumps(log.phases):
        given, right = (
            [[_AsJson(json.dumps(s)) for s in states] for states in side] for side in (phases, log.phases)
        )
        return first_differing_state(given, right)
    return first_differing_entry(answer, expected)
