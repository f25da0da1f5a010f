"""One text of a model is read in three ways: for all sizes, for one size, and on the states of a real run."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import z3

from proofs_checks.paper.smt.obligation import Obligation, Term

# Its attributes are functions, of a node or of a column and a level.
State = Any

Place = z3.DeclareSort("Place")  # a node, or a column


class Real:
    """Python's own truth, over the nodes below `n` and the levels up to `d`."""

    def __init__(self, n: int, d: int) -> None:
        self.n, self.d = n, d

    def all(self, *terms: Term) -> Term:
        return all(terms)

    def any(self, *terms: Term) -> Term:
        return any(terms)

    def no(self, term: Term) -> Term:
        return not term

    def choose(self, condition: Term, then: Term, otherwise: Term) -> Term:
        return then if condition else otherwise

    def implies(self, condition: Term, then: Term) -> Term:
        return self.any(self.no(condition), then)

    def every(self, holds: Callable[[Term], Term]) -> Term:
        return self.all(*map(holds, range(self.n)))

    def every_level(self, holds: Callable[[Term], Term]) -> Term:
        return self.all(*map(holds, range(self.d + 1)))

    def every_cell(self, holds: Callable[[Term, Term], Term]) -> Term:
        return self.every(lambda column: self.every_level(lambda level: holds(column, level)))


class Finite(Real):
    """A solver's terms at one size, at which it can find a model."""

    place = z3.IntSort()

    def all(self, *terms: Term) -> Term:
        return z3.And(True, *terms)

    def any(self, *terms: Term) -> Term:
        return z3.Or(False, *terms)

    def no(self, term: Term) -> Term:
        return z3.Not(term)

    def choose(self, condition: Term, then: Term, otherwise: Term) -> Term:
        return z3.If(condition, then, otherwise)

    def state(self, prefix: str, fields: Mapping[str, str]) -> State:
        """A field's sorts are letters: p for a place, i for an integer and b for a truth value."""
        sorts = {"p": self.place, "i": z3.IntSort(), "b": z3.BoolSort()}
        return SimpleNamespace(
            **{
                name: z3.Function(prefix + name, *(sorts[s] for s in letters))
                for name, letters in fields.items()
            }
        )


class Unbounded(Finite):
    """A solver's terms for any set of places and any d."""

    place = Place

    def __init__(self) -> None:
        d: Term = z3.Int("d")
        self.d = d
        self._depth = 0

    def _for_all(self, sort: Any, holds: Callable[[Term], Term]) -> Term:
        # Named by depth, so that the queries are the same in every process.
        self._depth += 1
        bound = z3.Const(f"bound{self._depth}", sort)
        body = holds(bound)
        self._depth -= 1
        return z3.ForAll([bound], body)

    def every(self, holds: Callable[[Term], Term]) -> Term:
        return self._for_all(Place, holds)

    def every_level(self, holds: Callable[[Term], Term]) -> Term:
        return self._for_all(
            z3.IntSort(), lambda level: z3.Implies(z3.And(level >= 0, level <= self.d), holds(level))
        )


@dataclass(frozen=True)
class ModelLemma:
    """`premises` imply `goal`. Its decoy is the same with `broken` in their place, which must not."""

    premises: Sequence[Term]
    goal: Term
    broken: Sequence[Term]


def obligations(
    theorems: Callable[[Finite], Mapping[str, ModelLemma]], small: Finite
) -> Iterator[Obligation]:
    """Each is proved for all sizes, and has its witness and its decoy's counterexample at a small one."""
    instances = theorems(small)
    for name, theorem in theorems(Unbounded()).items():
        finite = instances[name]
        yield Obligation(name, theorem.premises, theorem.goal, finite.goal, finite.broken, finite.premises)


def without(clauses: Mapping[str, Term], *names: str) -> list[Term]:
    return [clause for name, clause in clauses.items() if name not in names]


def first_false(clauses: Iterable[Mapping[str, Term]]) -> str | None:
    return next((name for named in clauses for name, holds in named.items() if not holds), None)
