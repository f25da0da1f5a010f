"""An obligation, and the three queries by which it is discharged."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import z3

from proofs_checks.paper.claim import Depth, Outcome, Refuted, Undecided, presuppose
from proofs_checks.solvers import NOT_INSTALLED, cvc5_answer, smt_lib, solved

Term = Any  # Z3 ships no types.

# In the solvers' own steps, so that a busy machine changes no verdict.
Z3_RESOURCES = 300_000_000
CVC5_RESOURCES = 3_000_000

# What `--json` and the files of `--export` call a decoy.
DECOY = "twin"


@dataclass(frozen=True)
class Obligation:
    """`premises` imply `goal`.

    Its decoy has `decoy_goal` or `decoy_premises` in their place. It must fail, to show that a proof can.
    Solvers seldom find models of quantified premises, so `witness` may give a finite instance of them.
    """

    name: str
    premises: Sequence[Term]
    goal: Term
    decoy_goal: Term | None = None
    decoy_premises: Sequence[Term] | None = None
    witness: Sequence[Term] | None = None

    def queries(self) -> dict[str, str]:
        """As SMT-LIB. The proof must be unsatisfiable, and the other two satisfiable."""
        decoy_premises = self.premises if self.decoy_premises is None else self.decoy_premises
        decoy_goal = self.goal if self.decoy_goal is None else self.decoy_goal
        return {
            "proof": smt_lib([*self.premises, z3.Not(self.goal)]),
            "witness": smt_lib(self.premises if self.witness is None else self.witness),
            DECOY: smt_lib([*decoy_premises, z3.Not(decoy_goal)]),
        }


@dataclass(frozen=True)
class Proof:
    """A claim's check. `replay` ties it to code that cannot be evaluated on terms, and counts its instances.

    Without `size` the obligations hold for all sizes. With it, `scope` has a `{}` for each number.
    """

    scope: str
    obligations: Callable[..., Iterator[Obligation]]
    size: dict[Depth, tuple[int, ...]] | None = None
    replay: Callable[[], int] | None = None

    def __call__(self, depth: Depth) -> Outcome:
        size = self.size[depth] if self.size else ()
        details: dict[str, object] = {"obligations": [discharge(o) for o in self.obligations(*size)]}
        if self.replay:
            details["instances_replayed"] = self.replay()
        return Outcome("checked" if self.size else "proved", self.scope.format(*size), details)

    def exported(self, depth: Depth) -> dict[str, str]:
        return exported(self.obligations(*(self.size[depth] if self.size else ())))


def exported(obligations: Iterable[Obligation]) -> dict[str, str]:
    """The queries, by the names of their files."""
    return {
        f"{obligation.name}.{role}.smt2": query
        for obligation in obligations
        for role, query in obligation.queries().items()
    }


def find_model(constraints: Sequence[Term]) -> Term:
    """An instance to replay."""
    solver = z3.Solver()
    solver.add(*constraints)
    if solved(solver, Z3_RESOURCES) != z3.sat:
        raise Undecided("Z3 gave no instance to replay")
    return solver.model()


def z3_model(name: str, query: str) -> str | None:
    # A context of its own makes the step count independent of what was solved before.
    solver = z3.Solver(ctx=z3.Context())
    solver.from_string(query)
    result = solved(solver, Z3_RESOURCES)
    if result == z3.unknown:
        raise Undecided(f"{name}: Z3 answered unknown ({solver.reason_unknown()})")
    return " ".join(str(solver.model()).split()) if result == z3.sat else None


def discharge(obligation: Obligation, needs_both: bool = True) -> dict[str, str]:
    """Without `needs_both`, cvc5 gets less time and may give up, but must not disagree."""
    name, queries = obligation.name, obligation.queries()
    counterexample = z3_model(name, queries["proof"])
    if counterexample is not None:
        raise Refuted(f"{name} fails at {counterexample:.600}")
    presuppose(z3_model(name, queries["witness"]) is not None, f"{name}: its premises cannot be met")
    presuppose(z3_model(name, queries[DECOY]) is not None, f"{name}: its decoy holds too")
    second = cvc5_answer(queries["proof"], CVC5_RESOURCES if needs_both else CVC5_RESOURCES // 30)
    if second not in ("unsat", NOT_INSTALLED) and (needs_both or second != "unknown"):
        raise Undecided(f"{name}: Z3 answered unsat, but cvc5 {second}")
    return {"name": name, "z3": "unsat", "cvc5": second, "witness": "sat", DECOY: "sat"}


def unfinished_by_cvc5(discharged: Iterable[Mapping[str, str]]) -> str:
    return ", ".join(result["name"] for result in discharged if result["cvc5"] == "unknown")
