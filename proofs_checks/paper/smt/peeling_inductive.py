"""The peeling lemma as inductive steps, which hold for any number of edges and trials.

XOR treats every bit alike, so an identifier is one arbitrary bit of it.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import z3

from proofs_checks.paper.smt.obligation import Obligation, Term
from proofs_checks.paper.smt.rules import equal, result_of, satisfies
from reference.algorithms import peeling


def _cell(name: str) -> Any:
    return z3.BitVec(f"{name}_xor", 1), z3.Int(f"{name}_count")


def is_stuck(own: Any, blue: Any) -> Term:
    return satisfies(peeling.lone_red_edge, (own, blue), lambda edge: edge is None)


def _sound(own: Any, blue: Any, reds: Term, last_red: Term) -> Term:
    """The invariant of a trial that holds `reds` red edges, the last of them `last_red`."""
    return z3.And(
        reds >= 0,
        own[1] == blue[1] + reds,
        z3.Implies(reds == 0, own[0] == blue[0]),
        z3.Implies(reds == 1, own[0] ^ blue[0] == last_red),
    )


def lone_edge_is_red() -> Iterator[Obligation]:
    own, blue, reds = _cell("own"), _cell("blue"), z3.Int("reds")
    edge: Any = z3.BitVec("edge", 1)
    last = z3.BitVec("last_red", 1)
    sound, add = _sound(own, blue, reds, last), partial(result_of, peeling.with_edge)
    empty = [equal(own, peeling.EMPTY), equal(blue, peeling.EMPTY)]
    yield Obligation("empty", [*empty, reds == 0], sound, decoy_premises=[empty[0], reds == 0])
    after_blue = _sound(add(own, edge), add(blue, edge), reds, last)
    yield Obligation("add-blue", [sound], after_blue, decoy_goal=_sound(add(own, edge), blue, reds, last))
    after_red = _sound(add(own, edge), blue, reds + 1, edge)
    yield Obligation("add-red", [sound], after_red, decoy_goal=_sound(add(own, edge), blue, reds + 1, last))
    right = satisfies(
        peeling.lone_red_edge,
        (own, blue),
        lambda found: reds != 1 if found is None else z3.And(reds == 1, found == last),
    )
    yield Obligation("found-is-red", [sound], right, decoy_premises=[own[1] == blue[1] + reds])


def step_keeps_sketch() -> Iterator[Obligation]:
    """Edges may be added in any order, so any may be taken as the last, and removing it undoes its adding."""
    edges: list[Term] = z3.BitVecs("e f", 1)
    cell, (e, f) = _cell("cell"), edges
    add, remove = partial(result_of, peeling.with_edge), partial(result_of, peeling.without_edge)
    counted = [cell[1] >= 0]
    both = add(add(cell, e), f)
    yield Obligation("any-order", counted, equal(both, add(add(cell, f), e)), equal(both, add(cell, f)))
    yield Obligation(
        "undo", counted, equal(remove(add(cell, e), e), cell), equal(remove(add(cell, e), f), cell)
    )


def stuck_on_stopping_set() -> Iterator[Obligation]:
    own, blue, reds = _cell("own"), _cell("blue"), z3.Int("reds")
    sound, stuck = _sound(own, blue, reds, z3.BitVec("last_red", 1)), is_stuck(own, blue)
    yield Obligation("each-trial", [sound], stuck == (reds != 1), decoy_goal=stuck == (reds == 0))


def stuck_edges_touch_few_trials() -> Iterator[Obligation]:
    """Count the pairs (stuck edge, its trial) once by trials and once by edges."""
    own, blue = _cell("own"), _cell("blue")
    reds, touched, pairs, s, j, trials = z3.Ints("reds touched pairs s j trials")
    by_trials = [2 * touched <= pairs, _sound(own, blue, reds, z3.BitVec("last_red", 1))]
    one_more = 2 * (touched + z3.If(reds > 0, 1, 0)) <= pairs + reds
    yield Obligation("next-trial", [*by_trials, is_stuck(own, blue)], one_more, decoy_premises=by_trials)
    by_edges = pairs <= s * j
    yield Obligation(
        "next-edge", [by_edges, trials <= s], pairs + trials <= s * (j + 1), decoy_premises=[by_edges]
    )
    yield Obligation("together", [by_trials[0], by_edges], touched <= s * j / 2, touched < s * j / 2)


def order_does_not_matter() -> Iterator[Obligation]:
    """No step removes an edge of a stopping subset, so every order ends at the largest such subset."""
    edge, trial = z3.DeclareSort("Edge"), z3.DeclareSort("Trial")
    takes_part = z3.Function("takes_part", edge, trial, z3.BoolSort())
    left, subset = (z3.Function(name, edge, z3.BoolSort()) for name in ("left", "subset"))
    (e, f, peeled), (t, lone_trial) = z3.Consts("e f peeled", edge), z3.Consts("t lone_trial", trial)
    company = z3.Exists([f], z3.And(f != e, subset(f), takes_part(f, t)))
    stopping = z3.ForAll([e, t], z3.Implies(z3.And(subset(e), takes_part(e, t)), company))
    step = [
        z3.ForAll([e], z3.Implies(subset(e), left(e))),
        z3.ForAll([e], z3.And(left(e), takes_part(e, lone_trial)) == (e == peeled)),
    ]
    yield Obligation("step-keeps-subset", [*step, stopping], z3.Not(subset(peeled)), decoy_premises=step)
