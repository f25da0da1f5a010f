"""The peeling lemma on whole sketches of m edges and q trials, with any incidence and any colouring."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import permutations
from typing import Any

import z3

from proofs_checks.paper.claim import require
from proofs_checks.paper.smt.obligation import Obligation, Term, find_model
from proofs_checks.paper.smt.peeling_inductive import is_stuck
from proofs_checks.paper.smt.rules import either, equal, result_of, satisfies
from reference.algorithms import peeling


class _Sketch:
    """`trials[t][e]` says whether edge e takes part in trial t."""

    def __init__(self, m: int, q: int) -> None:
        self.edges = range(m)
        self.ids: list[Term] = [z3.BitVec(f"id_{e}", 1) for e in self.edges]
        self.red = z3.BoolVector("red", m)
        self.blue = [z3.Not(red) for red in self.red]
        self.trials = [z3.BoolVector(f"in_{t}", m) for t in range(q)]

    def cell(self, members: Sequence[Term]) -> Any:
        # One spare bit, so that no count wraps round.
        cell: Any = z3.BitVecVal(0, 1), z3.BitVecVal(0, len(self.edges).bit_length() + 1)
        for member, id in zip(members, self.ids, strict=True):
            cell = either(member, result_of(peeling.with_edge, cell, id), cell)
        return cell

    def cells(self, trial: Sequence[Term]) -> tuple[Any, Any]:
        return self.cell(trial), self.cell(_both(trial, self.blue))


def _both(left: Sequence[Term], right: Sequence[Term]) -> list[Term]:
    return [z3.And(a, b) for a, b in zip(left, right, strict=True)]


def _alone(members: Sequence[Term], e: int) -> Term:
    return z3.And(members[e], *(z3.Not(member) for f, member in enumerate(members) if f != e))


def _has_lone(members: Sequence[Term]) -> Term:
    return z3.Or(*(_alone(members, e) for e in range(len(members))))


def lone_edge_is_red(m: int) -> Iterator[Obligation]:
    sketch = _Sketch(m, 1)
    [trial] = sketch.trials
    own, blue = sketch.cells(trial)
    reds = _both(trial, sketch.red)

    def is_red(found: Term) -> Term:
        return found is not None and z3.Or(*_both(reds, [id == found for id in sketch.ids]))

    goal = satisfies(peeling.lone_red_edge, (own, blue), is_red)
    yield Obligation("found-is-red", [own[1] == blue[1] + 1], goal, decoy_premises=[own[1] == blue[1] + 2])


def step_keeps_sketch(m: int, q: int) -> Iterator[Obligation]:
    """An edge is found in trial 0. By symmetry, trials 0 and q − 1 stand for all that are updated."""
    sketch = _Sketch(m, q)
    peeled = [_alone(_both(sketch.trials[0], sketch.red), e) for e in sketch.edges]
    own, blue = sketch.cells(sketch.trials[0])

    def keeps(found: Term, updating: bool) -> Term:
        if found is None:
            return False
        goals = []
        for trial in (sketch.trials[0], sketch.trials[-1]):
            before = sketch.cell(trial)
            touched = z3.And(updating, z3.Or(*_both(trial, peeled)))
            after = either(touched, result_of(peeling.without_edge, before, found), before)
            goals.append(equal(after, sketch.cell(_both(trial, [z3.Not(p) for p in peeled]))))
        return z3.And(*goals)

    goal = satisfies(peeling.lone_red_edge, (own, blue), lambda found: keeps(found, updating=True))
    decoy = satisfies(peeling.lone_red_edge, (own, blue), lambda found: keeps(found, updating=False))
    yield Obligation("step", [own[1] == blue[1] + 1], goal, decoy)


def stuck_on_stopping_set(m: int, q: int) -> Iterator[Obligation]:
    sketch = _Sketch(m, q)
    stuck = z3.And(*(is_stuck(*sketch.cells(trial)) for trial in sketch.trials))
    stopping = z3.Not(z3.Or(*(_has_lone(_both(trial, sketch.red)) for trial in sketch.trials)))
    yield Obligation("stuck-implies-stopping", [stuck], stopping, z3.Not(z3.Or(*sketch.red)))
    yield Obligation("stopping-implies-stuck", [stopping], stuck, decoy_premises=[])


def stuck_edges_touch_few_trials(m: int, q: int) -> Iterator[Obligation]:
    reds = z3.BoolVector("red_in_trial", m)
    yield Obligation(
        "one-trial",
        [z3.Not(_has_lone(reds)), z3.Or(*reds)],
        z3.Or(*(z3.And(reds[e], reds[f]) for e in range(m) for f in range(e))),
        decoy_premises=[z3.Or(*reds)],
    )
    # Double counting needs no integrality. `allowance[e]` is s for a stuck edge and 0 for any other.
    pairs = [z3.RealVector(f"pair_{t}", m) for t in range(q)]
    touched, allowance = z3.RealVector("touched", q), z3.RealVector("allowance", m)
    premises = [z3.Sum(pairs[t]) >= 2 * touched[t] for t in range(q)]
    premises += [z3.Sum([row[e] for row in pairs]) <= allowance[e] for e in range(m)]
    twice, total = 2 * z3.Sum(touched), z3.Sum(allowance)
    yield Obligation("double-counting", premises, twice <= total, twice < total)


def order_does_not_matter(m: int, q: int) -> Iterator[Obligation]:
    sketch, subset = _Sketch(m, q), z3.BoolVector("subset", m)
    within = [z3.Implies(subset[e], sketch.red[e]) for e in sketch.edges] + [z3.Or(*subset)]
    stopping = [z3.Not(_has_lone(_both(trial, subset))) for trial in sketch.trials]
    # By symmetry, the step is taken in trial 0.
    peelable = [_alone(_both(sketch.trials[0], sketch.red), e) for e in sketch.edges]
    kept = z3.Not(z3.Or(*_both(subset, peelable)))
    yield Obligation("step-keeps-subset", within + stopping, kept, decoy_premises=within)


def _peelable(sketch: _Sketch, left: Sequence[Term]) -> list[Term]:
    return [z3.Or(*(_alone(_both(trial, left), e) for trial in sketch.trials)) for e in sketch.edges]


@cache
def _instances() -> list[tuple[dict[int, list[int]], set[int], set[int]]]:
    """(trials by edge, red edges, stuck edges), built by Z3 to peel in so many waves and leave so many."""
    sketch = _Sketch(6, 4)
    waves = [sketch.red]
    for _ in range(4):
        waves.append(_both(waves[-1], [z3.Not(p) for p in _peelable(sketch, waves[-1])]))
    instances = []
    for depth, stuck in ((1, 0), (2, 0), (3, 0), (0, 2), (1, 2), (2, 2), (1, 3)):
        sizes = [z3.Sum([z3.If(left, 1, 0) for left in wave]) for wave in waves]
        wanted = [sizes[depth] == stuck, sizes[depth + 1] == stuck, z3.Or(*sketch.blue)]
        wanted += [sizes[wave] > sizes[wave + 1] for wave in range(depth)]
        wanted += [z3.Or(*(trial[e] for trial in sketch.trials)) for e in sketch.edges]
        model = find_model(wanted)
        red, left, *trials = (
            {8 + e for e in sketch.edges if z3.is_true(model.eval(terms[e], model_completion=True))}
            for terms in (sketch.red, waves[depth], *sketch.trials)
        )
        edges = {8 + e: [t for t, trial in enumerate(trials) if 8 + e in trial] for e in sketch.edges}
        instances.append((edges, red, left))
    return instances


def replay_peeling() -> int:
    """The real `peel` must agree with the solver, whatever the order of the trials."""
    replayed = 0
    for edges, red, left in _instances():
        own = peeling.sketch_of(edges, edges.__getitem__)
        blue = peeling.sketch_of(set(edges) - red, edges.__getitem__)
        for order in permutations(own):
            found, complete = peeling.peel({t: own[t] for t in order}, blue, edges.__getitem__)
            agrees = (sorted(found), complete) == (sorted(red - left), not left)
            require(agrees, f"with the trials {edges} and the red edges {red}, peel finds {found}")
            replayed += 1
    return replayed
