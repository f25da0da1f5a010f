"""Runs code on every path that its unknown numbers allow.

A run covers all values that answer its questions alike. Z3 then gives values outside all runs so far, until
there are none.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import cache

import z3

from proofs_checks.small.atoms import ENDLESS, Atom, Atoms, solvers_sum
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
        sum_of = cache(solvers_sum)
        self._breach = cache(lambda terms, compare, value: compare(sum_of(terms), value))
        self._range = cache(_in_its_range)

    def paths(self, patience: Patience) -> Iterator[Path]:
        """Run the code on each path before asking for the next. Raises `GaveUp`."""
        chosen: dict[Atom, int] = {}
        solver: z3.Solver | None = None
        while True:
            yield (path := Path(self._atoms, chosen, patience))
            path.is_over = True
            if not (breaches := [self._breach(*way) for way in path.ways_to_leave()]):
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


def _in_its_range(atom: Atom) -> z3.ExprRef:
    number = atom.for_the_solver
    return z3.And(atom.low == -ENDLESS or number >= atom.low, atom.high == ENDLESS or number <= atom.high)
