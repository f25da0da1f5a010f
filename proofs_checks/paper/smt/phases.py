"""Obligations on one phase of the orientation and of the colouring."""

from collections.abc import Iterator

import z3

from proofs_checks.paper.claim import require
from proofs_checks.paper.smt.obligation import Obligation, Term, find_model
from proofs_checks.paper.smt.rules import is_true
from reference.algorithms import orientation
from reference.model.parameters import Parameters


def half_leave() -> Iterator[Obligation]:
    """Go through the waiting nodes: each brings more than twice the average degree."""
    degree, total, count, waiting, theirs = z3.Ints("degree total count waiting their_degrees")
    heavy = theirs * count >= waiting * (2 * total + 1)
    waits = z3.Not(is_true(orientation.is_active, degree, total, count))
    one_more = (theirs + degree) * count >= (waiting + 1) * (2 * total + 1)
    yield Obligation("next-waiting-node", [heavy, waits], one_more, decoy_premises=[heavy])
    sane = [count >= 1, waiting >= 0, theirs >= 0, theirs <= total]
    yield Obligation("fewer-than-half", [heavy, *sane], 2 * waiting < count, 3 * waiting < count)
    yield Obligation("edgeless-leaves", [total >= 0, degree == 0], z3.Not(waits), decoy_premises=[total >= 0])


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
    yield Obligation("colours-left", [*premises, epsilon > 0], goal, decoy_premises=[*premises, epsilon == 0])


def replay_palettes() -> int:
    size = z3.Int("size")
    cases = [(epsilon, bound) for epsilon in ("0.01", "0.1", "0.5", "2") for bound in (0, 1, 5, 50)]
    for epsilon, bound in cases:
        wanted = find_model([_is_palette_size(size, z3.RealVal(epsilon), z3.IntVal(bound))])[size].as_long()
        actual = Parameters(epsilon=float(epsilon)).palette_size(bound)
        require(actual == wanted, f"at ε = {epsilon} and â = {bound} the palette has {actual}, not {wanted}")
    return len(cases)
