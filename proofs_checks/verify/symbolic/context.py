"""The state of a symbolic run: where it is, what is known, and what must be shown.

The *guard* is what must hold for a node to come to the code at hand. Both sides of a branch are run,
each under its guard, and their values are merged. A loop over a collection is run once, on an element that
stands for any; its variables are then in *scope*, as the running node always is.

A *fact* is a formula that is true in every real run, and a *goal* one that has yet to be shown so. A false
fact could prove anything, so each place that adds one says why it is true.
"""

import ast
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Literal, NamedTuple, NoReturn, Protocol, TypedDict, Unpack

import z3

from proofs_checks.verify.conditions import Condition
from proofs_checks.verify.symbolic.logic import (
    FALSE,
    INT,
    SOME_NODE,
    TRUE,
    Term,
    U,
    Unfollowable,
    all_of,
    for_all,
    graph_axioms,
    implies,
    mentions,
    same,
)
from proofs_checks.verify.symbolic.totals import Totals
from proofs_checks.verify.symbolic.unrolling import Unrolling
from proofs_checks.verify.symbolic.values import (
    Collection,
    Part,
    Value,
    first_that_holds,
    options,
)

# For telling whether a guard contradicts itself. Giving up only keeps a branch that could have gone.
GUARD_RESOURCES = 20_000
# A fact that is stated twice is as a rule stated twice in a row. Missing a repeat only makes a query longer.
RECENT_FACTS = 40


class Ended(Exception):
    """No node gets past this point: it has left by a jump, or is to be shown not to come here."""


@dataclass(frozen=True, eq=False)
class Fact:
    """One that merely `describes` a symbol is left out where nothing speaks of that.

    The symbols are the functions of the terms in the value that it is `about`, or else its newest one.
    A fact with the number of a `guess` holds only if that guess is an invariant. No proof has those.
    One that `is_seldom_needed` is left out of the first query, as it may lead the solver astray.
    """

    formula: Term
    describes: bool = False
    about: Value = None
    guess: int | None = None
    is_seldom_needed: bool = False


# Why a condition is to be proved. "at first" and "keeps" are the two halves of an invariant.
Occasion = Literal["at first", "keeps", "progress", "lowers", "lemma", "requires", "ensures", "answer"]


class Purpose(NamedTuple):
    occasion: Occasion
    condition: Condition

    @property
    def name(self) -> str:
        return self.condition.name if self.occasion == "answer" else f"{self.occasion} {self.condition.name}"


@dataclass(frozen=True)
class Goal:
    """An obligation. `state` has the variables at the start of the turn in which it arose.

    One that has the number of a `guess` is needed only if that guess is. One with no `purpose` is about no
    condition: it says that the code raises no error, or calls a primitive rightly.
    """

    name: str
    place: str
    premises: Sequence[Fact]
    claim: Term
    state: Mapping[str, Value]
    guess: int | None = None
    purpose: Purpose | None = None


class Arrival(NamedTuple):
    """The interpreter has come to this `code`, for the nodes and elements that meet the `guard`."""

    code: ast.AST
    guard: tuple[Term, ...]
    scope: tuple[Term, ...]
    facts: list[Fact]
    facts_so_far: int


class Letters(NamedTuple):
    """Those of one `send`, until they are received. An element of the part is (receiver, payload)."""

    kind: str
    part: Part
    is_local: bool


class Call(Protocol):
    def __call__(
        self,
        function: Value,
        /,
        *arguments: Value,
        is_awaited: bool = ...,
        keywords: Mapping[str, Value] = ...,
    ) -> Value: ...


class _Settings(TypedDict, total=False):
    """The fields of a `Context` that can be set for a while."""

    facts: list[Fact]
    goals: list[Goal]
    coins_of: str
    guard: tuple[Term, ...]
    scope: tuple[Term, ...]
    place: str
    function: str
    state: Mapping[str, Value]
    outbox: tuple[Letters, ...]
    is_repeated: bool
    may_send: bool
    only_describes: bool
    is_seldom_needed: bool
    demands: list[Term]


@dataclass
class Context:
    facts: list[Fact] = field(default_factory=lambda: list(map(Fact, graph_axioms())))
    goals: list[Goal] = field(default_factory=list)
    arrivals: list[Arrival] = field(default_factory=list)
    assumes: dict[str, None] = field(default_factory=dict)
    totals: Totals = field(default_factory=Totals)
    unrolling: Unrolling = field(default_factory=Unrolling)
    # By its name, each symbol that stands for the OR of some numbers, with those numbers.
    inclusive_ors: dict[str, tuple[Term, Sequence[Part]]] = field(default_factory=dict)
    # By the memberships that the nodes enrolled in some trees, simpler ones that were proved to do the same.
    plain_memberships: dict[Collection, Collection] = field(default_factory=dict)
    # By its name, what a symbol stands for: a forgotten number, or the guard of some elements.
    origins: dict[str, Term] = field(default_factory=dict)
    # For showing a broken state: the node's input, each coin's purpose by its function, and if weights count.
    input: Value = None
    coins: dict[str, str] = field(default_factory=dict)
    reads_weights: bool = False
    # The `fresh_coins` block that the code is in. Each time that one is followed, it gets another name.
    coins_of: str = ""
    guard: tuple[Term, ...] = ()
    scope: tuple[Term, ...] = (U,)
    place: str = ""
    function: str = "program"
    state: Mapping[str, Value] = field(default_factory=dict)
    outbox: tuple[Letters, ...] = ()
    # Whether the code may run any number of times at a node, as the body of a loop over a collection does.
    is_repeated: bool = False
    # Not where Python might run the code more or less often than it is run here.
    may_send: bool = True
    # Whether a new fact only describes a new symbol, so that a query without that symbol can leave it out.
    only_describes: bool = True
    is_seldom_needed: bool = False
    # While a condition is read, what would be goals is gathered here, and becomes part of it.
    demands: list[Term] | None = None
    # Calls any function value. The interpreter sets it.
    call: Call = field(init=False)
    # By a formula's id. The formula is kept, or Z3 would give its id to another.
    _possible: dict[int, tuple[bool, Term]] = field(default_factory=dict)
    _numbers: Iterator[int] = field(default_factory=count)

    @property
    def is_in_a_condition(self) -> bool:
        return self.demands is not None

    def variable(self, sort: z3.SortRef) -> Term:
        """A new one, to be bound."""
        return z3.Const(f"x{next(self._numbers)}", sort)

    def symbol(self, name: str, sort: z3.SortRef, arguments: Sequence[Term] = ()) -> Term:
        """A new function, applied to the arguments. Its number keeps any older fact from speaking of it."""
        name = "".join(letter if letter.isascii() and letter.isalnum() else "_" for letter in name)
        name = f"the_{name}" if len(name) < 2 or name[0].isdigit() else name
        function = z3.Function(f"{name}!{next(self._numbers)}", *(term.sort() for term in arguments), sort)
        return function(*arguments)

    def closed(self, formula: Term) -> Term:
        """Said of every node, and every element in scope."""
        closed = for_all(self.scope, formula)
        # The node is out of scope inside a contract, where a free `U` would be read as just one node.
        if mentions(closed, U):
            raise Unfollowable(
                "a function that other nodes must run, and that uses what only this node knows"
            )
        return closed

    def know(self, formula: Term, about: Term | None = None) -> None:
        """It is true whether or not a node comes here."""
        fact = self.closed(formula)
        if not fact.eq(TRUE) and not any(fact.eq(known.formula) for known in self.facts[-RECENT_FACTS:]):
            is_of_a_number = about is not None and about.sort() == INT  # the laws of an operator or a coin
            describes, is_seldom_needed = (
                self.only_describes or about is not None,
                self.is_seldom_needed or is_of_a_number,
            )
            self.facts.append(Fact(fact, describes, about, is_seldom_needed=is_seldom_needed))

    def assume(self, formula: Term) -> None:
        """It is true at the nodes that come here. Of the others nothing is said."""
        self.know(implies(all_of(*self.guard), formula))

    def insist(self, formula: Term) -> None:
        """`assume`, and give it to every later obligation, whatever symbols that has."""
        with self.setting(only_describes=False):
            self.assume(formula)

    def require(self, formula: Term, name: str) -> None:
        """It must hold at every node that comes here."""
        if formula.eq(TRUE) or not self.is_possible(z3.Not(formula)):
            return
        claim = self.closed(implies(all_of(*self.guard), formula))
        if self.demands is None:
            self.prove(claim, name, describes=True)
        else:
            self.demands.append(claim)

    def prove(self, claim: Term, why: str | Purpose, describes: bool = False) -> None:
        """It is a fact from here on, but not for its own goal. If that fails, no later one is tried."""
        self.goals.append(self.goal(claim, why))
        self.facts.append(Fact(claim, describes))

    def goal(self, claim: Term, why: str | Purpose, guess: int | None = None) -> Goal:
        name, purpose = (why, None) if isinstance(why, str) else (why.name, why)
        return Goal(
            f"{self.function}/{name}", self.place, tuple(self.facts), claim, self.state, guess, purpose
        )

    def arrive_at(self, code: ast.AST) -> None:
        if not self.is_in_a_condition:
            self.arrivals.append(Arrival(code, self.guard, self.scope, self.facts, len(self.facts)))

    def crash(self, name: str) -> NoReturn:
        """Python would raise an error here. It is a goal that no node comes, so none need be followed on."""
        self.require(FALSE, name)
        raise Ended

    def is_possible(self, when: Term) -> bool:
        """False only if the solver shows that it contradicts the guard."""
        formula = all_of(*self.guard, when)
        if formula.get_id() not in self._possible:
            solver = z3.SimpleSolver()
            solver.set("rlimit", GUARD_RESOURCES, "mbqi", False, "ctrl_c", False)
            solver.add(formula)
            self._possible[formula.get_id()] = solver.check() != z3.unsat, formula
        return self._possible[formula.get_id()][0]

    @contextmanager
    def setting(self, **changes: Unpack[_Settings]) -> Iterator[None]:
        before = {name: getattr(self, name) for name in changes}
        vars(self).update(changes)
        try:
            yield
        finally:
            vars(self).update(before)

    def under(self, when: Term) -> AbstractContextManager[None]:
        return self.setting(guard=(*self.guard, when))

    def cases(self, choices: Iterable[tuple[Term, Callable[[], Value]]]) -> Value:
        """Evaluate each where its formula holds, and merge. The formulas exclude each other, and one holds.

        One that ends in an error has no value. Its goal says that no node takes it, so any value will do.
        """
        results = []
        for when, evaluate in choices:
            if not when.eq(FALSE):
                with self.under(when), suppress(Ended):
                    results.append((when, evaluate()))
        if not results:
            raise Ended
        return first_that_holds(results)

    def each(self, value: Value, apply: Callable[[Value], Value]) -> Value:
        """Apply it to each shape that the value may have."""
        return self.cases((when, partial(apply, option)) for when, option in options(value))

    def over(self, parts: Iterable[Part], visit: Callable[[Part], Iterable[Part]]) -> list[Part]:
        """Visit an element of each part, and gather the parts that it gives rise to."""
        gathered = []
        for part in parts:
            # New variables, or a loop inside a loop over the same collection would see only equal pairs.
            variables = tuple(self.variable(variable.sort()) for variable in part.variables)
            part = part.with_variables(variables)
            inside = self.setting(
                scope=self.scope + variables, guard=(*self.guard, part.guard), is_repeated=True
            )
            with inside, suppress(Ended):
                for inner in visit(part):
                    gathered.append(
                        Part(variables + inner.variables, part.guard, inner.element).where(inner.guard)
                    )
        return [part for part in gathered if not part.guard.eq(FALSE)]

    def together(self, what: str) -> tuple[Term, ...]:
        """All nodes or none must come here. Returns the guard, as it is at any one of them."""
        if self.is_repeated or self.is_in_a_condition or len(self.scope) != 1:
            raise Unfollowable(f"{what} inside a loop over a collection, a condition or a mapping")
        common = tuple(z3.substitute(formula, (U, SOME_NODE)) for formula in self.guard)
        if mentions(all_of(*self.guard), U):
            self.prove(
                for_all([U], all_of(*self.guard) == all_of(*common)), f"all nodes or none reach {what}"
            )
        return common

    def require_common(self, number: Term, name: str) -> None:
        self.require(same(number, z3.substitute(number, (U, SOME_NODE))), name)

    def require_no_letters(self, what: str) -> None:
        if self.outbox:
            raise Unfollowable(f"a message that no `next_round` has taken before {what}")
