"""Counts, sums and XORs over collections of any size.

Each is a new function. The solver is told only what holds of every finite sum, and only where it may need it.
"""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import z3

from proofs_checks.verify.symbolic.logic import INT, NODE, N, Term, for_all, mentions, subterms

Operation = Literal["sum", "xor"]

LAWS = (
    "counting: there are n nodes; a finite sum grows with its terms, is 0 if they all are, and is at least "
    "each of them if none is negative; sums add term by term, a sum of one term is that term, and a sum over "
    "pairs is a sum of sums; XORs of equal terms are equal"
)


@dataclass(frozen=True, eq=False)
class Total:
    """`function(*parameters)` is the total of `term` over all values of the `variables`."""

    operation: Operation
    function: z3.FuncDeclRef
    parameters: tuple[Term, ...]
    variables: tuple[Term, ...]
    term: Term

    def at(self, arguments: Sequence[Term]) -> tuple[Term, Term]:
        """Its value and its term, for as many of the arguments as it takes."""
        pairs = list(zip(self.parameters, arguments, strict=False))
        return self.function(*arguments[: len(pairs)]), z3.substitute(self.term, *pairs)

    @property
    def is_a_count(self) -> bool:
        branches = self.term.children()[1:] if z3.is_app_of(self.term, z3.Z3_OP_ITE) else [self.term]
        return self.operation == "sum" and all(z3.is_int_value(b) and b.as_long() >= 0 for b in branches)

    def general_laws(self) -> Iterator[Term]:
        """Those that bring in no new element, and so are safe to state for all arguments."""
        value = self.function(*self.parameters)
        if self.is_a_count:
            yield z3.ForAll(self.parameters, value >= 0, patterns=[value]) if self.parameters else value >= 0

    def laws(self, arguments: Sequence[Term]) -> Iterator[Term]:
        """Each holds of every finite sum. A term is 0 outside its collection, which is finite."""
        value, term = self.at(arguments)
        yield z3.Or(value == 0, z3.Exists(self.variables, term != 0))
        if self.operation == "sum":
            at_least = z3.And(value >= 0, z3.ForAll(self.variables, value >= term))
            yield at_least if self.is_a_count else z3.Or(z3.Exists(self.variables, term < 0), at_least)

        if self.is_a_count and [variable.sort() for variable in self.variables] == [NODE]:
            yield z3.Or(
                z3.Exists(self.variables, term > 1),
                z3.If(z3.Exists(self.variables, term == 0), value < N, value == N),
            )

    def comparisons(self, other: "Total", arguments: Sequence[Term]) -> Iterator[Term]:
        """A total that is larger than another has a larger term somewhere."""
        sorts = [argument.sort() for argument in arguments[: len(other.parameters)]]
        is_alike = self.operation == other.operation and str(self.variables) == str(other.variables)
        if other is not self and is_alike and sorts == [parameter.sort() for parameter in other.parameters]:
            (mine, my_term), (theirs, their_term) = self.at(arguments), other.at(arguments)
            if self.operation == "xor":
                yield z3.Or(mine == theirs, z3.Exists(self.variables, my_term != their_term))
            else:
                yield z3.Or(mine <= theirs, z3.Exists(self.variables, my_term > their_term))
                yield z3.Or(mine >= theirs, z3.Exists(self.variables, my_term < their_term))

    def definition(self, nodes: Sequence[Term]) -> Iterator[Term]:
        """Of a sum over nodes, if there are only these."""
        if self.operation == "sum" and all(variable.sort() == NODE for variable in self.variables):
            choices = product(nodes, repeat=len(self.variables))
            terms = [
                z3.substitute(self.term, *zip(self.variables, choice, strict=True)) for choice in choices
            ]
            yield for_all(self.parameters, self.function(*self.parameters) == z3.Sum(terms))


class Totals:
    def __init__(self) -> None:
        self._by_term: dict[tuple[Operation, int, str], Total] = {}
        self._by_name: dict[str, Total] = {}

    def __len__(self) -> int:
        return len(self._by_name)

    def of(self, operation: Operation, variables: Sequence[Term], term: Term, scope: Sequence[Term]) -> Term:
        """The same term gets the same function, whatever its variables are called."""
        arguments = [variable for variable in scope if mentions(term, variable)]
        parameters, bound = _numbered("p", arguments), _numbered("i", variables)
        term = z3.substitute(term, *zip([*arguments, *variables], parameters + bound, strict=True))
        key = operation, term.get_id(), str(bound)
        if key not in self._by_term:
            name = f"total.{len(self._by_term)}"
            function = z3.Function(name, *(parameter.sort() for parameter in parameters), INT)
            self._by_term[key] = self._by_name[name] = Total(operation, function, parameters, bound, term)
        return self._by_term[key].function(*arguments)

    def applications(self, formula: Term) -> Iterator[tuple[Total, list[Term]]]:
        """The totals that it speaks of, at arguments with no bound variable."""
        for term in subterms([formula]) if "total." in formula.sexpr() else ():
            if z3.is_app(term) and term.decl().name() in self._by_name and "(:var" not in term.sexpr():
                yield self._by_name[term.decl().name()], term.children()

    def reached_from(self, text: str) -> list[Total]:
        """Those that this SMT-LIB text names, and those inside them."""
        found = self.among(set(re.findall(r"total\.\d+", text)))
        return list(
            dict.fromkeys(
                [*found, *(inner for total in found for inner in self.reached_from(total.term.sexpr()))]
            )
        )

    def among(self, words: Container[str]) -> list[Total]:
        return [total for name, total in self._by_name.items() if name in words]


def _numbered(letter: str, variables: Sequence[Term]) -> tuple[Term, ...]:
    return tuple(z3.Const(f"{letter}{i}_{v.sort()}", v.sort()) for i, v in enumerate(variables))
