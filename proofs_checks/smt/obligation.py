"""An obligation, and the three queries by which it is discharged."""

import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import z3

from proofs_checks.claim import Depth, Outcome, Refuted, Undecided, presuppose
from proofs_checks.smt.symbolic import Term

# Counted in solver steps and not in seconds, so that a busy machine changes no verdict.
Z3_RESOURCES = 300_000_000
CVC5_RESOURCES = 3_000_000

BIT_VECTORS = "QF_BV"


@dataclass(frozen=True)
class Obligation:
    """`premises` imply `goal`. The broken twin has `twin_goal` or `twin_premises` in their place."""

    name: str
    premises: Sequence[Term]
    goal: Term
    twin_goal: Term | None = None
    twin_premises: Sequence[Term] | None = None

    def queries(self) -> dict[str, str]:
        """As SMT-LIB. The proof must be unsatisfiable, and the other two satisfiable."""
        twin_premises = self.premises if self.twin_premises is None else self.twin_premises
        twin_goal = self.goal if self.twin_goal is None else self.twin_goal
        return {
            "proof": _smt_lib([*self.premises, z3.Not(self.goal)]),
            "witness": _smt_lib(self.premises),
            "twin": _smt_lib([*twin_premises, z3.Not(twin_goal)]),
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
        details: dict[str, object] = {"obligations": [_discharge(o) for o in self.obligations(*size)]}
        if self.replay:
            details["instances_replayed"] = self.replay()
        return Outcome("checked" if self.size else "proved", self.scope.format(*size), details)

    def export(self, depth: Depth, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for obligation in self.obligations(*(self.size[depth] if self.size else ())):
            for role, query in obligation.queries().items():
                (folder / f"{obligation.name}.{role}.smt2").write_text(query, encoding="utf-8")


def find_model(constraints: Sequence[Term]) -> Term:
    """An instance to replay."""
    solver = z3.Solver()
    solver.add(*constraints)
    if _solved(solver) != z3.sat:
        raise Undecided("Z3 gave no instance to replay")
    return solver.model()


def _solved(solver: Any) -> Any:
    """By itself Z3 would swallow Ctrl-C and answer "unknown". In a thread, it leaves this one free for it."""
    solver.set(rlimit=Z3_RESOURCES, ctrl_c=False)
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.check)
        try:
            result = solving.result()
        finally:
            while not solving.done():
                solver.interrupt()
                wait([solving], 0.05)
    if result == z3.unknown and "memory" in solver.reason_unknown():
        raise MemoryError
    return result


def _smt_lib(assertions: Sequence[Term]) -> str:
    solver = z3.Solver()
    solver.add(*assertions)
    query = solver.to_smt2()
    only_bits = not re.search(r"\b(Int|Real|declare-sort)\b", query)
    return f"(set-logic {BIT_VECTORS if only_bits else 'ALL'})\n{query}"


def _z3_model(name: str, query: str) -> str | None:
    # A context of its own makes the step count independent of what was solved before.
    solver = z3.Solver(ctx=z3.Context())
    solver.from_string(query)
    result = _solved(solver)
    if result == z3.unknown:
        raise Undecided(f"{name}: Z3 answered unknown ({solver.reason_unknown()})")
    return " ".join(str(solver.model()).split()) if result == z3.sat else None


def _cvc5_answer(query: str) -> str:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("rlimit-per", str(CVC5_RESOURCES))
    solver.setOption("full-saturate-quant", "true")
    if BIT_VECTORS in query:
        # Its default, lazy bit-blasting, stalls on the counts of a whole sketch.
        solver.setOption("incremental", "false")
        solver.setOption("bitblast", "eager")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, query, "obligation")
    printed = ""
    while not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, parser.getSymbolManager())
    return printed.split()[0]


def _discharge(obligation: Obligation) -> dict[str, str]:
    name, queries = obligation.name, obligation.queries()
    counterexample = _z3_model(name, queries["proof"])
    if counterexample is not None:
        raise Refuted(f"{name} fails at {counterexample:.600}")
    presuppose(_z3_model(name, queries["witness"]) is not None, f"{name}: its premises cannot be met")
    presuppose(_z3_model(name, queries["twin"]) is not None, f"{name}: its broken twin holds too")
    second = _cvc5_answer(queries["proof"]) if find_spec("cvc5") else "not installed"
    if second not in ("unsat", "not installed"):
        raise Undecided(f"{name}: Z3 answered unsat, but cvc5 {second}")
    return {"name": name, "z3": "unsat", "cvc5": second, "witness": "sat", "twin": "sat"}
