"""Gives a layout its unknown numbers for one run, and makes the real case that this run stands on."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from invariants.instance import Instance
from nodecap.cases.case import Case
from nodecap.cases.coins import Forced
from nodecap.cases.recipe import HEAVIEST
from nodecap.cases.workloads import function_of_the_first_call
from nodecap.proving.small.inputs import Inputs, Range
from nodecap.trials.coins.coincidences import SHARED_KEY
from proofs_checks.small.numbers import unknown, value_of
from proofs_checks.small.path import Path
from reference.model.aggregates import MAX, MIN
from reference.model.graph import Graph
from reference.model.randomness import HASH, WORD_MASK, Address

LATER_COINS = "a node's later coins of each purpose, which follow the seed"
SHARED_HASHES = "the shared hash functions, which follow the seed"

VALUES = Range(-(2**31), 2**31 - 1)
# Each order of the values that MIN or MAX compares is a run of its own.
MOST_VALUES_TO_COMPARE = 4


@dataclass
class Unknowns:
    """`free_coins` is how many of a node's coins of each purpose take all values."""

    path: Path
    layout: Case
    free_coins: int
    weights: list[int] = field(default_factory=list)
    inputs: list[Any] = field(default_factory=list)
    coins: dict[Address, int] = field(default_factory=dict)
    _drawn: Counter[Address] = field(default_factory=Counter)

    def instance(self, inputs: Inputs | None, has_weights: bool, are_ranks: bool) -> Instance:
        path, layout = self.path, self.layout
        self.weights = [
            unknown(path, "weight", (u, v), 1, HEAVIEST, weight) if has_weights else weight
            for u, v, weight in layout.edges
        ]
        weights = self.weights
        if are_ranks:  # A node sees only their order, so each order is a run of its own.
            in_order = sorted(weights)
            distinct = [w for place, w in enumerate(in_order) if not place or w != in_order[place - 1]]
            weights = [1 + distinct.index(weight) for weight in weights]
        if inputs:
            self.inputs = [inputs.one(partial(self._part_of_an_input, u)) for u in range(layout.n)]
        edges = [(u, v, weight) for (u, v, _), weight in zip(layout.edges, weights, strict=True)]
        return Instance(
            Graph(layout.n, edges), layout.parameters, layout.source, False, self.inputs, self._coin
        )

    def _part_of_an_input(self, u: int, place: tuple[Any, ...], its: Range) -> Any:
        number = unknown(self.path, "input", (u, place), its.low, its.high, max(its.low, min(0, its.high)))
        return bool(number) if its.is_a_flag else number

    def _coin(self, address: Address, draw: Callable[[Address], int]) -> int:
        address = (address[0], *map(int, address[1:]))
        if address[0] in (HASH, SHARED_KEY):
            self.path.left_out.add(SHARED_HASHES)
        elif address not in self.coins and self._drawn[address[:2]] >= self.free_coins:
            self.path.left_out.add(LATER_COINS)
        elif address not in self.coins:
            self._drawn[address[:2]] += 1
            self.coins[address] = unknown(self.path, "coin", address, 0, WORD_MASK, draw(address))
        return self.coins[address] if address in self.coins else draw(address)

    def value_of_a_call(self, u: int, name: str, usual: int) -> int:
        """For a primitive. The real case keeps the values as its inputs."""
        self.inputs = self.inputs or [{} for _ in range(self.layout.n)]
        is_compared = function_of_the_first_call(self.layout.seed) in (MIN, MAX)
        if name not in self.inputs[u] and not (
            is_compared and len(self.path.values) >= MOST_VALUES_TO_COMPARE
        ):
            self.inputs[u][name] = unknown(self.path, "value", (u, name), VALUES.low, VALUES.high, usual)
        value: int = self.inputs[u].get(name, usual)
        return value

    def real_case(self) -> Case:
        """A coin that the solver has not chosen is the seed's own."""
        chosen = {address: coin for address, coin in self.coins.items() if _is_chosen(self.path, coin)}
        return replace(
            self.layout,
            edges=[(u, v, value_of(w)) for (u, v, _), w in zip(self.layout.edges, self.weights, strict=True)],
            inputs=_plain(self.inputs) or None,
            coins=[Forced(address, word=value_of(coin)) for address, coin in chosen.items()],
        )


def _is_chosen(path: Path, coin: Any) -> bool:
    return not path.chosen.keys().isdisjoint(coin.factors)


def _plain(value: Any) -> Any:
    if type(value) is dict:
        return {key: _plain(part) for key, part in value.items()}
    return [_plain(part) for part in value] if type(value) in (list, tuple) else value_of(value)
