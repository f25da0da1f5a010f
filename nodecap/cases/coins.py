"""Coins as inputs: a case can force some of their bits."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import reduce
from operator import xor
from typing import Any

from nodecap.base.errors import InputError
from reference.model.randomness import A_PROGRAMS_OWN_KEY, HASH, WORD_BITS, WORD_MASK, Address

# A failure that needs a coincidence this rare, or rarer, is no fault: the paper's algorithms have such too.
TOLERATED_BITS = 30

# Only early coins are worth forcing, and the list has to leave the sandbox.
ADDRESSES_NOTED = 3000


@dataclass(frozen=True)
class Forced:
    """Some bits of one coin, forced to be those of other coins, or all zeros or ones.

    Args:
        coin: `(purpose, node, *counters)` for `node.coin`, or `("@hash", number, argument, key)` for a
            value of the shared hash function that was drawn as that number. `key` counts the calls of
            `share_randomness` from 1. Without it, the value is forced under every key.
        like: The coins whose XOR it agrees with, as they would have fallen. With none, its bits are zeros.
        flipped: Take the opposite bits, so ones in place of zeros.
        low, high: The bits from `low` and below `high` are forced, counted from the least.
        modulus: Force only the remainder by this of the bits from `low` on, and ignore `high`.
        word: Its bits are XORed in. With no `like`, the forced bits are simply those of this number.
        one_in: Where a search chose `word`: one in so many words does as well, as that search measured.

    Example:
        >>> print(nodecap.Forced(("mis", 1, 1), like=[("mis", 0, 1)], low=40))
        coin('mis', 1) of node 1 equals coin('mis', 1) of node 0 in bits 40 to 63
    """

    coin: Address
    like: Sequence[Address] = ()
    flipped: bool = False
    low: int = 0
    high: int = WORD_BITS
    modulus: int | None = None
    word: int = 0
    one_in: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.like, tuple | list):
            raise InputError(f"`like` must be a list of coins, not {self.like!r:.60}")
        object.__setattr__(self, "coin", _address(self.coin))
        object.__setattr__(self, "like", tuple(map(_address, self.like)))
        if not (type(self.low) is type(self.high) is int and 0 <= self.low < self.high <= WORD_BITS):
            raise InputError(
                f"a coin has the bits 0 to 63, and not {self.low!r:.20} to below {self.high!r:.20}"
            )
        if self.modulus is not None and not (
            type(self.modulus) is int and 2 <= self.modulus <= 2 ** (WORD_BITS - self.low)
        ):
            raise InputError(f"the modulus {self.modulus!r:.30} does not fit the bits from {self.low} on")
        if type(self.word) is not int or not 0 <= self.word <= WORD_MASK:
            raise InputError(f"`word` must be a whole number from 0 to 2^64 - 1, not {self.word!r:.30}")
        if self.one_in is not None and (type(self.one_in) is not int or self.one_in < 1):
            raise InputError(f"`one_in` must be a whole number of at least 1, not {self.one_in!r:.30}")
        if type(self.flipped) is not bool:
            raise InputError(f"`flipped` must be true or false, not {self.flipped!r:.30}")
        if any(other == self.coin or function_of(other) != function_of(self.coin) for other in self.like):
            raise InputError("a coin can be like other coins, and a hash value like others of its function")

    @property
    def outcomes(self) -> int:
        """The number of ways in which the forced bits could fall."""
        return self.modulus or 1 << (self.high - self.low)

    @property
    def nodes(self) -> list[int]:
        return [] if self.coin[0] == HASH else [address[1] for address in (self.coin, *self.like)]

    @property
    def is_under_every_key(self) -> bool:
        return self.coin[0] == HASH and len(self.coin) == 3

    def under(self, keys: Iterable[int]) -> list[Forced]:
        """One for each of these keys, if it names none."""
        if not self.is_under_every_key:
            return [self]
        return [replace(self, coin=(*self.coin, key), like=[(*a, key) for a in self.like]) for key in keys]

    def applied(self, word: int, draw: Callable[[Address], int]) -> int:
        wanted = reduce(xor, map(draw, self.like), WORD_MASK * self.flipped ^ self.word)
        change = (wanted >> self.low) % self.outcomes - (word >> self.low) % self.outcomes
        forced = word + (change << self.low)
        return forced if forced <= WORD_MASK else forced - (self.outcomes << self.low)

    def renumbered(self, ids: Mapping[int, int]) -> Forced | None:
        """None if one of its nodes is gone."""
        if not all(u in ids for u in self.nodes):
            return None
        coin, *like = ((a[0], ids[a[1]], *a[2:]) if self.nodes else a for a in (self.coin, *self.like))
        return replace(self, coin=coin, like=like)

    def changed(self) -> dict[str, Any]:
        """The arguments that differ from their defaults."""
        return {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) != f.default}

    def __str__(self) -> str:
        target = " XOR ".join([*map(_in_words, self.like), *([hex(self.word)] if self.word else [])])
        verb = (
            f"{'is the opposite of' if self.flipped else 'equals'} {target}"
            if target
            else f"is all {'ones' if self.flipped else 'zeros'}"
        )
        if self.one_in:
            part = "as a search chose it"
        elif not self.modulus:
            part = f"in bits {self.low} to {self.high - 1}"
        else:
            part = f"modulo {self.modulus:,}" + (f" from bit {self.low} on" if self.low else "")
        return f"{_in_words(self.coin)} {verb} {part}"


def _address(given: object) -> Address:
    if (
        not isinstance(given, tuple | list)
        or len(given) < 2
        or list(map(type, given)) != [str] + [int] * (len(given) - 1)
    ):
        raise InputError(f"a coin is [purpose, node, counters…], not {given!r:.60}")
    if given[0] == HASH and len(given) not in (3, 4):
        raise InputError(f'a hash value is ["{HASH}", function, argument, key], not {given!r:.60}')
    return tuple(given)


def function_of(address: Address) -> Address | None:
    """What the values of one hash function have in common. None for a node's coin."""
    return (address[1], *address[3:]) if address[0] == HASH else None


def _in_words(address: Address) -> str:
    purpose, owner, *counters = address
    if purpose == HASH:
        argument, *key = counters
        return f"hash function {owner}{f' of key {key[0]}' if key and key != [1] else ''} at {argument}"
    return f"coin({', '.join(map(repr, (purpose, *counters)))}) of node {owner}"


def bits_of(coins: Iterable[Forced]) -> float:
    """They would all have fallen as forced with probability 2^−bits."""
    return sum(math.log2(forced.one_in or forced.outcomes) for forced in coins)


class Forcing:
    """What a run's `Setting` calls for each coin. It notes the addresses that were `drawn`.

    With `spy`, a forced coin also notes the `moduli` that it is reduced by, each after its shift. It is then
    no plain int, which may spoil the run. A spy also notes the purposes that are the user's `own`.
    """

    def __init__(self, coins: Iterable[Forced], spy: bool = False) -> None:
        self.drawn: dict[Address, None] = {}
        self.moduli: set[tuple[int, int]] = set()
        self.own: set[str] = set()
        self.spy = spy
        self._by_address: dict[Address, list[Forced]] = {}
        for forced in coins:
            self._by_address.setdefault(forced.coin, []).append(forced)

    def __call__(self, address: Address, draw: Callable[[Address], int]) -> int:
        forcing = self._by_address.get(address, [])
        if address[0] == HASH:
            forcing = self._by_address.get(address[:3], []) + forcing
        # A key that the program has made up need not be random, so no chance can be put on its values.
        is_random = address[0] != HASH or address[3:] != (A_PROGRAMS_OWN_KEY,)
        if len(self.drawn) < ADDRESSES_NOTED and is_random and all(type(part) is int for part in address[1:]):
            self.drawn[address] = None
            # Two frames up, beyond `node.coin` or a hash function, is the code that draws.
            if self.spy and not sys._getframe(2).f_globals.get("__name__", "").startswith("reference."):
                self.own.add(address[0])
        word = draw(address)
        for forced in forcing:
            word = forced.applied(word, draw)
        return _Spy.of(word, 0, self.moduli) if self.spy and forcing else word


class _Spy(int):
    shift: int
    moduli: set[tuple[int, int]]

    @classmethod
    def of(cls, value: int, shift: int, moduli: set[tuple[int, int]]) -> int:
        spy = cls(value)
        spy.shift, spy.moduli = shift, moduli
        return spy

    def __rshift__(self, bits: int) -> int:
        return self.of(int(self) >> bits, self.shift + bits, self.moduli)

    def __mod__(self, modulus: int) -> int:
        if type(modulus) is int and 2 <= modulus <= 2 ** (WORD_BITS - self.shift):
            self.moduli.add((self.shift, modulus))
        return int(self) % modulus

    def __divmod__(self, modulus: int) -> tuple[int, int]:
        return int(self) // modulus, self % modulus
