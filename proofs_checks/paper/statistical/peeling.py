"""The exact probability that peeling fails, against the lemma of Section 4.1 and against the real code."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache

from proofs_checks.paper.claim import Depth, Outcome, require
from reference.algorithms import peeling
from reference.model.randomness import splitmix

FALSE_ALARM_RATE = 1e-6


def _stuck(trials: tuple[int, ...], edges: int) -> int:
    """The size of the largest stopping set. A trial is the bit set of its edges."""
    left = (1 << edges) - 1
    while lone := [trial & left for trial in trials if (trial & left).bit_count() == 1]:
        left &= ~lone[0]
    return left.bit_count()


@cache
def _patterns(edges: int, hashes: int) -> Counter[tuple[int, int]]:
    """How many ways the hash values can coincide, by (trials used, edges stuck). It does not depend on q."""
    ways: Counter[tuple[int, ...]] = Counter({(): 1})
    for edge in range(edges):
        for _ in range(hashes):
            following: Counter[tuple[int, ...]] = Counter()
            for trials, count in ways.items():
                for place, trial in enumerate((*trials, 0)):
                    following[tuple(sorted((*trials[:place], trial | 1 << edge, *trials[place + 1 :])))] += (
                        count
                    )
            ways = following
    patterns: Counter[tuple[int, int]] = Counter()
    for trials, count in ways.items():
        patterns[len(trials), _stuck(trials, edges)] += count
    return patterns


def failure_probability(p: int, s: int, q: int, k: int = 1) -> Fraction:
    """That at least k of p red edges stay unidentified, with s random functions into q trials."""
    failing = sum(
        count * math.perm(q, used) for (used, stuck), count in _patterns(p, s).items() if stuck >= k
    )
    return Fraction(failing, q ** (p * s))


def lemma_bounds_exact_failure(depth: Depth) -> Outcome:
    # The largest s for each p. The patterns multiply with both, and (4, 6) already takes minutes.
    most_hashes = {1: 5, 2: 5, 3: 5} if depth == "quick" else {1: 7, 2: 7, 3: 7, 4: 4}
    closest = 0.0
    for p, most in most_hashes.items():
        for s in range(4, most + 1):
            least = math.ceil(4 * math.e * s * p)
            for q in range(least, 2 * least + 1):
                for k in range(1, p + 1):
                    # Squared, so that the half in the exponent stays rational.
                    share = failure_probability(p, s, q, k) ** 2 / (
                        4 * Fraction(2 * s * k, q) ** ((s - 2) * k)
                    )
                    require(
                        share <= 1, f"the exact probability exceeds the bound at p, s, q, k = {p, s, q, k}"
                    )
                    closest = max(closest, math.sqrt(share))
    sizes = ", ".join(f"{most} at p = {p}" for p, most in most_hashes.items())
    scope = f"exact, for k ≤ p, q from ⌈4esp⌉ to twice that, and s from 4 up to {sizes}"
    scope += "; with truly random functions, on a model of stopping sets and not the real peel"
    return Outcome("checked", scope, {"largest_share_of_limit": closest})


def _fails(seed: int, p: int, s: int, q: int) -> bool:
    def trials_of(edge: int) -> set[int]:
        return {splitmix(splitmix(seed, j), edge) % q for j in range(s)}

    own, blue = peeling.sketch_of(range(p + 2), trials_of), peeling.sketch_of((p, p + 1), trials_of)
    return sorted(peeling.peel(own, blue, trials_of).red) != list(range(p))


def real_rate_is_exact_rate(depth: Depth) -> Outcome:
    samples, cases = 4000 if depth == "quick" else 100_000, ((3, 4, 8), (3, 2, 4))
    # Hoeffding's inequality, over both tails of every case.
    tolerance = math.sqrt(math.log(2 * len(cases) / FALSE_ALARM_RATE) / (2 * samples))
    rates = {}
    for case in cases:
        exact = float(failure_probability(*case))
        seen = sum(_fails(splitmix(0, sample), *case) for sample in range(samples)) / samples
        require(abs(seen - exact) <= tolerance, f"at p, s, q = {case}, {seen} fail in place of {exact:.4f}")
        rates[str(case)] = {"exact": exact, "seen": seen}
    scope = f"{samples} samples at each (p, s, q) of {cases}, within {tolerance:.3f}"
    scope += f"; these lie outside the lemma's premises; false-alarm rate {FALSE_ALARM_RATE}"
    return Outcome("measured", scope, rates)
