"""From the coins of a state that breaks a proof to a real run that has them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from nodecap.cases.case import Case
from nodecap.cases.coins import Forced
from nodecap.trials.trials import Trials
from reference.model.randomness import WORD_MASK, Address

# The coins that the solver does not name may have to fall right too.
SEEDS = 3

# A node, a purpose, counters and a word, as a `BrokenState` has them.
SolversCoin = tuple[int, str, tuple[int, ...], int]


def with_the_solvers_coins(trials: Trials, case: Case, coins: Sequence[SolversCoin]) -> Iterator[Case]:
    """The solver's state is of any phase, and a run may never get to that one. So it gets them first thing.

    Where a node has several of one purpose, either the earliest or the latest may be the one that matters.
    """
    words: dict[tuple[str, int], list[int]] = defaultdict(list)
    for u, purpose, _, word in sorted(coins):
        words[purpose, u].append(word & WORD_MASK)
    drawn: dict[tuple[str, int], list[Address]] = defaultdict(list)
    for address in trials.coins_used_on(case).drawn:
        drawn[address[:2]].append(address)
    choices = (
        tuple(
            Forced(address, word=word)
            for owner in words
            for address, word in zip(drawn[owner], words[owner][::direction], strict=False)
        )
        for direction in (1, -1)
    )
    for forced in filter(None, dict.fromkeys(choices)):
        yield from (replace(case, coins=forced, seed=seed) for seed in range(SEEDS))
