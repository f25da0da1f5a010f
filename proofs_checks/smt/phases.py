"""Obligations on one phase of the orientation, the MIS, the matching and the colouring.

The ledger uses `half_leave` and the palette's. The others are released, but `verify` has their place.
"""

from collections.abc import Callable, Iterator, Sequence
from operator import le

import z3

from proofs_checks.claim import require
from proofs_checks.smt.obligation import Obligation, find_model
from proofs_checks.smt.symbolic import Term, is_true, satisfies
from reference.algorithms import coloring, matching, mis, orientation
from reference.model.parameters import Parameters


def half_leave() -> Iterator[Obligation]:
    """Go through the waiting nodes: each brings more than twice the average degree."""
    degree, total, count, waiting, theirs = z3.Ints("degree total count waiting their_degrees")
    heavy = theirs * count >= waiting * (2 * total + 1)
    waits = z3.Not(is_true(orientation.is_active, degree, total, count))
    one_more = (theirs + degree) * count >= (waiting + 1) * (2 * total + 1)
    yield Obligation("next-waiting-node", [heavy, waits], one_more, twin_premises=[heavy])
    sane = [count >= 1, waiting >= 0, theirs >= 0, theirs <= total]
    yield Obligation("fewer-than-half", [heavy, *sane], 2 * waiting < count, 3 * waiting < count)
    yield Obligation("edgeless-leaves", [total >= 0, degree == 0], z3.Not(waits), twin_premises=[total >= 0])


def outdegree_is_bounded() -> Iterator[Obligation]:
    degree, total, count, a, u, v = z3.Ints("degree total count a u v")
    # The `count` nodes that still have edges span at most a·(count − 1) of them.
    premises = [a >= 1, count >= 1, total <= 2 * a * (count - 1)]
    premises.append(is_true(orientation.is_active, degree, total, count))
    yield Obligation("active-degree", premises, degree <= 4 * a - 1, degree <= 4 * a - 2)
    forth, back = is_true(orientation.points_to, u, v, True), is_true(orientation.points_to, v, u, True)
    one_way = z3.And(z3.Xor(forth, back), is_true(orientation.points_to, u, v, False))
    yield Obligation("one-direction", [u != v], one_way, twin_premises=[])


def mis_stays_independent() -> Iterator[Obligation]:
    """Over any edge {0, 1}: a member's neighbour is neither a member nor undecided."""
    member, undecided, covered = (z3.BoolVector(name, 2) for name in ("member", "undecided", "covered"))
    own = [tuple(z3.Ints(f"coin_{u} id_{u}")) for u in range(2)]
    lowest = [tuple(z3.Ints(f"lowest_coin_{u} lowest_id_{u}")) for u in range(2)]

    def safe(member: list[Term], undecided: list[Term]) -> Term:
        return z3.And(
            *(z3.Implies(member[u], z3.Not(z3.Or(member[1 - u], undecided[1 - u]))) for u in range(2))
        )

    def phase(name: str, heard: Sequence[Term | None]) -> Obligation:
        joins = [z3.And(undecided[u], is_true(mis.mis_joins, own[u], heard[u])) for u in range(2)]
        # An undecided neighbour makes a node hear a priority, and none above that neighbour's.
        delivered = [
            z3.Implies(undecided[1 - u], heard[u] is not None and is_true(le, heard[u], own[1 - u]))
            for u in range(2)
        ]
        premises = [safe(member, undecided), *(z3.Implies(joins[1 - u], covered[u]) for u in range(2))]
        after = safe(
            [z3.Or(member[u], joins[u]) for u in range(2)],
            [z3.And(undecided[u], z3.Not(joins[u]), z3.Not(covered[u])) for u in range(2)],
        )
        return Obligation(
            name, [*premises, *delivered, own[0][1] != own[1][1]], after, twin_premises=premises
        )

    yield phase("phase", lowest)
    # A node that hears nothing has no undecided neighbour, so either answer is safe. Only joining ends it.
    alone, outranked = (is_true(mis.mis_joins, own[0], heard) for heard in (None, lowest[0]))
    yield Obligation("alone-joins", [], alone, outranked)
    yield phase("phase-one-hears-nothing", [None, lowest[1]])
    yield phase("phase-both-hear-nothing", [None, None])


class _List:
    """A list of any integers, of any length from `least` to `most`."""

    def __init__(self, name: str, least: int, most: int) -> None:
        self._items, self._length = z3.IntVector(name, most), z3.Int(f"{name}_length")
        self._lengths = range(least, most + 1)

    def has(self, property: Callable[[list[Term]], Term]) -> Term:
        return z3.Or(*(z3.And(self._length == k, property(self._items[:k])) for k in self._lengths))

    def holds(self, item: Term) -> Term:
        return self.has(lambda items: z3.Or(False, *(other == item for other in items)))


def matching_stays_mutual(most: int = 2) -> Iterator[Obligation]:
    """Each node hears up to `most` proposals."""
    proposal = z3.Function("proposal", z3.IntSort(), z3.IntSort())
    u, v = z3.Ints("u v")
    heard_u, heard_v = _List("heard_u", 0, most), _List("heard_v", 0, most)

    def partner_is(proposed_to: Term | None, heard: _List, other: Term) -> Term:
        def is_other(partner: Term | None) -> Term:
            return partner is not None and partner == other

        return heard.has(
            lambda senders: satisfies(matching.matching_partner, (proposed_to, senders), is_other)
        )

    genuine = heard_u.has(lambda senders: z3.And(True, *(proposal(sender) == u for sender in senders)))
    premises = [genuine, partner_is(proposal(u), heard_u, v)]
    arrives = z3.Implies(proposal(u) == v, heard_v.holds(u))
    yield Obligation(
        "phase", [*premises, arrives], partner_is(proposal(v), heard_v, u), twin_premises=premises
    )
    silent, proposing = (z3.Not(partner_is(to, heard_u, v)) for to in (None, proposal(u)))
    yield Obligation("no-proposal", [], silent, proposing)


def coloring_stays_proper(most: int = 2) -> Iterator[Obligation]:
    """Over any edge. A node hears up to `most` colours, and has up to `most` in its palette."""
    tail, head = z3.Ints("tail_draw head_draw")
    heard, palette = _List("heard", 1, most), _List("palette", 1, most)
    keeps = heard.has(lambda colors: is_true(coloring.keeps_color, tail, colors))
    yield Obligation("same-repetition", [keeps, heard.holds(head)], tail != head, twin_premises=[keeps])

    # A colour that is kept leaves the neighbours' palettes for good, so no later repetition draws it.
    def stays(colors: list[Term], taken: list[Term]) -> Term:
        return satisfies(
            coloring.narrow_palette, (colors, taken), lambda left: z3.Or(False, *(c == tail for c in left))
        )

    drawn = palette.has(lambda colors: heard.has(lambda taken: stays(colors, taken)))
    goal = z3.And(tail != head, palette.holds(tail))
    yield Obligation("later-repetition", [drawn, heard.holds(head)], goal, twin_premises=[drawn])


def _is_palette_size(size: Term, epsilon: Term, bound: Term) -> Term:
    least = 2 * (1 + epsilon) * z3.ToReal(bound)
    return z3.And(size >= 1, z3.ToReal(size) >= least, z3.Or(size == 1, z3.ToReal(size) - 1 < least))


def palette_never_empties() -> Iterator[Obligation]:
    """Only neighbours on the same or a higher level are coloured earlier, at most â of each."""
    size, bound, same, higher, taken, rivals = z3.Ints("size bound same higher taken rivals")
    epsilon = z3.Real("epsilon")
    premises = [_is_palette_size(size, epsilon, bound), bound >= 0, same <= bound, higher <= bound]
    premises += [rivals >= 0, taken + rivals <= same + higher]
    goal = size - taken > rivals
    yield Obligation("colours-left", [*premises, epsilon > 0], goal, twin_premises=[*premises, epsilon == 0])


def replay_palettes() -> int:
    size = z3.Int("size")
    cases = [(epsilon, bound) for epsilon in ("0.01", "0.1", "0.5", "2") for bound in (0, 1, 5, 50)]
    for epsilon, bound in cases:
        wanted = find_model([_is_palette_size(size, z3.RealVal(epsilon), z3.IntVal(bound))])[size].as_long()
        actual = Parameters(epsilon=float(epsilon)).palette_size(bound)
        require(actual == wanted, f"at ε = {epsilon} and â = {bound} the palette has {actual}, not {wanted}")
    return len(cases)
