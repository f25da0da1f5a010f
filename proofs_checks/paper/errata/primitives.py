"""Appendix B: the faults of the text, and the reference's choices where the text is silent."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import count, product
from operator import truediv

from invariants.instance import Instance
from invariants.judge import judge_run
from proofs_checks.paper.errata.harness import Demonstration, divides_by_zero, graph_of, simulated
from reference.model.aggregates import COUNT, SUM, AggregateFunction
from reference.model.events import StraightHop
from reference.model.graph import butterfly_dimension, log_n
from reference.model.message import PACKET, Payload
from reference.model.network import Round
from reference.model.node import Node
from reference.primitives import transfer
from reference.primitives.aggregate_and_broadcast import aggregate_and_broadcast
from reference.primitives.aggregation import aggregate
from reference.primitives.multicast import multicast
from reference.primitives.shared_randomness import share_randomness
from reference.primitives.trees import set_up_trees


async def _sum_at(targets: Sequence[int], member: int, node: Node, load: int = 1) -> dict[int, Payload]:
    """One node is the only member of a group for each target."""
    values = {(target, 1): (5,) for target in targets if node.id == member}
    return await aggregate(node, await share_randomness(node), SUM, values, load)


def _reaches_only(targets: Sequence[int], member: int, n: int, load: int = 1) -> bool:
    run = simulated(n, partial(_sum_at, targets, member, load=load))
    return run.outputs == [{1: (5,)} if u in targets else {} for u in range(n)]


def packet_lacks_target() -> Demonstration:
    cases = [(n, member, target) for n in range(1, 6) for member, target in product(range(n), repeat=2)]
    holds = all(_reaches_only([target], member, n) for n, member, target in cases)
    scope = "one group, with every member and every target on up to 5 nodes; one seed"
    return scope, any(member != target for _, member, target in cases), holds


def count_combined_with_f() -> Demonstration:
    async def count_at_0(function: AggregateFunction, node: Node) -> Payload | None:
        return (await aggregate(node, await share_randomness(node), function, {(0, 0): (7,)})).get(0)

    with_f = AggregateFunction("count, combined with f", lambda *values: (len(values),))
    literal, repaired = (simulated(3, partial(count_at_0, function)) for function in (with_f, COUNT))
    [counted] = literal.outputs[0]
    return f"an aggregation counts three inputs as {counted}", counted != 3, repaired.outputs[0] == (3,)


def tokens_run_against_packets() -> Demonstration:
    n, dimension = 128, butterfly_dimension(128)
    # (round, level, column), whenever a butterfly node sends a packet, and so still holds one.
    busy: set[tuple[int, int, int]] = set()

    async def all_to_all(node: Node) -> tuple[int, int]:
        trees = await set_up_trees(node, await share_randomness(node), range(n))
        at_roots = node.round + 1
        return at_roots, len(await multicast(node, trees, (), max_groups=n))

    def listen(round: Round) -> None:
        busy.update((round.number, hop.level, column) for column, hop in round.reports.get(StraightHop, ()))
        for to, messages in round.mail.get(PACKET, {}).items():
            busy.update((round.number, (m.sender ^ to).bit_length(), m.sender) for m in messages)

    run, _ = judge_run(None, Instance(graph_of(n)), all_to_all, observers=[listen])
    start = run.outputs[0][0]
    # Tokens never delay packets, so the text's tokens can be laid over the real run. Level 0 holds
    # nothing at first, and each higher node passes them on as soon as it has both and holds no packet.
    passed = [start] * n
    for level in range(1, dimension + 1):
        arrived = [1 + max(passed[column], passed[column ^ (1 << (level - 1))]) for column in range(n)]
        passed = [next(r for r in count(arrived[c]) if (r, level, c) not in busy) for c in range(n)]
    # Aggregate-and-Broadcast then goes down and up the butterfly.
    declared, last = max(passed) + 2 * dimension + 2 - start, max(busy)[0] + 1 - start
    shown = (
        f"when each of {n} nodes multicasts to all, tokens from level 0 end the spreading "
        f"after {declared} rounds, but its packets travel for {last}"
    )
    return shown, declared < last, all(received == n for _, received in run.outputs)


def empty_group_hangs() -> Demonstration:
    cases = [
        (n, [u for u in range(n) if wanted[u]])
        for n in range(1, 5)
        for wanted in product((False, True), repeat=n)
    ]
    holds = all(_reaches_only(targets, 0, n) for n, targets in cases)
    scope = "every set of targets whose group has a member, on up to 4 nodes; one seed"
    return scope, any(len(targets) < n for n, targets in cases), holds


def outsiders_hear_late() -> Demonstration:
    async def return_round(node: Node) -> int:
        await aggregate_and_broadcast(node, COUNT, (0,))
        return node.round

    sizes = range(1, 18)
    holds = all(len(set(simulated(n, return_round).outputs)) == 1 for n in sizes)
    scope = f"every n up to {sizes[-1]}, with all nodes starting together"
    return scope, any(n > 1 << butterfly_dimension(n) for n in sizes), holds


def degenerate_windows() -> Demonstration:
    cases = list(product(range(1, 5), (0, 1)))
    arose = any(divides_by_zero(partial(truediv, load, math.log2(n))) for n, load in cases)
    holds = all(
        transfer.delivery_window(load, log_n(n)) >= 1 and _reaches_only(range(load), 0, n, load)
        for n, load in cases
    )
    return "an aggregation on every n up to 4, with the load bounds 0 and 1; one seed", arose, holds
