"""Bounds on the chance that a right run fails, for one graph and one set of constants.

Coins and pseudo-random functions count as truly random. The ledger's `luck-…` entries check that real runs
use the constants and the randomness that these bounds count on.
"""

import math
from typing import Any, NamedTuple

from invariants.degeneracy import degeneracy
from reference.model.graph import Graph, butterfly_dimension, log_n
from reference.model.parameters import Parameters
from reference.primitives.hash_families import FIELD_BITS

# Smaller bounds are rounded up to this one, so that 0 means impossible.
_LEAST = 1e-300


class Risk(NamedTuple):
    """`bound` is None where no bound below 1 is known, and `remark` then says why."""

    source: str
    bound: float | None
    per: str
    remark: str


def risks(graph: Graph, parameters: Parameters) -> list[Risk]:
    n, degree = graph.n, max(map(len, graph.adjacency), default=0)
    weights = [weight for _, _, weight in graph.edges]
    # The degeneracy is at least the arboricity.
    red_edges = min(degree, 4 * degeneracy(graph).value - 1) if degree else 0
    return [
        sketches(n, max(weights, default=0), parameters),
        identification(n, red_edges, parameters),
        overflow(n, parameters),
        Risk("ties", 0.0, "run", "a run fails by a tie between random reals; ids break them all"),
        Risk("slowness", None, "run", "the limits that `run` checks are below those that `prove` derives"),
    ]


def _risk(source: str, bound: float, per: str, event: str, otherwise: str) -> Risk:
    return Risk(source, bound, per, event) if bound < 1 else Risk(source, None, per, otherwise)


def _power(exponent: float) -> float:
    return max(_LEAST, 2.0 ** min(0, exponent))


def sketches(n: int, max_weight: int, parameters: Parameters) -> Risk:
    """A component survives a phase with probability 3/4, so all phases have 4n searches in expectation."""
    trials = parameters.parity_trials(n)
    cancels = _power(-trials)
    if parameters.hash_family == "polynomial":
        # The random point may also be a root of the cut's polynomial.
        cancels += math.ceil(trials / FIELD_BITS) * _power(2 * log_n(n) - FIELD_BITS)
    tests = 4 * n * ((max_weight * n * n - 1).bit_length() + 1) if max_weight else 0
    event = f"the MST misses an edge in all {trials} trials"
    return _risk("sketches", tests * cancels, "run", event, f"{trials} trials are too few for a bound")


def log_of_peeling_failure(s: Any, k: Any, log_s: Any, log_k: Any, log_q: Any) -> Any:
    """The peeling lemma's 2(2sk/q)^((s−2)k/2), as a logarithm to base 2, on numbers or on terms."""
    return 1 + (s - 2) * k / 2 * (1 + log_s + log_k - log_q)


def identification(n: int, red_edges: int, parameters: Parameters) -> Risk:
    """A node fails if the first step leaves it more than λ edges, or leaves it some and the second fails."""
    logs = log_n(n)

    def stuck(p: int, k: int, s: int, q: int) -> float:
        if p < max(k, 2):  # An edge alone is always found.
            return 0
        independent = parameters.hash_family != "polynomial" or p <= 2 * logs
        if s < 4 or q < 4 * math.e * s * p or not independent:
            return 1
        return _power(log_of_peeling_failure(s, k, math.log2(s), math.log2(k), math.log2(q)))

    def fails(p: int) -> float:
        first, second = parameters.first_step(n, p), parameters.second_step(n)
        return stuck(p, logs + 1, *first) + max(
            _LEAST * (p > 1), stuck(p, 1, *first) * stuck(min(p, logs), 1, *second)
        )

    # q follows the d* of the run, which may be anything up to `red_edges`.
    bound = n * max(map(fails, range(red_edges + 1)))
    otherwise = "the peeling lemma needs s ≥ 4, q ≥ 4esp, and functions that are independent on p red edges"
    return _risk("identification", bound, "run", "the orientation's second step leaves a red edge", otherwise)


def reaches(mean: float, count: int) -> float:
    """Chernoff's bound on a sum of independent indicators: e^(−μ)·(eμ/k)^k."""
    return _power((count - mean + count * math.log(mean / count)) / math.log(2)) if count > mean else 1


def transfer_overflow(n: int, room: int) -> float:
    """That some node sends or gets more than `room` messages in one round of an injection or a delivery."""
    return 2 * n * reaches(n * log_n(n) / 2 ** butterfly_dimension(n), room + 1)


def overflow(n: int, parameters: Parameters) -> Risk:
    """The kinds of round are those that the ledger's `orientation-capacity` lists."""
    event = "a node sends or is sent more than its capacity"
    if parameters.hash_family == "polynomial":
        return Risk("overflow", None, "round", "this family is not independent enough for Chernoff's bound")
    if parameters.knowledge == "contacts":
        return Risk(
            "overflow", None, "round", "no bound is derived for the overlay, or for letters on its ring"
        )
    n = max(n, 2)
    capacity, dimension = parameters.capacity(n), butterfly_dimension(n)
    room = capacity - dimension - 1  # A barrier may share the round.
    stage_3 = 3 * n * reaches(1, capacity // 3 + 1)
    to_the_roots = n * reaches(2, room + 1)
    bound = max(transfer_overflow(n, room), stage_3, to_the_roots) if room >= 2 * dimension else 1
    return _risk("overflow", bound, "round", event, f"a capacity of {capacity} is too small for a bound")
