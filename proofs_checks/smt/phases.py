"""Obligations on one phase of the orientation, the MIS, the matching and the colouring."""

from collections.abc import Iterator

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
    joins = [z3.And(undecided[u], is_true(mis.mis_joins, own[u], lowest[u])) for u in range(2)]

    def safe(member: list[Term], undecided: list[Term]) -> Term:
        return z3.And(
            *(z3.Implies(member[u], z3.Not(z3.Or(member[1 - u], undecided[1 - u]))) for u in range(2))
        )

    heard_lowest = [
        z3.Implies(undecided[1 - u], is_true(lambda a, b: a <= b, lowest[u], own[1 - u])) for u in range(2)
    ]
    premises = [safe(member, undecided), *(z3.Implies(joins[1 - u], covered[u]) for u in range(2))]
    after = safe(
        [z3.Or(member[u], joins[u]) for u in range(2)],
        [z3.And(undecided[u], z3.Not(joins[u]), z3.Not(covered[u])) for u in range(2)],
    )
    yield Obligation(
        "phase", [*premises, *heard_lowest, own[0][1] != own[1][1]], after, twin_premises=premises
    )


def matching_stays_mutual() -> Iterator[Obligation]:
    """A node hears at most two proposals; a negative id is an empty place."""
    proposal = z3.Function("proposal", z3.IntSort(), z3.IntSort())
    u, v = z3.Ints("u v")
    heard_u, heard_v = z3.IntVector("heard_u", 2), z3.IntVector("heard_v", 2)

    def partner_is(node: Term, heard: list[Term], other: Term) -> Term:
        arguments = proposal(node), heard
        return satisfies(matching.matching_partner, arguments, lambda p: p is not None and p == other)

    premises = [u >= 0, v >= 0, partner_is(u, heard_u, v)]
    premises += [z3.Implies(sender >= 0, proposal(sender) == u) for sender in heard_u]
    arrives = z3.Implies(proposal(u) == v, z3.Or(*(sender == u for sender in heard_v)))
    yield Obligation("phase", [*premises, arrives], partner_is(v, heard_v, u), twin_premises=premises)


def coloring_stays_proper() -> Iterator[Obligation]:
    tail, head, other, color = z3.Ints("tail_draw head_draw other color")
    keeps, unheard = (is_true(coloring.keeps_color, tail, heard) for heard in ([other, head], [other]))
    yield Obligation("same-repetition", [keeps], tail != head, twin_premises=[unheard])
    # A colour that is kept leaves the neighbours' palettes, so it cannot be drawn in a later repetition.
    stays = satisfies(coloring.narrow_palette, ([color], [other, head]), lambda palette: len(palette) == 1)
    yield Obligation("later-repetition", [stays], color != head, color != tail)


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
