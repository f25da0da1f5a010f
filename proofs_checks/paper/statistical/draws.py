"""Readings on the real hash functions, coins and packets themselves, of which a run shows too few.

They bear on no entry of their own, but on all that assume randomness.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from invariants.instance import Instance
from invariants.judge import judge_run
from proofs_checks.paper.claim import shared
from proofs_checks.paper.statistical import randomness
from proofs_checks.paper.statistical.readings import Evidence, Reading
from reference.model.graph import Graph, log_n
from reference.model.node import Node, Program
from reference.model.parameters import Parameters
from reference.model.randomness import WORD_BITS
from reference.model.violation import Violation
from reference.primitives import routing
from reference.primitives.hash_families import PRIME
from reference.primitives.shared_randomness import share_randomness

# How many functions each draw takes. Draws that overlap may do so only after a long one, or a short one.
_COUNTS = 1, 1, 2, 3, 7, 64, 2, 200, 1, 1
# The large ones show a function that is another, shifted by a power of two.
_ARGUMENTS = [*range(1, 9), *(2**exponent + 1 for exponent in range(3, 60))]


class Drawn(NamedTuple):
    """Each list holds one function's values, at `_ARGUMENTS` or the first of them."""

    hashes: list[list[int]]
    sketches: list[list[int]]


async def _draw(node: Node) -> Drawn:
    """With a sketch's function after some of the draws."""
    drawn = Drawn([], [])
    # A known fault, which `modelling.py` reports: the polynomials do not depend on the key, so a second key
    # repeats them. The six take only one.
    keys = 1 if node.parameters.hash_family == "polynomial" else 2
    for _ in range(keys):
        key = await share_randomness(node)
        for count in _COUNTS:
            functions = await key.hash_functions(node, count)
            if node.id == 0:
                drawn.hashes.extend([function(x) for x in _ARGUMENTS] for function in functions)
            if count in (3, 200):
                parity = await key.parity_hash(node, 2 * WORD_BITS)
                words = [divmod(parity(x), 1 << WORD_BITS) for x in _ARGUMENTS[:4]]
                drawn.sketches.extend(map(list, zip(*words, strict=True)))
    return drawn


async def _flip(node: Node) -> list[list[int]]:
    """Coins as functions of their last counter."""
    coins = partial(node.coin, "a"), partial(node.coin, "b"), partial(node.coin, "a", 0)
    return [[coin(x) for x in _ARGUMENTS] for coin in coins]


async def _make_packets(node: Node) -> list[list[routing.Packet]]:
    """For the same groups, by two functions."""
    placements = await (await share_randomness(node)).hash_functions(node, 2)
    groups = range(4096 if node.id == 0 else 0)
    return [[routing.make_packet(node, placement, group, ()) for group in groups] for placement in placements]


def _coefficients(values: Sequence[int]) -> Iterator[int]:
    """Of the polynomial with these values at 1, 2, …. Lagrange's formula gives the constant one each time."""
    weights = [(-1) ** (x - 1) * math.comb(len(values), x) for x in range(1, len(values) + 1)]
    for _ in weights:
        constant = sum(weight * value for weight, value in zip(weights, values, strict=True)) % PRIME
        yield constant
        values = [(value - constant) * pow(x, -1, PRIME) % PRIME for x, value in enumerate(values, start=1)]


def _repeats(numbers: Sequence[int]) -> int:
    """Random numbers below the prime have one with a chance below 2⁻³⁰, if there are at most 2¹⁶."""
    return len(numbers) - len({number % PRIME for number in numbers})


def _evenly(quantity: str, outcomes: Sequence[Hashable], cells: int) -> Reading:
    return Reading((), quantity, randomness.unevenness(outcomes, cells), randomness.most_unevenness(cells))


def _of_functions(functions: Sequence[Sequence[int]]) -> Iterator[Reading]:
    values = [value for function in functions for value in function]
    # These two also show a function that is another but for a constant.
    differences = [value - first for first, *rest in functions for value in rest]
    flips = [value ^ first for first, *rest in functions for value in rest]
    repeats = max(map(_repeats, (values, differences, flips)))
    yield Reading((), "hash functions and coins: values that occur twice", repeats, 0)
    pairs = [(a % 8, b % 8) for one, other in pairwise(functions) for a, b in zip(one, other, strict=False)]
    yield _evenly("hash functions and coins: how one depends on the one before", pairs, 8 * 8)


def _low_bits(packet: routing.Packet) -> tuple[int, int]:
    """Those of its rank, and those of its root."""
    return packet[0] % 4, packet[routing.DESTINATION] % 4


def _outputs(program: Program[Any], n: int, parameters: Parameters) -> Sequence[Any]:
    judgement, _ = judge_run(None, Instance(Graph(n, []), parameters), program)
    if judgement.violation:
        raise judgement.violation
    return judgement.outputs


def _readings(parameters: Parameters) -> Iterator[Reading]:
    n = 5
    drawn = _outputs(_draw, n, parameters)[0]
    coins = [function for of_a_node in _outputs(_flip, n, parameters) for function in of_a_node]
    yield from _of_functions([*drawn.hashes, *drawn.sketches, *coins])
    if parameters.hash_family == "polynomial":
        found = [word for values in drawn.hashes for word in _coefficients(values[: 2 * log_n(n)])]
        yield Reading((), "polynomials: coefficients that occur twice", _repeats(found), 0)
    # Few nodes have few ranks and roots, so that even a slight dependence shows.
    for size in (n, 64, 1024) if parameters.hash_family == "pseudorandom" else (n,):
        first, second = _outputs(_make_packets, size, parameters)[0]
        yield from randomness.of_ranks(size, first + second)
        both = [(*_low_bits(one), *_low_bits(other)) for one, other in zip(first, second, strict=True)]
        yield _evenly("routing: how a rank and a root depend on the group's last", both, 4**4)


def _evidence(parameters: Parameters) -> Evidence:
    name = f"draws from the {parameters.hash_family} family"
    try:
        return Evidence(name, 0, 0, list(_readings(parameters)))
    except Violation as violation:
        return Evidence(name, 0, 0, [], str(violation))


def evidence() -> Iterator[Evidence]:
    for parameters in (Parameters(), Parameters(hash_family="polynomial")):
        yield shared(("draws", parameters), partial(_evidence, parameters))
