"""Into the butterfly and out of it without overloading anyone (Appendix B.2)."""

from collections.abc import Sequence

from reference.model.message import Payload
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import barrier
from reference.primitives.butterfly import column_count

INJECTED = "@injected"
DELIVERED = "@delivered"

# (receiver, payload)
Letter = tuple[int, Payload]


async def inject(node: Node, payloads: Sequence[Payload], batch: int) -> list[Payload]:
    """Preprocessing: send `batch` payloads a round to random columns, then meet at a barrier.

    Returns what came to this column.
    """
    columns, started = column_count(node.n), node.round
    with node.primitive("injection"):
        for index, payload in enumerate(payloads):
            node.send(node.coin("injection", started, index) % columns, payload, INJECTED)
            if (index + 1) % batch == 0 or index + 1 == len(payloads):
                await node.sleep_until(node.round + 1)
    await barrier(node)
    return [message.payload for message in node.take(INJECTED)]


def delivery_window(load: int, log_n: int) -> int:
    """⌈ℓ̂ / log n⌉ rounds, and at least one."""
    return max(1, -(-load // log_n))


async def deliver(node: Node, letters: Sequence[Letter], load: int) -> list[Payload]:
    """Postprocessing, when no node is sent more than `load` letters. Returns those for this node."""
    with node.primitive("delivery"):
        window = node.step(delivery_window)(load, node.log_n)
        await send_in_random_rounds(node, letters, window, DELIVERED)
    return [message.payload for message in node.take(DELIVERED)]


async def send_in_random_rounds(node: Node, letters: Sequence[Letter], window: int, kind: str) -> None:
    """Send each letter in one of the next `window` rounds, and return when all have arrived."""
    started = node.round
    schedule = []
    for index, letter in enumerate(letters):
        delay = node.coin("delivery", started, index) % window if window > 1 else 0
        schedule.append((started + delay, letter))
    for round, (receiver, payload) in sorted(schedule):
        await node.sleep_until(round)
        node.send(receiver, payload, kind)
    await node.sleep_until(started + window)
