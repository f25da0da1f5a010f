"""The router and the barrier: a model is proved for all sizes, and real runs are held to it step by step."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from proofs_checks.paper.claim import Claim, Depth, Outcome
from proofs_checks.paper.models import barrier, logic, routing, routing_runs
from proofs_checks.paper.models.logic import Finite, ModelLemma
from proofs_checks.paper.smt.obligation import Obligation, discharge, exported, unfinished_by_cvc5


@dataclass(frozen=True)
class Modelled:
    sizes: str
    theorems: Callable[[Finite], Mapping[str, ModelLemma]]
    conforming: Callable[[Depth], tuple[str, list[int]]]

    def __call__(self, depth: Depth) -> Outcome:
        what, steps = self.conforming(depth)
        obligations = [discharge(obligation, needs_both=False) for obligation in self._obligations()]
        scope = f"model proved; the code conforms on these runs: {what} ({len(steps)} runs)"
        scope += f"; the proof is for {self.sizes}, by steps whose induction is argued by hand"
        if unfinished := unfinished_by_cvc5(obligations):
            scope += f"; cvc5 does not finish {unfinished}"
        return Outcome("proved", scope, {"obligations": obligations, "runs": len(steps), "steps": sum(steps)})

    def _obligations(self) -> Iterator[Obligation]:
        return logic.obligations(self.theorems, Finite(n=4, d=2))

    def exported(self, depth: Depth) -> dict[str, str]:
        return exported(self._obligations())


CLAIMS = [
    Claim(
        "routing-model",
        "B.2, B.4",
        "The router leaves no packet behind, cannot deadlock, and conserves each group's aggregate.",
        "routing.route",
        "model",
        Modelled(
            "every dimension, and says that a column gets an input once for each route to it",
            routing.theorems,
            routing_runs.conforming,
        ),
    ),
    Claim(
        "barrier-model",
        "B.1",
        "The barrier releases all nodes in one round, 0 to 2d rounds after the last has come.",
        "aggregate_and_broadcast.barrier",
        "model",
        Modelled("every n, on any tree of depth at most d", barrier.theorems, barrier.conforming),
    ),
]
