"""Further laws of finite sums, for an obligation that the plain ones do not prove.

Each is stated of a few totals, at arguments that the obligation speaks of. A difference of totals over the
same variables is itself the total of the difference of their terms. Stating all these always would drown the
solver.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import z3

from proofs_checks.verify.symbolic.logic import NODE, Term, any_of, subterms
from proofs_checks.verify.symbolic.totals import Total, Totals

# The laws grow with the square of the first, and with the cube of the second.
MOST_TO_COMPARE, MOST_TO_ADD = 10, 7


class Sum(NamedTuple):
    """`value` is the sum of `term` over all values of the `variables`, of which finitely many count."""

    value: Term
    term: Term
    variables: tuple[Term, ...]

    def minus(self, *others: "Sum") -> "Sum":
        value, term = self.value, self.term
        for other in others:
            value, term = value - other.value, term - other.term
        return Sum(value, term, self.variables)

    def somewhere(self, when: Term) -> Term:
        return z3.Exists(self.variables, when)

    @property
    def counts(self) -> Term:
        """True wherever the term is not 0. For an element of a collection it is true even then."""
        is_guarded = z3.is_app_of(self.term, z3.Z3_OP_ITE) and self.term.arg(2).eq(z3.IntVal(0))
        return self.term.arg(0) if is_guarded else self.term != 0


def further_laws(totals: Totals, known: Sequence[Total], denial: Term) -> list[Term]:
    """`known` are the totals that the obligation or its premises have, and `denial` is its negation."""
    nodes = [term for term in subterms([denial]) if term.sort() == NODE and "(:var" not in term.sexpr()]
    applications = *totals.applications(denial), *_at_the_nodes(known, nodes[::-1])
    sums = {s.value.get_id(): s for s in (_at(*pair) for pair in applications if pair[0].operation == "sum")}
    applied, laws = list(sums.values())[:MOST_TO_COMPARE], list[Term]()
    for whole in [one for one in applied if len(one.variables) == 2]:
        for nested in _sums_of_sums(totals, whole):
            laws.append(whole.value == nested.value)
            applied.append(nested)
    for number, one in enumerate(applied):
        element = [z3.Const(f"element{number}_{variable}", variable.sort()) for variable in one.variables]
        laws += [_of_one_term(one, element), *_of_the_signs(one)]

    for sort in dict.fromkeys(str(one.variables) for one in applied):
        alike = [one for one in applied if str(one.variables) == sort]
        for difference in (one.minus(other) for one, other in combinations(alike, 2)):
            laws += _of_the_signs(difference)
        for three in combinations(alike[:MOST_TO_ADD], 3):
            for rest in (three[place].minus(*three[:place], *three[place + 1 :]) for place in range(3)):
                laws.append(z3.Or(rest.value == 0, rest.somewhere(rest.term != 0)))
    return laws


def _at(total: Total, arguments: Sequence[Term]) -> Sum:
    return Sum(*total.at(arguments), total.variables)


def _at_the_nodes(totals: Sequence[Total], nodes: Sequence[Term]) -> Iterator[tuple[Total, list[Term]]]:
    for total in totals:
        if not total.parameters:
            yield total, []
        elif [parameter.sort() for parameter in total.parameters] == [NODE]:
            yield from ((total, [node]) for node in nodes)


def _of_the_signs(one: Sum) -> list[Term]:
    """A sum above 0 has a term above 0, and likewise below."""
    return [
        z3.Or(one.value <= 0, one.somewhere(one.term > 0)),
        z3.Or(one.value >= 0, one.somewhere(one.term < 0)),
    ]


def _of_one_term(one: Sum, element: Sequence[Term]) -> Term:
    """If any element counts, the new constants name one. If no other does, its term is the sum."""
    here = list(zip(one.variables, element, strict=True))
    is_another = any_of(*(variable != constant for variable, constant in here))
    is_alone = z3.Or(
        one.value == z3.substitute(one.term, *here), one.somewhere(z3.And(one.counts, is_another))
    )
    is_empty = z3.And(one.value == 0, z3.Not(one.somewhere(one.counts)))
    return z3.Or(is_empty, z3.And(z3.substitute(one.counts, *here), is_alone))


def _sums_of_sums(totals: Totals, whole: Sum) -> Iterator[Sum]:
    """Each equals this sum over pairs."""
    for outer, inner in (whole.variables, whole.variables[::-1]):
        nested = totals.of("sum", [outer], totals.of("sum", [inner], whole.term, [outer]), [])
        yield from (_at(*application) for application in totals.applications(nested))
