"""Hash functions that all nodes know, keyed by coins that node 0 broadcasts (Section 2.2)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import product

from reference.model.events import Broadcast
from reference.model.graph import butterfly_dimension
from reference.model.message import Payload
from reference.model.node import Node
from reference.model.port import as_set_for, number_the_key, port_of
from reference.model.randomness import WORD_BITS, splitmix
from reference.primitives.broadcast import broadcast
from reference.primitives.hash_families import FIELD_BITS, PRIME, polynomial, powering

HashFunction = Callable[[int], int]

COEFFICIENT = "@coefficient"


def _of_all_digits(function: HashFunction, base: int, argument: int) -> int:
    """`function` sees only the remainder by `base`, so a larger argument is fed to it digit by digit."""
    value = 0
    while abs(argument) >= base:
        argument, digit = divmod(argument, base)
        value = function(digit + value)
    return function(argument + value)


@lru_cache(maxsize=512)
def _pseudorandom(key: int, index: int) -> HashFunction:
    """Every node derives the same function from the same key, so it is worked out once."""
    return partial(_of_all_digits, partial(splitmix, splitmix(key, index)), 1 << WORD_BITS)


@dataclass
class SharedRandomness:
    """One node's copy of the common `key`. Nodes draw in the same order, and so get the same functions.

    `share_randomness` makes it, and one serves for a whole run. `drawn` counts the functions so far, or with
    the polynomial family their coefficients.

    >>> async def roll_a_die(node):
    ...     [hashed] = await (await nodecap.share_randomness(node)).hash_functions(node, 1)
    ...     return 1 + hashed(42) % 6
    >>> len(set(nodecap.simulate(nx.empty_graph(3), roll_a_die).outputs.values()))
    1
    """

    key: int
    drawn: int = 0

    async def hash_functions(self, node: Node, count: int) -> list[HashFunction]:
        """`count` fresh functions from integers to words. Take a word modulo the range you need.

        The polynomial family costs a broadcast, for which all nodes must call this in the same round.
        """
        if node.parameters.hash_family == "polynomial":
            independence = 2 * node.log_n
            words = await self._fresh_words(node, count * independence)
            polynomials = [partial(polynomial, words[index::count]) for index in range(count)]
            return [partial(_of_all_digits, function, PRIME) for function in polynomials]
        first, self.drawn = self.drawn, self.drawn + count
        return [as_set_for(node, self.key, i, _pseudorandom(self.key, i)) for i in range(first, self.drawn)]

    async def parity_hash(self, node: Node, trials: int) -> HashFunction:
        """A fresh function of `trials` bits, each a one-bit hash for a parity sketch (erratum 11)."""
        blocks: list[HashFunction] = []
        if node.parameters.hash_family == "polynomial":
            width = FIELD_BITS
            for _ in range(0, trials, width):
                halves = await self._fresh_words(node, 4)
                x, y = ((halves[i] << WORD_BITS | halves[i + 1]) % (1 << width) for i in (0, 2))
                blocks.append(partial(powering, x, y))
        else:
            width = WORD_BITS
            blocks = await self.hash_functions(node, -(-trials // width))

        def bits(argument: int) -> int:
            joined = 0
            for block in blocks:
                joined = joined << width | block(argument)
            return joined % (1 << trials)

        return bits

    async def _fresh_words(self, node: Node, count: int) -> list[int]:
        """Node 0's next `count` coins, sent log n a round down the binary tree of ids (Section 4.3)."""
        self.drawn += count
        # They are counted through the run, or every key would get the same polynomials.
        port = port_of(node)
        first, port.coefficients = port.coefficients, port.coefficients + count
        indices = range(first, first + count) if node.id == 0 else ()
        own: list[Payload] = [(node.coin("coefficient", index),) for index in indices]
        started, depth = node.round, (node.id + 1).bit_length() - 1
        batches = range(0, count, node.log_n)
        children = range(2 * node.id + 1, min(2 * node.id + 3, node.n))
        words: list[Payload] = []
        with node.primitive("shared randomness"):
            for delay, start in enumerate(batches):
                await node.sleep_until(started + depth + delay)
                batch = own[start : start + node.log_n] or [m.payload for m in node.take(COEFFICIENT)]
                words += batch
                for child, word in product(children, batch):
                    node.send(child, word, COEFFICIENT)
            await node.sleep_until(started + len(batches) - 1 + butterfly_dimension(node.n))
        node.emit(Broadcast(started, tuple(own), tuple(words)))
        return [word for (word,) in words]


async def share_randomness(node: Node) -> SharedRandomness:
    """Agree on a fresh key, from which all nodes derive the same hash functions. O(log n) rounds.

    All nodes must call it in the same round. `aggregate`, `set_up_trees` and `orient` take the result.

    >>> shared = nodecap.simulate(nx.empty_graph(3), nodecap.share_randomness).outputs
    >>> shared[0].key == shared[2].key
    True
    """
    with node.primitive("shared randomness"):
        [(key,)] = await broadcast(node, [(node.coin("shared key", node.round),)] if node.id == 0 else [])
    number_the_key(node, key)
    return SharedRandomness(key)
