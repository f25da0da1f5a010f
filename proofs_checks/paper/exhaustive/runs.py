"""Runs of the real node programs in which any failed invariant refutes the claim."""

from collections.abc import Sequence
from typing import Any

from invariants.instance import Instance
from invariants.judge import judge_run
from proofs_checks.paper.claim import Refuted
from reference.model.graph import Graph
from reference.model.network import Observer
from reference.model.node import Program


def checked_outputs(
    case: str,
    graph: Graph,
    program: Program[Any],
    problem: str | None = None,
    seed: int = 0,
    observers: Sequence[Observer] = (),
) -> Sequence[Any]:
    judgement, _ = judge_run(problem, Instance(graph), program, seed, observers=observers)
    if judgement.violation:
        raise Refuted(f"{case}: {judgement.violation}")
    return judgement.outputs
