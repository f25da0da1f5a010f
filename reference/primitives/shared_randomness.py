"""Hash functions that all nodes know, keyed by coins that node 0 broadcasts (Section 2.2)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from reference.model.node import Node
from reference.model.randomness import WORD_BITS, splitmix
from reference.primitives.broadcast import broadcast

HashFunction = Callable[[int], int]


@dataclass
class SharedRandomness:
    """One node's copy of the common key. Nodes draw in the same order, and so get the same functions."""

    key: int
    drawn: int = 0

    async def hash_functions(self, node: Node, count: int) -> list[HashFunction]:
        """`count` fresh functions from integers to words. Take a word modulo the range you need."""
        first, self.drawn = self.drawn, self.drawn + count
        return [partial(splitmix, splitmix(self.key, index)) for index in range(first, self.drawn)]

    async def parity_hash(self, node: Node, trials: int) -> HashFunction:
        """A fresh function whose bit t is the one-bit hash of trial t in a parity sketch."""
        words = await self.hash_functions(node, -(-trials // WORD_BITS))

        def bits(argument: int) -> int:
            joined = 0
            for word in words:
                joined = joined << WORD_BITS | word(argument)
            return joined % (1 << trials)

        return bits


async def share_randomness(node: Node) -> SharedRandomness:
    """Agree on a key. All nodes must call it in the same round. O(log n) rounds."""
    with node.primitive("shared randomness"):
        [(key,)] = await broadcast(node, [(node.coin("shared key", node.round),)] if node.id == 0 else [])
    return SharedRandomness(key)
