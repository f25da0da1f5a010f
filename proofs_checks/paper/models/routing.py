"""A model of `route`, for combining and for spreading. A state is that at the head of its loop.

A cell is a column on a level, and levels count from the one where packets start. Of the packets, the model
knows only which queues hold any, and follows one input of one group: it counts how often that input is
contained in the group's packet at each place. As the input is arbitrary, the counts say what every aggregate
consists of.
"""

from collections.abc import Callable, Mapping

import z3

from proofs_checks.paper.models.logic import Finite, ModelLemma, Real, State, without
from proofs_checks.paper.smt.obligation import Term

STRAIGHT, CROSS = EDGES = 0, 1

# What is fixed for a run: the column `across` a cell's cross edge, whether the followed group `uses` an edge
# of a cell, and how often the input is `given` to a column.
SETTING = {"across": "pip", "uses": "piib", "given": "pi"}

FIELDS = {
    "open": "pi",  # The levels before it have sent their tokens.
    "done": "pb",
    "token": "pib",  # The token over the cross edge has come.
    "incoming": "pib",
    "queued": "piib",
    # Copies of the input that have just come, wait for an edge, have passed it, and have reached the last
    # level.
    "fresh": "pii",
    "held": "piii",
    "passed": "piii",
    "arrived": "pi",
}

# In a round: whether an edge carries a packet, and whether that is the followed group's.
MOVES = {"sent": "piib", "followed": "piib"}

Clauses = Mapping[str, Term]


def initially(L: Real, x: State, s: State) -> Clauses:
    def cell(c: Term, level: Term) -> Term:
        edges = (
            L.all(L.no(s.queued(c, level, e)), s.held(c, level, e) == 0, s.passed(c, level, e) == 0)
            for e in EDGES
        )
        return L.all(*edges, s.fresh(c, level) == L.choose(level == 0, x.given(c), 0))

    return {
        "all-open": L.every(
            lambda c: L.all(s.open(c) == 0, L.no(s.done(c)), s.arrived(c) == 0, x.given(c) >= 0)
        ),
        "no-tokens": L.every_cell(lambda c, level: s.token(c, level) == (level == 0)),
        "all-on-the-first-level": L.all(
            L.every_cell(cell),
            L.every_cell(lambda c, level: L.implies(s.incoming(c, level), level == 0)),
            L.every(lambda c: L.implies(x.given(c) > 0, s.incoming(c, 0))),
        ),
    }


def step(L: Real, x: State, s: State, m: State, t: State) -> Clauses:
    """One round leads from s to t by the moves m."""

    def stops(c: Term) -> Term:
        return L.any(s.done(c), L.all(s.open(c) == L.d, s.token(c, L.d)))

    def closes(c: Term) -> Term:
        """It sends the tokens of its open level."""
        return L.all(L.no(stops(c)), s.token(c, s.open(c)), *(L.no(t.queued(c, s.open(c), e)) for e in EDGES))

    def queue(c: Term, level: Term, e: int) -> Term:
        before, after, sent = s.queued(c, level, e), t.queued(c, level, e), m.sent(c, level, e)
        may_send = L.all(level < L.d, L.no(stops(c)), L.any(before, s.incoming(c, level)))
        never_idles = L.implies(L.any(before, after), sent)
        return L.all(L.implies(sent, may_send), L.choose(stops(c), after == before, never_idles))

    def carried(c: Term, level: Term, e: int) -> Term:
        return t.passed(c, level, e) - s.passed(c, level, e)

    def copies(c: Term, level: Term, e: int) -> Term:
        joins = L.all(level < L.d, L.no(s.done(c)), x.uses(c, level, e))
        waiting = s.held(c, level, e) + L.choose(joins, s.fresh(c, level), 0)
        leaves = L.all(m.sent(c, level, e), m.followed(c, level, e))
        return L.all(
            carried(c, level, e) == L.choose(leaves, waiting, 0),
            t.held(c, level, e) == waiting - carried(c, level, e),
            L.implies(t.held(c, level, e) > 0, t.queued(c, level, e)),
        )

    def arrivals(c: Term, level: Term) -> Term:
        other = x.across(c, level - 1)
        return L.all(
            t.incoming(c, level) == L.any(m.sent(c, level - 1, STRAIGHT), m.sent(other, level - 1, CROSS)),
            t.fresh(c, level) == carried(c, level - 1, STRAIGHT) + carried(other, level - 1, CROSS),
            t.token(c, level) == L.any(s.token(c, level), L.all(closes(other), s.open(other) == level - 1)),
        )

    return {
        "returns-with-both-tokens": L.every(lambda c: t.done(c) == stops(c)),
        "closes-an-empty-level": L.every(lambda c: t.open(c) == s.open(c) + L.choose(closes(c), 1, 0)),
        "edges-never-idle": L.every_cell(lambda c, level: L.all(*(queue(c, level, e) for e in EDGES))),
        "packets-keep-their-inputs": L.every_cell(
            lambda c, level: L.all(*(copies(c, level, e) for e in EDGES))
        ),
        "the-last-level-keeps-all": L.every(
            lambda c: t.arrived(c) == s.arrived(c) + L.choose(s.done(c), 0, s.fresh(c, L.d))
        ),
        "what-is-sent-arrives": L.all(
            L.every(lambda c: L.all(L.no(t.incoming(c, 0)), t.fresh(c, 0) == 0, t.token(c, 0))),
            L.every_cell(lambda c, level: L.implies(level > 0, arrivals(c, level))),
        ),
    }


def _is_empty(L: Real, s: State, c: Term, level: Term) -> Term:
    return L.no(L.any(s.incoming(c, level), *(s.queued(c, level, e) for e in EDGES)))


def _received(L: Real, x: State, s: State, c: Term, level: Term) -> Term:
    over_edges = s.passed(c, level - 1, STRAIGHT) + s.passed(x.across(c, level - 1), level - 1, CROSS)
    return L.choose(level == 0, x.given(c), over_edges)


def invariant(L: Real, x: State, s: State) -> Clauses:
    def in_packets(c: Term, level: Term) -> Term:
        fresh, held = s.fresh(c, level), [(s.held(c, level, e), s.queued(c, level, e)) for e in EDGES]
        places = [(fresh, s.incoming(c, level)), *held]
        return L.all(*(L.all(count >= 0, L.implies(count > 0, occupied)) for count, occupied in places))

    def conserved(c: Term, level: Term) -> Term:
        taken_in = _received(L, x, s, c, level) - s.fresh(c, level)
        onwards = (
            s.held(c, level, e) + s.passed(c, level, e) == L.choose(x.uses(c, level, e), taken_in, 0)
            for e in EDGES
        )
        return L.choose(level == L.d, s.arrived(c) == taken_in, L.all(*onwards))

    def closed_levels(holds: Callable[[Term, Term], Term]) -> Term:
        return L.every_cell(lambda c, level: L.implies(level < s.open(c), holds(c, level)))

    return {
        "in-range": L.every(
            lambda c: L.all(
                s.open(c) >= 0, s.open(c) <= L.d, s.token(c, 0), *(L.no(s.queued(c, L.d, e)) for e in EDGES)
            )
        ),
        "tokens-mean-closed": L.every_cell(
            lambda c, level: L.implies(
                level > 0, s.token(c, level) == (s.open(x.across(c, level - 1)) >= level)
            )
        ),
        "closed-levels-have-tokens": closed_levels(s.token),
        "closed-levels-hold-nothing": closed_levels(
            lambda c, level: L.no(L.any(*(s.queued(c, level, e) for e in EDGES)))
        ),
        "closed-levels-get-nothing": closed_levels(lambda c, level: L.no(s.incoming(c, level))),
        "done-means-closed": L.every(
            lambda c: L.implies(s.done(c), L.all(s.open(c) == L.d, s.token(c, L.d), L.no(s.incoming(c, L.d))))
        ),
        "inputs-lie-in-packets": L.every_cell(in_packets),
        "conserved": L.every_cell(conserved),
    }


# For each clause of the invariant, a rule without which a step does not keep it.
_NEEDS = {
    "in-range": "closes-an-empty-level",
    "tokens-mean-closed": "what-is-sent-arrives",
    "closed-levels-have-tokens": "closes-an-empty-level",
    "closed-levels-hold-nothing": "edges-never-idle",
    "closed-levels-get-nothing": "edges-never-idle",
    "done-means-closed": "returns-with-both-tokens",
    "inputs-lie-in-packets": "packets-keep-their-inputs",
    "conserved": "the-last-level-keeps-all",
}
_COUNTING = "inputs-lie-in-packets", "conserved", "packets-keep-their-inputs", "the-last-level-keeps-all"


def theorems(L: Finite) -> dict[str, ModelLemma]:
    x, s, m, t = L.state("", SETTING), L.state("", FIELDS), L.state("", MOVES), L.state("next_", FIELDS)
    if isinstance(L.d, int):
        x.across = lambda column, level: column ^ (1 << level) if level >= 0 else column
    start, rules, holds = initially(L, x, s), step(L, x, s, m, t), invariant(L, x, s)
    sized = L.all(L.d >= 0)
    now, moving = [sized, *holds.values()], [sized, *holds.values(), *rules.values()]
    found = {
        "at-first": ModelLemma([sized, *start.values()], L.all(*holds.values()), without(start, "no-tokens"))
    }
    for name, kept in invariant(L, x, t).items():
        # The tokens do not depend on what the packets hold, and the solver is better off without that.
        premises = moving if name in _COUNTING else [sized, *without({**holds, **rules}, *_COUNTING)]
        found[f"keeps-{name}"] = ModelLemma(premises, kept, [*now, *without(rules, _NEEDS[name])])

    left_behind = L.every_cell(lambda c, level: L.implies(s.done(c), _is_empty(L, s, c, level)))
    found["none-left-behind"] = ModelLemma(now, left_behind, without(holds, "closed-levels-hold-nothing"))

    # That it cannot make such progress for ever, as packets are finite, is not part of the model.
    def progresses(c: Term) -> Term:
        slowest = L.all(L.no(s.done(c)), L.every(lambda other: s.open(c) <= s.open(other)))
        return L.implies(
            slowest, L.any(t.done(c), t.open(c) > s.open(c), *(m.sent(c, s.open(c), e) for e in EDGES))
        )

    found["no-deadlock"] = ModelLemma(
        moving, L.every(progresses), [*now, *without(rules, "edges-never-idle")]
    )

    # `due` is the number of routes from where the input was given. By induction on the level, each cell has
    # received as many copies in the end, and so has the last level's result.
    due, level = L.state("", {"due": "pii"}).due, 1 if isinstance(L.d, int) else z3.Int("level")

    def routes(c: Term) -> Term:
        feeders = (c, STRAIGHT), (x.across(c, level - 1), CROSS)
        return due(c, level) == sum(
            L.choose(x.uses(f, level - 1, e), due(f, level - 1), 0) for f, e in feeders
        )

    def as_due(level: Term) -> Term:
        return L.every(lambda c: _received(L, x, s, c, level) == due(c, level))

    ended = L.every(s.done)
    below = [L.all(level > 0, level <= L.d), L.every(routes), as_due(level - 1)]
    found["each-level-gets-its-due"] = ModelLemma([*now, *below, ended], as_due(level), [*now, *below])
    results = L.every(lambda c: s.arrived(c) == due(c, L.d))
    found["each-result-is-its-due"] = ModelLemma([*now, as_due(L.d), ended], results, [*now, as_due(L.d)])
    return found
