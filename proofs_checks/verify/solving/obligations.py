"""Decides an obligation: by a proof, by a small state that breaks it, or not at all."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import z3

from proofs_checks.solvers import cvc5_answer, smt_lib, solved
from proofs_checks.verify.solving.broken import BrokenState, smallest_broken_state
from proofs_checks.verify.solving.queries import GUESS, Queries
from proofs_checks.verify.symbolic.context import Context, Goal

# In the solvers' own steps, so that a busy machine changes no verdict. Each is a fraction of a second.
Z3_RESOURCES = 500_000
CVC5_RESOURCES = 15_000
# To say which premises it used, Z3 must do without simplifying them first.
MORE_TO_NAME_THE_PREMISES = 6


def _to_depth(depth: float) -> dict[str, float]:
    """Instantiate only with terms that are at most so many instances away from the query's own."""
    return {"auto_config": False, "mbqi": False, "qi.eager_threshold": depth, "qi.lazy_threshold": depth}


Effort = Literal["hasty", "lean", "brief", "patient"]
Way = tuple[dict[str, float], float]

# No one way of instantiating quantifiers suits all queries. Each has its options, and its share of the steps.
_WAYS: dict[Effort, list[Way]] = {
    "hasty": [(_to_depth(2.0), 0.25), (_to_depth(3.0), 0.25)],
    "lean": [(_to_depth(2.0), 0.5), (_to_depth(3.0), 0.5)],
    "brief": [
        (_to_depth(2.0), 1),
        (_to_depth(3.0), 1),
        (_to_depth(4.0), 1),
        (_to_depth(2.0) | {"mbqi": True}, 1),
        ({}, 1),
    ],
    "patient": [
        ({"auto_config": False, "ematching": False}, 2),
        *(
            (way | {"random_seed": seed}, 8)
            for seed, way in enumerate((_to_depth(3.0), _to_depth(6.0), {}), start=1)
        ),
    ],
}


@dataclass(frozen=True)
class DecidedObligation:
    """`cvc5` is the second opinion on a proof: unsat, unknown where it did not finish, or not installed."""

    name: str
    place: str
    status: Literal["proved", "broken", "open", "not tried"]
    cvc5: str | None = None
    state: BrokenState | None = None


def query_of(goal: Goal, queries: Queries, counts_harder: bool = False) -> str:
    """Names are numbered anew, so that the text depends on nothing that came before."""
    numbers: dict[str, str] = {}

    def renumbered(name: re.Match[str]) -> str:
        return numbers.setdefault(name[0], f"{name[1]}{len(numbers)}")

    return re.sub(
        r"(?<![\w.])([$?]x|x|[\w]+!)\d+(?:y\d+)*\b",
        renumbered,
        smt_lib(queries.assertions(goal, counts_harder)),
    )


def _queries_for(goal: Goal, queries: Queries, effort: Effort) -> Iterator[tuple[str, Effort]]:
    """One without the facts that are seldom needed, the plain one, and one with further laws of counting."""
    lean = [fact for fact in goal.premises if not fact.is_seldom_needed]
    if effort != "patient" and len(lean) < len(goal.premises):
        yield query_of(replace(goal, premises=lean), queries), "lean"
    yield (plain := query_of(goal, queries)), effort
    if "total." in plain:
        yield query_of(goal, queries, counts_harder=True), effort


def proved_query(goal: Goal, queries: Queries, effort: Effort) -> str | None:
    asked = _queries_for(goal, queries, effort)
    return next(
        (query for query, its_effort in asked if _way_that_proves(query, its_effort, Z3_RESOURCES)), None
    )


@lru_cache(maxsize=1024)
def _way_that_proves(query: str, effort: Effort, resources: int) -> Way | None:
    for options, share in _WAYS[effort]:
        answer = solved(_solver_with(query, options), math.ceil(share * resources))
        if answer != z3.unknown:
            return (options, share) if answer == z3.unsat else None
    return None


def _solver_with(query: str, options: Mapping[str, float]) -> z3.Solver:
    # A context of its own makes the step count independent of what was solved before.
    solver = z3.Solver(ctx=z3.Context())
    solver.set(**{f"smt.{name}": value for name, value in options.items()})
    solver.from_string(query)
    return solver


def guesses_that_prove(
    goal: Goal, queries: Queries, guesses: Collection[int], effort: Effort
) -> set[int] | None:
    """Some of these guesses, from which the goal follows. None if the solver does not show that."""
    premises = [fact for fact in goal.premises if fact.guess is None or fact.guess in guesses]
    flags = [f"{GUESS}{number}" for number in sorted({f.guess for f in premises if f.guess is not None})]
    for query, its_effort in _queries_for(replace(goal, premises=premises), queries, effort):
        used = [flag for flag in flags if f"(declare-fun {flag} " in query]
        way = _way_that_proves(query + "".join(f"(assert {flag})" for flag in used), its_effort, Z3_RESOURCES)
        if way:
            solver, resources = (
                _solver_with(query, way[0]),
                int(way[1] * Z3_RESOURCES * MORE_TO_NAME_THE_PREMISES),
            )
            if used and solved(solver, resources, *(z3.Bool(flag, solver.ctx) for flag in used)) == z3.unsat:
                used = list(map(str, solver.unsat_core()))
            return {int(flag.removeprefix(GUESS)) for flag in used}
    return None


_second_opinion = lru_cache(maxsize=1024)(cvc5_answer)


def decided(goal: Goal, queries: Queries, context: Context, is_patient: bool = True) -> DecidedObligation:
    """It is proved only if Z3 says "unsat", and cvc5 does not say "sat". A broken state merely explains."""
    query = proved_query(goal, queries, "brief")
    if query is None and (state := smallest_broken_state(goal, queries, context)):
        return DecidedObligation(goal.name, goal.place, "broken", state=state)
    if query is None and is_patient:
        query = proved_query(goal, queries, "patient")
    if query is None:
        return DecidedObligation(goal.name, goal.place, "open")
    second = _second_opinion(query, CVC5_RESOURCES)
    return DecidedObligation(goal.name, goal.place, "open" if second == "sat" else "proved", second)
