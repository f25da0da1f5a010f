"""How likely a failure with forced coins is: the fewest bits that it needs, and how often they suffice."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from invariants.findings import amended
from nodecap.cases.case import Case
from nodecap.cases.coins import TOLERATED_BITS, Forced, bits_of
from nodecap.trials.trial import HIDDEN_STATE, Trial, exceeds_a_limit, kind_of
from nodecap.trials.trials import Trials
from reference.model.randomness import fresh_seed
from reference.model.violation import Violation

# A bit that is set free may fall right by itself. It has to do so with each of so many seeds.
SEEDS_TO_FREE_A_BIT = 4
SEEDS_FOR_THE_RATE = 24
MOST_NODES_FOR_MANY_SEEDS, SEEDS_ON_A_LARGE_CASE = 40, 3
# With so few, a failure counts even if none of those seeds shows it.
SURELY_LIKELY_BITS = TOLERATED_BITS - math.log2(2 * SEEDS_FOR_THE_RATE)


class Note(NamedTuple):
    """A failure that needs a coincidence too rare to count. Its `chance` is that of the coincidence."""

    case: Case
    finding: Violation
    chance: float


class Thinned(NamedTuple):
    """The case with only the forced bits that its failure needs, and the trial of that case.

    If those bits are too unlikely, the trial has no finding, and the failure is in the `note`.
    """

    case: Case
    trial: Trial
    note: Note | None = None


def with_fewest_forced_bits(trials: Trials, case: Case, trial: Trial, roughly: bool = False) -> Thinned:
    """A case with no forced coins, or with no failure, comes back as it is.

    `roughly` spares runs, and may count a note's bits too low.
    """
    if not case.coins or trial.finding is None:
        return Thinned(case, trial)
    finding = trial.finding
    try_case = trials.impatiently if exceeds_a_limit(finding) else trials.at_a_glance

    def fails(candidate: Case) -> bool:
        found = try_case(candidate).finding
        return found is not None and kind_of(found) == kind_of(finding)

    if kind_of(finding) in HIDDEN_STATE:
        return Thinned(case, trial)  # No coin excuses these.
    if fails(unforced := replace(case, coins=())):
        return Thinned(unforced, trials.once(unforced))
    if any(forced.is_under_every_key for forced in case.coins):
        case = _under_the_keys_that_matter(case, fails)
    # A search that chose whole words has measured their chance, so no bit is to be set free.
    is_measured = any(forced.one_in for forced in case.coins)
    if is_measured and roughly and bits_of(case.coins) <= SURELY_LIKELY_BITS:
        return Thinned(case, trial)
    moduli = () if is_measured else trials.coins_used_on(case).moduli
    thin = _thinned(case, moduli, fails) if roughly and not is_measured else case
    rate = 1.0
    if not roughly or bits_of(thin.coins) < TOLERATED_BITS:
        count = SEEDS_FOR_THE_RATE if case.n <= MOST_NODES_FOR_MANY_SEEDS else SEEDS_ON_A_LARGE_CASE
        fresh = [fresh_seed(case.seed, number) for number in range(2 * count)]
        if not is_measured:
            failing = (seed for seed in fresh[:count] if fails(replace(case, seed=seed)))
            seeds = [case.seed, *islice(failing, SEEDS_TO_FREE_A_BIT - 1)]
            thin = _thinned(case, moduli, lambda thinner: all(fails(replace(thinner, seed=s)) for s in seeds))
        if bits_of(thin.coins) < TOLERATED_BITS:
            # The other coins may have to fall right too. If no seed has them do so, the case's own counts.
            rate = max(0.5, sum(fails(replace(thin, seed=seed)) for seed in fresh[count:])) / count
    chance = 2 ** -bits_of(thin.coins)
    finding = amended(
        (thin != case and trials.once(thin).finding) or finding,
        forced_bits=round(bits_of(thin.coins), 2),
        chance=chance,
    )
    if chance * rate > 2**-TOLERATED_BITS:
        return Thinned(thin, replace(trial, finding=amended(finding, fails_with_it=round(rate, 2))))
    return Thinned(thin, replace(trial, finding=None), Note(thin, finding, chance * rate))


def _under_the_keys_that_matter(case: Case, fails: Callable[[Case], bool]) -> Case:
    """A hash value that is forced under several keys is a coincidence under each of them."""

    def under(keys: Sequence[int]) -> Case:
        return replace(case, coins=[one for forced in case.coins for one in forced.under(keys)])

    # Each key costs a bit at least, so a failure that needs them all is too rare to count.
    keys = list(range(2 * TOLERATED_BITS))
    if not fails(under(keys)):
        return under(keys)
    keys = keys[: bisect_left(range(len(keys)), True, key=lambda count: fails(under(keys[:count])))]
    for key in keys[:-1]:
        if fails(under(fewer := [other for other in keys if other != key])):
            keys = fewer
    return under(keys)


def _thinned(case: Case, moduli: Sequence[tuple[int, int]], fails: Callable[[Case], bool]) -> Case:
    def with_coins(coins: Sequence[Forced]) -> Case:
        return replace(case, coins=coins)

    def least(count: int, candidate: Callable[[int], Sequence[Forced]]) -> Sequence[Forced]:
        """The first of the candidates 0 to `count` that fails. The last is known to."""
        return candidate(bisect_left(range(count), True, key=lambda k: fails(with_coins(candidate(k)))))

    coins = case.coins
    coins = least(len(coins) - 1, lambda k: coins[: k + 1])
    for forced in coins[-2::-1] if len(coins) <= 8 else ():
        if fails(with_coins(fewer := [other for other in coins if other != forced])):
            coins = fewer

    def narrowed(coins: Sequence[Forced], places: range) -> Sequence[Forced]:
        def changed(**bits: int | None) -> list[Forced]:
            return [replace(forced, **bits) if k in places else forced for k, forced in enumerate(coins)]  # type: ignore[arg-type]

        chosen = coins[places.start : places.stop]
        if len({(forced.low, forced.high, forced.modulus) for forced in chosen}) > 1 or chosen[0].modulus:
            return coins
        low, high = chosen[0].low, chosen[0].high
        for shift, modulus in sorted(moduli, key=lambda pair: pair[1]):
            is_fewer = modulus.bit_count() > 1 and math.log2(modulus) < high - low
            if is_fewer and fails(with_coins(changed(low=shift, high=64, modulus=modulus))):
                return changed(low=shift, high=64, modulus=modulus)
        high = least(high - low - 1, lambda k: changed(high=low + k + 1))[places.start].high
        return least(high - low - 1, lambda k: changed(low=high - k - 1, high=high))

    coins = narrowed(coins, range(len(coins)))
    for place in range(len(coins)) if 2 <= len(coins) <= 4 else ():
        coins = narrowed(coins, range(place, place + 1))
    return with_coins(coins)
