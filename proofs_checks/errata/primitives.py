"""Literal readings of Appendix B, each beside the reference."""

import math
from functools import partial, reduce

from proofs_checks.errata.harness import Demonstration, divides_by_zero, simulated
from reference.model.aggregates import COUNT, SUM
from reference.model.message import Payload
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import aggregate_and_broadcast, barrier
from reference.primitives.aggregation import aggregate
from reference.primitives.routing import spread_packets
from reference.primitives.shared_randomness import share_randomness
from reference.primitives.transfer import DELIVERED, delivery_window


async def _sum_at(target: int | None, node: Node) -> dict[int, Payload]:
    values = {} if target is None or node.id else {(target, 0): (5,)}
    return await aggregate(node, await share_randomness(node), SUM, values)


def packet_lacks_target() -> Demonstration:
    async def literal(group: int, target: int, node: Node) -> tuple[object, ...]:
        # Only node 0, the one member, is told the target. Node 3 is h(i), and returns all that it learns.
        if node.id == 0:
            node.send(3, (group, 5))
        return tuple(await node.next_round())

    packets = {simulated(4, partial(literal, 0, target)).outputs[3] for target in (1, 2)}
    delivered = all(simulated(4, partial(_sum_at, target)).outputs[target] == {0: (5,)} for target in (1, 2))
    return "h(i) learns the same in two instances with different targets", len(packets) == 1, delivered


def count_combined_with_f() -> Demonstration:
    async def count(node: Node) -> Payload | None:
        return await aggregate_and_broadcast(node, COUNT, (7,))

    literal = reduce(lambda held, value: len([held, value]), [7, 7, 7])
    return f"three inputs are counted as {literal}", literal != 3, set(simulated(3, count).outputs) == {(3,)}


def tokens_run_against_packets() -> Demonstration:
    groups = range(8)
    roots = [(group, group, 0) for group in groups]
    children = {(1, group): {1} for group in groups}

    async def literal(node: Node) -> int:
        # Level 0 holds nothing at first, so its tokens leave at once while the root sends a packet a round.
        node.send(1 - node.id, (), "token")
        for packet in roots:
            if node.id == 0:
                node.send(1, packet, "packet")
            if await node.next_round("token"):
                break
        await barrier(node)
        return len(node.take("packet"))

    async def repaired(node: Node) -> int:
        return len(await spread_packets(node, [] if node.id else roots, {} if node.id else children))

    early, whole = (simulated(2, program).outputs[1] for program in (literal, repaired))
    return f"on two columns, the end is declared after {early} of 8 packets", early < 8, whole == 8


def empty_group_hangs() -> Demonstration:
    async def literal(node: Node) -> None:
        if not await _sum_at(None, node):
            await node.receive(DELIVERED)

    stuck = simulated(2, literal).violation
    hangs = stuck is not None and stuck.check == "run.deadlock"
    return (
        "the target of an empty group waits for ever",
        hangs,
        simulated(2, partial(_sum_at, None)).outputs == [{}, {}],
    )


def outsiders_hear_late() -> Demonstration:
    async def literal(node: Node) -> int:
        # The broadcast phase at n = 3: the root tells level 0, and then column 0 tells node 2.
        if node.id == 0:
            node.send(1)
            await node.next_round()
            node.send(2)
        else:
            await node.receive()
        return node.round

    async def repaired(node: Node) -> int:
        await barrier(node)
        return node.round

    late, together = (simulated(3, program).outputs for program in (literal, repaired))
    return f"three nodes go on in the rounds {late}", len(set(late)) > 1, len(set(together)) == 1


def degenerate_windows() -> Demonstration:
    fails = divides_by_zero(lambda: 1 / math.log2(1)) and not range(math.ceil(0 / math.log2(4)))
    holds = delivery_window(0, 2) == 1 and simulated(1, partial(_sum_at, 0)).outputs == [{0: (5,)}]
    return "n = 1 divides by zero, and a load bound of 0 leaves no round", fails, holds
