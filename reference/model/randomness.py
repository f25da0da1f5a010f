"""Addressed randomness: a coin is a pure function of (seed, purpose, node, counters).

The generator is SplitMix64 (Steele, Lea and Flood, 2014), whose k-th output can be computed
without the earlier ones. An address is walked one word at a time, each output seeding the next.
"""

from collections.abc import Callable
from functools import lru_cache
from numbers import Integral
from typing import Any

from reference.model.errors import InputError
from reference.model.graph import log_n

WORD_BITS = 64
WORD_MASK = (1 << WORD_BITS) - 1

# A coin has the address (purpose, node, *counters). A shared hash value has (HASH, number of the function,
# argument, number of the key), where the keys that `share_randomness` makes count from 1.
Address = tuple[Any, ...]
HASH = "@hash"
A_PROGRAMS_OWN_KEY = 0

# In a later call of an algorithm, a coin's purpose goes on with this, as in "mis @ call 2 of mis".
IN_A_LATER_CALL = " @ call "

# Lets a test decide how coins fall. It gets an address, and the function that draws any address as usual.
Coins = Callable[[Address, Callable[[Address], int]], int]


def require_seed(seed: object) -> int:
    """As Python's own int, since NumPy's would overflow in the generator."""
    if not isinstance(seed, Integral) or isinstance(seed, bool) or not 0 <= int(seed) <= WORD_MASK:
        raise InputError(f"the seed must be a whole number from 0 to 2^64 - 1, not {seed!r:.40}")
    return int(seed)


def splitmix(state: int, index: int) -> int:
    """Output number `index`, counted from 0, of SplitMix64 seeded with `state`."""
    z = (state + (index + 1) * 0x9E3779B97F4A7C15) & WORD_MASK
    z = ((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9) & WORD_MASK
    z = ((z ^ (z >> 27)) * 0x94D049BB133111EB) & WORD_MASK
    return z ^ (z >> 31)


@lru_cache(maxsize=256)
def purpose_key(seed: int, purpose: str) -> int:
    """The state after the purpose's length and UTF-8 bytes, from which all its coins descend."""
    text = purpose.encode()
    state = splitmix(seed, len(text))
    for byte in text:
        state = splitmix(state, byte)
    return state


def coin(seed: int, purpose: str, node: int, *counters: int) -> int:
    """The 64-bit coin at this address."""
    state = splitmix(purpose_key(seed, purpose), node)
    for counter in counters:
        state = splitmix(state, counter)
    return state


def fresh_seed(seed: int, number: int) -> int:
    """Another seed for the same input. It is below 2⁵³, where every JSON reader is exact."""
    return coin(seed, "fresh seed", number) >> 11


def bits_below_a_real(n: int) -> int:
    return max(0, WORD_BITS - 4 * log_n(n))


def random_real(word: int, n: int) -> int:
    """Stand in for a real from [0, 1] by the top 4λ bits of a coin. Ids break the ties."""
    return word >> bits_below_a_real(n)
