"""Choosing coins by the values that the code makes of them, whatever it does to them on the way.

Among k words for each of two nodes there are k² pairs, so values of 24 bits meet after a few thousand
runs. The share of the pairs that fail is the chance of the failure.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from operator import attrgetter

from nodecap.cases.case import Case
from nodecap.cases.coins import TOLERATED_BITS, Forced
from nodecap.trials.coins.coincidences import SHARED_KEY, purpose_of
from nodecap.trials.trial import CoinUse, Overheard, Sample
from nodecap.trials.trials import Trials
from reference.model.randomness import HASH, Address, coin

MOST_PURPOSES = 3

# In steps of a node. It buys about 16,000 samples of an MIS on contracts, and grows with each later search.
EFFORT_OF_A_SEARCH = 400_000
# Numbers that are spread wider than the limit seldom meet, so they get only this share of it.
SHARE_FOR_WIDE_NUMBERS = 1 / 16
# A chance so near the limit that this many samples leave it open counts as tolerated.
MOST_SAMPLES = 2**18

# After so many meetings of one sort, and no failure, that sort is taken to be harmless.
HARMLESS_MEETINGS = 4
# So many failures give the chance to within a third or so. Where they are costly, fewer must do.
ENOUGH_FAILURES, LEAST_FAILURES = 32, 3
# The risk that a tolerated chance is taken for a greater one.
RISK = 1e-4

_WHOLE = -1  # in place of the position of a number in a value


def coins_of_one_part(probe: CoinUse, turn: int = 0) -> list[list[Address]]:
    """For each purpose, every node's first coin of it, or at some turns a later one.

    If the user's code draws coins itself, only those are taken.
    """
    by_purpose: dict[str, dict[int, list[Address]]] = defaultdict(lambda: defaultdict(list))
    for address in probe.drawn:
        purpose = purpose_of(address)
        if purpose not in (HASH, SHARED_KEY) and (address[0] in probe.own or not probe.own - {HASH}):
            by_purpose[purpose][address[1]].append(address)
    later = turn // 2 if turn % 2 else 0
    parts = [[own[later % len(own)] for own in by_node.values()] for by_node in by_purpose.values()]
    parts = [coins for coins in parts if len(coins) > 1]
    start = turn * MOST_PURPOSES % max(1, len(parts))
    return [*parts[start:], *parts[:start]][:MOST_PURPOSES]


def with_extreme_hubs(
    trials: Trials, case: Case, coins: Sequence[Address], hubs: Collection[int]
) -> Iterator[Case]:
    """The hubs get the greatest value that was seen, and then the least. Their neighbours then act alike."""
    samples = _overheard(trials, case, coins, 0).samples
    for extreme in (max, min) if samples else ():
        word = extreme(samples, key=attrgetter("value")).word
        forced = [Forced(address, word=word, one_in=len(samples)) for address in coins if address[1] in hubs]
        yield replace(case, coins=forced)


def with_values_that_meet(
    trials: Trials, case: Case, coins: Sequence[Address], turn: int = 0, deadline: float = math.inf
) -> Case | None:
    """The case with two of these coins chosen so that it fails, if that is surely likelier than the limit."""
    if len({address[1] for address in coins if address[0] != HASH}) < len(coins):
        return None
    search, effort = _BirthdaySearch(trials, case, coins), 0
    for number in count():
        # A failure that has shown is measured to the end.
        heard = _overheard(trials, case, coins, number, math.inf if search.failures else deadline)
        effort += heard.effort
        widths = search.add(heard.samples)
        if search.failures:
            if search.is_above_the_limit() and search.failures >= LEAST_FAILURES:
                return search.failing_case()
            if search.pairs >= search.failures * 2**TOLERATED_BITS or search.samples.total() > MOST_SAMPLES:
                return None
        share = 1 if min(widths, default=0) <= 2**TOLERATED_BITS else SHARE_FOR_WIDE_NUMBERS
        if not heard.samples or (
            not search.failures and (not widths or effort > share * EFFORT_OF_A_SEARCH * (1 + turn // 2))
        ):
            break
    return None


def _overheard(
    trials: Trials, case: Case, coins: Sequence[Address], number: int, deadline: float = math.inf
) -> Overheard:
    seeds = [Forced(address, word=coin(case.seed, "sample", address[1], number)) for address in coins]
    return trials.overhear(replace(case, coins=seeds), deadline)


@dataclass
class _BirthdaySearch:
    """Two samples meet if they agree in one number, or in all. Each meeting is tried in a real run.

    Two words that give one value at one node may do so at two nodes as well, so those are tried too.
    A meeting's *sort* is the position of that number, and whether the samples are of one node.
    """

    trials: Trials
    case: Case
    coins: Sequence[Address]
    samples: Counter[Address] = field(default_factory=Counter)
    _words: dict[object, dict[Address, list[int]]] = field(default_factory=dict)  # by position and number
    _harmless: Counter[tuple[int, bool]] = field(default_factory=Counter)  # by sort, like the next
    _failing: Counter[tuple[int, bool]] = field(default_factory=Counter)
    _tried: set[tuple[int, int]] = field(default_factory=set)
    _first: Sequence[Forced] = ()

    @property
    def failures(self) -> int:
        return self._failing.total()

    @property
    def pairs(self) -> int:
        """The pairs of words among which the failures were found."""
        counts_one_node = any(of_one_node for _, of_one_node in self._failing)
        of_one_node = 0 if counts_one_node else sum(own**2 for own in self.samples.values())
        return (self.samples.total() ** 2 - of_one_node) // 2

    def add(self, samples: Sequence[Sample]) -> list[float]:
        """Gives the spread of the new numbers at each position where a meeting may still show something."""
        new: dict[int, list[float]] = defaultdict(list)
        for sample in samples:
            if self.failures >= ENOUGH_FAILURES and self.is_above_the_limit():
                break
            self.samples[sample.coin] += 1
            keys = [(position, (number,)) for position, number in enumerate(sample.value)]
            for position, key in [*keys, (_WHOLE, sample.value)] if len(keys) > 1 else keys:
                words = self._words.setdefault((position, key), {})
                if sample.coin not in words and position != _WHOLE:
                    new[position].append(key[0])
                self._meet(sample, position, words)
                words.setdefault(sample.coin, []).append(sample.word)
        is_open = {
            p: self._is_open((p, False)) or (len(new) > 1 and self._is_open((_WHOLE, False))) for p in new
        }
        return [max(numbers) - min(numbers) for position, numbers in new.items() if is_open[position]]

    def is_above_the_limit(self) -> bool:
        """Chernoff's bound on getting so many failures if their chance were at the limit."""
        expected, seen = max(1, self.pairs) / (1 << TOLERATED_BITS), self.failures
        return seen > expected and seen - expected + seen * math.log(expected / seen) < math.log(RISK)

    def failing_case(self) -> Case:
        """Its two coins share the chance equally."""
        one_in = max(1, round(math.sqrt(self.pairs / self.failures)))
        return replace(self.case, coins=[replace(forced, one_in=one_in) for forced in self._first])

    def _is_open(self, sort: tuple[int, bool]) -> bool:
        return sort in self._failing or self._harmless[sort] < HARMLESS_MEETINGS

    def _meet(self, sample: Sample, position: int, earlier: dict[Address, list[int]]) -> None:
        for address, words in earlier.items():
            sort = position, address == sample.coin
            other = next(other for other in self.coins if other != address) if sort[1] else sample.coin
            for word in words:
                # A pair that agrees in several numbers must not count more than once.
                if not self._is_open(sort) or (word, sample.word) in self._tried:
                    break
                self._tried.add((word, sample.word))
                forced = Forced(address, word=word), Forced(other, word=sample.word)
                if self.trials.at_a_glance(replace(self.case, coins=forced)).finding:
                    self._failing[sort] += 1
                    self._first = self._first or forced
                else:
                    self._harmless[sort] += 1
