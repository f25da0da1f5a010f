"""Coincidences to force among the coins that a run has drawn: ties, extremes, and values that cancel."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from nodecap.cases.case import Case
from nodecap.cases.coins import Forced, function_of
from reference.model.randomness import HASH, IN_A_LATER_CALL, WORD_BITS, Address

# A whole tie shows most faults, and its bits are thinned out later. Others need the remaining bits to differ.
_BITS = [(0, WORD_BITS)] * 8 + [(0, 16), (0, 28), (0, 32), (48, 64), (36, 64), (32, 64), (11, 64)]

# A run of bad luck lasts so many phases, which is more than any failure may need.
_STREAK = 32
_MOST_ROWS = 4

# It only seeds the hash functions, whose values are forced one by one.
SHARED_KEY = "shared key"


def purpose_of(address: Address) -> str:
    """As the code names it, in whichever call of an algorithm."""
    return str(address[0]).partition(IN_A_LATER_CALL)[0]


def with_a_coincidence(case: Case, drawn: Sequence[Address], random: Random) -> Case:
    """The case itself if nothing was drawn."""
    # The coins that play one part at all nodes, or the values of one function.
    rows: dict[str, dict[object, list[Address]]] = defaultdict(lambda: defaultdict(list))
    for address in drawn:
        if purpose_of(address) != SHARED_KEY:
            rows[purpose_of(address)][function_of(address) or (address[0], *address[2:])].append(address)
    if not rows:
        return replace(case, coins=())
    # All hash functions share one purpose, so it gets a second chance.
    purpose = random.choice([*rows, HASH] if HASH in rows else [*rows])
    own = list(rows[purpose].values())
    own = [row for row in own if len(row) > 1] or own
    # The early ones decide most, as all nodes still take part.
    row = random.choice(own[: random.choice((1, 2, 2, 4, len(own)))])
    coins = _of_a_function(row, random) if purpose == HASH else _of_the_nodes(case, row, own, random)
    if len(coins) == len(coins[0].like) == 1 and random.random() < 0.3:
        coins = _in_every_row(coins[0], drawn)
    low, high = random.choice(_BITS)
    return replace(case, coins=[replace(forced, low=low, high=high) for forced in coins])


def _in_every_row(tie: Forced, drawn: Sequence[Address]) -> list[Forced]:
    """The same two nodes tie on their other coins too, or the same two arguments under other functions."""
    place, known = 2 if tie.coin[0] == HASH else 1, set(drawn)
    ties = [tie]
    for address in drawn:
        other = *address[:place], tie.like[0][place], *address[place + 1 :]
        is_alike = (address[0] == HASH) == (place == 2) and address[place] == tie.coin[place]
        if is_alike and other in known and other != address != tie.coin:
            ties.append(replace(tie, coin=address, like=[other]))
    return ties[:_MOST_ROWS]


def _extremes(row: Sequence[Address], random: Random) -> list[Forced]:
    flipped, count = random.random() < 0.5, random.choice((1, 1, min(2, len(row)), len(row)))
    return [Forced(address, flipped=flipped) for address in random.sample(row, count)]


def _of_a_function(row: Sequence[Address], random: Random) -> list[Forced]:
    if len(row) == 1 or random.random() < 0.25:
        return _extremes(row, random)
    # Values that are drawn one after the other tend to belong together, as an edge's two directions do.
    count = min(len(row), random.choice((2, 2, 2, 3, 4, len(row))))
    start = random.randrange(len(row) - count + 1)
    first, *others = row[start : start + count] if random.random() < 0.5 else random.sample(row, count)
    return [Forced(first, others)]


def _of_the_nodes(
    case: Case, row: Sequence[Address], rows: Sequence[Sequence[Address]], random: Random
) -> list[Forced]:
    by_node = {address[1]: address for address in row}
    pairs = [(by_node[u], by_node[v]) for u, v, _ in case.edges if u in by_node and v in by_node]
    kind = random.choice(
        ("neighbours",) * 5
        + ("any two", "any two", "all", "cancel", "across rows", "across rows")
        + ("extremes",) * 4
    )
    if kind == "across rows" and len(rows) > 1:
        others = [address for other in rows[:4] if other is not row for address in other]
        return [Forced(random.choice(others), [random.choice(row)])]
    if kind == "extremes" or len(row) == 1:
        coins = _extremes(row, random)
    elif kind == "all":
        coins = [Forced(address, row[:1]) for address in row[1:]]
    elif kind == "cancel":
        first, *others = random.sample(row, min(len(row), random.choice((3, len(row)))))
        coins = [Forced(first, others)]
    else:
        first, second = random.sample(random.choice(pairs) if pairs and kind == "neighbours" else row, 2)
        coins = [Forced(first, [second], flipped=random.random() < 0.1)]
    is_streak = row is rows[0] and len(row[0]) > 2 and case.n <= 4 and random.random() < 0.5
    return _again_and_again(coins) if is_streak else coins


def _again_and_again(coins: Sequence[Forced]) -> list[Forced]:
    """The last counter is taken for the phase."""

    def later(address: Address, phases: int) -> Address:
        return *address[:-1], address[-1] + phases

    return [
        replace(forced, coin=later(forced.coin, phases), like=[later(other, phases) for other in forced.like])
        for phases in range(_STREAK)
        for forced in coins
    ]
