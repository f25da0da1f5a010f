"""Runs code on every path that its unknown numbers allow.

A run covers all values that answer its questions alike. Z3 then gives values outside all runs so far, until
there are none.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Literal

import z3

from proofs_checks.small.atoms import Atom, Atoms, Sum, Terms, ends_of, solvers_sum
from proofs_checks.small.path import Path, Patience

# For one question, in Z3's own steps, so that a busy machine changes nothing. They take some seconds.
RESOURCES = 5_000_000


class GaveUp(Exception):
    """The solver cannot tell whether any values are left."""


class Explorer:
    """It keeps what it has built for the solver, so let one explore many pieces of similar code."""

    def __init__(self, around_the_solver: Callable[[], AbstractContextManager[object]] = nullcontext) -> None:
        self._atoms = Atoms()
        self._around_the_solver = around_the_solver
        self._sum = cache(solvers_sum)
        self._breach = cache(self._a_breach)
        self._range = cache(
            lambda atom: z3.And(atom.for_the_solver >= atom.low, atom.for_the_solver <= atom.high)
        )

    def paths(self, patience: Patience) -> Iterator[Path]:
        """Run the code on each path before asking for the next. Raises `GaveUp`."""
        chosen: dict[Atom, int] = {}
        solver: z3.Solver | None = None
        while True:
            yield (path := Path(self._atoms, chosen, patience))
            path.is_over = True
            if not (breaches := list(self._ways_to_leave(path))):
                return
            if solver is None:
                solver = z3.SimpleSolver()
                solver.set(rlimit=RESOURCES, ctrl_c=False)
            variables = sorted({*chosen, *path.variables_asked_about}, key=lambda atom: atom.number)
            solver.add(*(self._range(atom) for atom in variables if atom not in chosen), z3.Or(breaches))
            with self._around_the_solver():
                answer = solver.check()
            if answer == z3.unsat:
                return
            if answer != z3.sat:
                raise GaveUp
            model = solver.model()
            chosen = {atom: model.eval(atom.for_the_solver, True).as_long() for atom in variables}
            if all(chosen.get(atom, value) == value for atom, value in path.values.items()):
                raise GaveUp  # The solver does not read this path as Python did, and would go round for ever.

    def _ways_to_leave(self, path: Path) -> Iterator[z3.ExprRef]:
        for terms, bounds in path.bounds.items():
            low, high = ends_of(Sum(terms, 0))
            if bounds.low > low:
                yield self._breach(terms, "below", bounds.low)
            if bounds.high < high:
                yield self._breach(terms, "above", bounds.high)
            for value in sorted(bounds.but_not):
                if bounds.low <= value <= bounds.high:
                    yield self._breach(terms, "at", value)

    def _a_breach(self, terms: Terms, side: Literal["below", "above", "at"], value: int) -> z3.ExprRef:
        whole = self._sum(terms)
        return whole < value if side == "below" else whole > value if side == "above" else whole == value
