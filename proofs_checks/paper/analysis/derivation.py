"""A derivation: inferences by which a solver shows that a statement follows from named premises."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import z3

from proofs_checks.paper.claim import Depth, Outcome, Refuted, Undecided, presuppose
from proofs_checks.paper.smt.obligation import (
    Obligation,
    Term,
    discharge,
    exported,
    unfinished_by_cvc5,
    z3_model,
)
from proofs_checks.solvers import smt_lib

FACT, ASSUMED = "fact:", "assumed:"


@dataclass(frozen=True)
class Inference:
    """For all values that satisfy `given`, the `premises` imply `goal`, and do not imply `decoy`.

    `given` holds the statement's own conditions, and what an earlier inference has shown. `premises` has, by
    id, what each premise says of these values.
    """

    name: str
    given: Sequence[Term]
    premises: Mapping[str, Sequence[Term]]
    goal: Term
    decoy: Term

    def formulas(self, without: str | None = None) -> list[Term]:
        return [
            *self.given,
            *(term for id, terms in self.premises.items() if id != without for term in terms),
        ]

    def obligation(self) -> Obligation:
        return Obligation(self.name, self.formulas(), self.goal, self.decoy)


@dataclass(frozen=True)
class Derivation:
    """`conclusion` has the constants. `words` has, by id, the modelling steps that only it assumes.

    `cites` are premises that have no formula, as they are the reason why an assumed one is believed.
    """

    conclusion: str
    inferences: Sequence[Inference]
    words: Mapping[str, str] = field(default_factory=dict)
    cites: Sequence[str] = ()

    @property
    def premises(self) -> tuple[str, ...]:
        ids = dict.fromkeys(
            [*(id for inference in self.inferences for id in inference.premises), *self.cites]
        )
        return tuple(sorted(ids, key=lambda id: (id.startswith(ASSUMED), id.startswith(FACT))))

    def __add__(self, other: "Derivation") -> "Derivation":
        return Derivation(
            "; ".join(filter(None, (self.conclusion, other.conclusion))),
            [*self.inferences, *other.inferences],
            {**self.words, **other.words},
            [*self.cites, *other.cites],
        )

    def citing(self, *ids: str) -> "Derivation":
        return self + Derivation("", (), cites=ids)

    def discharged(self) -> list[dict[str, str]]:
        """Every premise must be needed, and no assumed one enough by itself. So none is the goal reworded."""
        obligations = []
        for inference in self.inferences:
            name, denied = inference.name, z3.Not(inference.goal)
            obligations.append(discharge(inference.obligation(), needs_both=False))
            for id, terms in inference.premises.items():
                needed = z3_model(name, smt_lib([*inference.formulas(without=id), denied]))
                presuppose(needed is not None, f"{name}: it does not need its premise {id}")
                if id.startswith(ASSUMED):
                    gap = z3_model(name, smt_lib([*inference.given, *terms, denied]))
                    presuppose(gap is not None, f"{name}: {id} is its conclusion in other words")
        return obligations


@dataclass(frozen=True)
class Derived:
    """A claim's check: the derivation, and the `runs` that hold the real code to its constants."""

    derivation: Derivation
    runs: Callable[[Depth], Outcome]

    def __call__(self, depth: Depth) -> Outcome:
        measured = self.runs(depth)
        try:
            obligations = self.derivation.discharged()
        except Refuted as gap:
            # A statement that does not follow from these premises may still be true.
            raise Undecided(f"it does not follow from its premises: {gap}") from None
        scope = f"{self.derivation.conclusion}, for all sizes, from {len(self.derivation.premises)} premises"
        if unfinished := unfinished_by_cvc5(obligations):
            scope += f" (cvc5 does not finish {unfinished})"
        return Outcome(
            "derived", f"{scope}; {measured.scope}", {**measured.details, "obligations": obligations}
        )

    def exported(self, depth: Depth) -> dict[str, str]:
        return exported(inference.obligation() for inference in self.derivation.inferences)
