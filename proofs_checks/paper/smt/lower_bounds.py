"""The counting steps of Section 1's lower bounds. A token is learnt only from a message that holds it."""

from collections.abc import Iterator

import z3

from proofs_checks.paper.smt.obligation import Obligation

_n, _log_n, _factor, _rounds = z3.Reals("n log_n factor rounds")
_CAPACITY = _factor * _log_n
_MODEL = [_factor >= 1, _log_n >= 1, _rounds >= 0]


def gossip_takes_long() -> Iterator[Obligation]:
    """One node must learn n − 1 tokens, and a message holds at most `packed` of them."""
    packed, learnt, received, more = z3.Reals("packed learnt received more")
    so_far = [*_MODEL, packed >= 1, learnt <= _rounds * _CAPACITY * packed]
    one_round = [*so_far, more <= received * packed]
    yield Obligation(
        "one-more-round",
        [*one_round, received <= _CAPACITY],
        learnt + more <= (_rounds + 1) * _CAPACITY * packed,
        decoy_premises=one_round,
    )
    least = (_n - 1) / (_factor * packed * _log_n)
    yield Obligation("at-the-end", [*so_far, learnt >= _n - 1], _rounds >= least, decoy_goal=_rounds > least)


def broadcast_takes_long() -> Iterator[Obligation]:
    """`power` is (capacity + 1) to the number of rounds so far."""
    informed, power, told = z3.Reals("informed power told")
    premises = [*_MODEL, informed >= 1, informed <= power, told <= informed * _CAPACITY]
    goal = informed + told <= power * (_CAPACITY + 1)
    yield Obligation("one-more-round", premises, goal, decoy_goal=informed + told <= power * _CAPACITY)
    base = _CAPACITY + 1
    yield Obligation(
        "the-base", _MODEL, base <= (_factor + 1) * _log_n, decoy_goal=base < (_factor + 1) * _log_n
    )
    # The logarithms of n ≤ base^rounds, and of the bound on the base.
    exact_log_n, log_base, log_factor, log_log_n = z3.Reals("exact_log_n log_base log_factor log_log_n")
    premises = [_rounds >= 0, log_factor >= 1, log_log_n >= 0, log_base <= log_factor + log_log_n]
    premises.append(exact_log_n <= _rounds * log_base)
    least = exact_log_n / (log_factor + log_log_n)
    yield Obligation("at-the-end", premises, _rounds >= least, decoy_goal=_rounds > least)
