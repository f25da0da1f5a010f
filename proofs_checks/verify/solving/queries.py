"""From an obligation to what a solver is asked. Leaving premises out can lose a proof, but not make one."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import z3

from proofs_checks.verify.solving.counting import further_laws
from proofs_checks.verify.symbolic.context import Fact, Goal
from proofs_checks.verify.symbolic.logic import Term, any_of, for_all, negated
from proofs_checks.verify.symbolic.totals import Totals
from proofs_checks.verify.symbolic.values import terms_in

# Z3 prints shared terms under names such as a!1, which are no symbols.
_WORD = re.compile(r"(?<![\w!.$?])(?![ax]!)[A-Za-z_][\w!.]*")

# With a number after it, the flag that switches a guess on.
GUESS = "guess_"


class _Premise(NamedTuple):
    clauses: list[Term]
    words: set[str]
    symbols: set[str]


class Queries:
    def __init__(self, totals: Totals) -> None:
        self.totals = totals
        self._premises: dict[Fact, _Premise] = {}

    def _words(self, formula: Term) -> set[str]:
        """With those of the totals that it names."""
        words = set(_WORD.findall(formula.sexpr()))
        return words.union(*(self._words(total.term) for total in self.totals.among(words)))

    def _premise(self, fact: Fact) -> _Premise:
        if fact not in self._premises:
            words = self._words(fact.formula)
            newest = max((word for word in words if "!" in word), key=_age, default=None)
            about = terms_in(fact.about)
            symbols = {term.decl().name() for term in about} if about else set(filter(None, [newest]))
            unless = () if fact.guess is None else [z3.Not(z3.Bool(f"{GUESS}{fact.guess}"))]
            self._premises[fact] = _Premise(
                list(_clauses(fact.formula, True, (), unless, count())), words, symbols
            )
        return self._premises[fact]

    def assertions(self, goal: Goal, counts_harder: bool = False) -> list[Term]:
        """They contradict each other only if the goal holds."""
        denial = _with_named_witnesses(goal.claim, False, 0)[0]
        words, left = self._words(denial), set(goal.premises)

        # A fact that only describes a symbol is of no use until the goal, or a fact that is, has that symbol.
        def matters(fact: Fact) -> bool:
            symbols = self._premise(fact).symbols
            return not (fact.describes and symbols and symbols.isdisjoint(words))

        while more := list(filter(matters, left)):
            words.update(*(self._premise(fact).words for fact in more))
            left.difference_update(more)
        clauses = {
            c.get_id(): c for fact in goal.premises if fact not in left for c in self._premise(fact).clauses
        }
        totals = self.totals.among(words)
        laws = [law for total in totals for law in total.general_laws()]
        for total, arguments in self.totals.applications(denial) if totals else ():
            laws += total.laws(arguments)
            if not counts_harder or total.operation != "sum":  # The further laws include these.
                laws += [law for other in totals for law in total.comparisons(other, arguments)]
        if counts_harder:
            laws += further_laws(self.totals, totals, denial)
        return [*clauses.values(), *laws, denial]


def _age(symbol: str) -> int:
    return int(symbol.rpartition("!")[2])


def _opened(quantifier: z3.QuantifierRef, names: Iterator[str]) -> tuple[tuple[Term, ...], Term]:
    """A constant for each of its variables, and its body in those constants."""
    sorts = [quantifier.var_sort(place) for place in range(quantifier.num_vars())]
    constants = tuple(z3.Const(f"{next(names)}_{sort}", sort) for sort in sorts)
    return constants, z3.substitute_vars(quantifier.body(), *constants[::-1])


def _is_quantified(formula: Term) -> bool:
    return bool(re.search(r"\((forall|exists) ", formula.sexpr()))


def _clauses(
    formula: Term, holds: bool, variables: Sequence[Term], others: Sequence[Term], numbers: Iterator[int]
) -> Iterator[Term]:
    """That one of `others` is true, or else the formula is as `holds` says, with each ∀ moved to the front.

    A solver finds the instances of those far better.
    """
    cases: list[tuple[Term, bool, Sequence[Term]]] = []
    if z3.is_not(formula):
        cases = [(formula.arg(0), not holds, ())]
    elif z3.is_quantifier(formula) and formula.is_forall() == holds:
        bound, body = _opened(formula, (f"v{number}" for number in numbers))
        variables, cases = (*variables, *bound), [(body, holds, ())]
    elif z3.is_and(formula) if holds else z3.is_or(formula):
        cases = [(child, holds, ()) for child in formula.children()]
    elif (z3.is_and(formula) or z3.is_or(formula)) and _is_quantified(formula):
        *rest, last = sorted(formula.children(), key=_is_quantified)
        cases = [(last, holds, [child if holds else negated(child) for child in rest])]
    elif z3.is_eq(formula) and z3.is_bool(formula.arg(0)) and _is_quantified(formula):
        plain, other = sorted(formula.children(), key=_is_quantified)
        cases = [(other, holds, [negated(plain)]), (other, not holds, [plain])]
    for inner, inner_holds, more in cases:
        yield from _clauses(inner, inner_holds, variables, (*others, *more), numbers)
    if not cases:
        yield for_all(variables, any_of(*others, formula if holds else negated(formula)))


def _with_named_witnesses(formula: Term, holds: bool, used: int) -> tuple[Term, int]:
    """The formula or its negation, with constants for the elements that it says exist, and their number.

    Alternatives share their constants, since only one of them has to be true.
    """
    if z3.is_not(formula):
        return _with_named_witnesses(formula.arg(0), not holds, used)
    if z3.is_quantifier(formula) and formula.is_exists() == holds:
        named, body = _opened(formula, (f"witness{number}" for number in count(used)))
        return _with_named_witnesses(body, holds, used + len(named))
    if not (z3.is_and(formula) or z3.is_or(formula)):
        return formula if holds else negated(formula), used
    needs_all, parts, most = z3.is_and(formula) == holds, [], used
    for child in formula.children():
        part, number = _with_named_witnesses(child, holds, most if needs_all else used)
        parts.append(part)
        most = max(most, number)
    return z3.And(*parts) if needs_all else any_of(*parts), most
