"""What the paper says beside its theorems, in Sections 1, 2.2 and 6, held to real runs."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from invariants.instance import Instance
from invariants.judge import Judgement, judge_run
from proofs_checks.paper.claim import Claim, Depth, Outcome
from proofs_checks.paper.smt import lower_bounds
from proofs_checks.paper.smt.obligation import Proof
from proofs_checks.paper.statistical.families import band, clique, random_forests
from proofs_checks.paper.statistical.readings import Evidence, Reading, judged
from reference.algorithms.among_strangers import with_stand_ins
from reference.algorithms.dissemination import gossip, spread_rumor
from reference.algorithms.mst import NEW_LEADER
from reference.algorithms.programs import PROGRAMS, program_for
from reference.model.aggregates import SUM
from reference.model.costs import Stats
from reference.model.events import Group
from reference.model.graph import Graph, butterfly_dimension, log_n
from reference.model.message import Payload
from reference.model.network import Round
from reference.model.node import Node, Program
from reference.model.parameters import Parameters
from reference.model.pram import Pram
from reference.model.randomness import Address, Coins
from reference.primitives.aggregate_and_broadcast import barrier, maximum
from reference.primitives.aggregation import aggregate
from reference.primitives.many_groups import multi_aggregate_many, multicast_many, set_up_groups
from reference.primitives.multicast import TO_ROOT
from reference.primitives.ring import CARRIED, FOUND
from reference.primitives.shared_randomness import share_randomness

# A quantity, its value, its limit, and perhaps their relation.
Figure = tuple[Any, ...]

_DEFAULT, _CONTACTS = Parameters(), Parameters(knowledge="contacts")


def _run(
    graph: Graph,
    program: Program[Any],
    parameters: Parameters = _DEFAULT,
    coins: Coins | None = None,
    **options: Any,
) -> tuple[Judgement, Stats]:
    """A failed check refutes the remark, as each says that something can be done within the model."""
    options["replacements"] = with_stand_ins({}, parameters)
    judgement, stats = judge_run(None, Instance(graph, parameters, coins=coins), program, graph.n, **options)
    if judgement.violation:
        raise judgement.violation
    return judgement, stats


def _rounds_in(primitive: str, stats: Stats) -> int:
    return sum(account.rounds for account in stats.accounts.walk() if primitive in account.primitives)


def _hybrid(n: int) -> Iterator[Figure]:
    async def largest_degree(node: Node) -> int:
        for v in node.neighbors:
            node.send_local(v)
        return await maximum(node, len(await node.next_round()))

    star = Graph(n, [(0, v, 1) for v in range(1, n)])
    judgement, stats = _run(star, largest_degree, Parameters(local_links="congest"))
    yield "nodes that learn the largest degree", judgement.outputs.count(n - 1), n, "exactly"
    yield "rounds", stats.rounds, 1 + 2 * butterfly_dimension(n), "exactly"


def _overlay(n: int) -> Iterator[Figure]:
    async def greet_the_ring(node: Node) -> None:
        await barrier(node)
        for i in range(node.log_n):
            node.send((node.id + (1 << i)) % n)
            node.send((node.id - (1 << i)) % n)

    _, stats = _run(Graph(n, []), greet_the_ring, _CONTACTS)
    # Three passes over a tree whose height is at most λ, and 2λ + 4 rounds on the ring.
    yield "rounds, against 5λ + 4", _rounds_in("overlay", stats), 5 * log_n(n) + 4


class _RingWatch:
    """An observer. It counts the look-ups, as a skipped one seldom breaks a run whose nodes soon know all."""

    def __init__(self) -> None:
        self.without_a_look_up = self.load_of_a_delivery = 0
        self.leaders_found: set[tuple[int, int]] = set()
        self._just_found: set[tuple[int, int]] = set()  # (who asked, for whom), as the leaders are

    def __call__(self, round: Round) -> None:
        def pairs(kind: str) -> list[tuple[int, int]]:
            return [
                (message.sender, to) for to, inbox in round.mail.get(kind, {}).items() for message in inbox
            ]

        self.without_a_look_up += len({*pairs(TO_ROOT), *pairs(NEW_LEADER)} - self._just_found)
        self._just_found = {(asker, found) for found, asker in pairs(FOUND)}
        if round.account.primitives == ("look-up",):  # and so in no multicast
            self.leaders_found |= self._just_found
        if "delivery" in round.account.primitives:
            for ends in zip(*pairs(CARRIED), strict=True):
                self.load_of_a_delivery = max(self.load_of_a_delivery, *Counter(ends).values())


def _the_six_among_strangers(graph: Graph, problems: Iterable[str]) -> Iterator[Figure]:
    for problem in problems:
        watch = _RingWatch()
        plain, usual = _run(graph, program_for(problem))
        few, stats = _run(graph, program_for(problem), _CONTACTS, observers=[watch])
        agreeing = sum(first == second for first, second in zip(plain.outputs, few.outputs, strict=True))
        yield "nodes with the default's output", agreeing, graph.n, "exactly"
        yield f"rounds of {problem}, against twice the default's", stats.rounds, 2 * usual.rounds
        yield "words to a root or a leader without a look-up", watch.without_a_look_up, 0


def _leaders_among_strangers(n: int) -> Iterator[Figure]:
    """The MST on paths of four nodes, with such coins that each id leads its partner in one of two runs."""
    found = set()
    for side in (0, 1):

        def coins(address: Address, draw: Callable[[Address], int], side: int = side) -> int:
            if address[0] != "mst":
                return draw(address)
            _, leader, phase = address
            return int(leader % 2 == side if phase == 1 else leader // 2 % 2)

        pairs = [(u, u + 1, 1) for u in range(0, n, 2)]
        between_the_tails = [(u, u + 2, 2) for u in range(1 - side, n, 4)]
        watch = _RingWatch()
        _run(Graph(n, pairs + between_the_tails), program_for("mst"), _CONTACTS, coins, observers=[watch])
        found |= watch.leaders_found
    # In the first phase each node is its own leader.
    due = {(u, leader) for u in range(n) for leader in (u, u ^ 1)}
    yield "look-ups of a leader that are missing", len(due - found), 0


def _aggregation_on_the_ring(groups: Sequence[Sequence[Group]]) -> Iterator[Figure]:
    """Node u is a member of `groups[u]`."""
    n, lambda_, watch = len(groups), log_n(len(groups)), _RingWatch()
    most_targets = max(Counter(target for target, _ in set().union(*groups)).values())

    async def program(node: Node) -> None:
        values = dict.fromkeys(groups[node.id], (1,))
        await aggregate(node, await share_randomness(node), SUM, values, most_targets)

    _, stats = _run(Graph(n, []), program, _CONTACTS, observers=[watch])
    window = max(math.ceil(max(map(len, groups)) / lambda_), math.ceil(sum(map(len, groups)) / n))
    injection, delivery = _rounds_in("injection", stats), _rounds_in("delivery", stats)
    yield "rounds of an injection, against max(⌈ℓ/λ⌉, ⌈L/n⌉) + λ", injection, window + lambda_, "exactly"
    if most_targets <= 2 * lambda_:
        yield "rounds of a small delivery, against ℓ̂ + λ", delivery, most_targets + lambda_, "exactly"
    else:
        yield (
            "load of a large delivery, against half the capacity",
            watch.load_of_a_delivery,
            stats.capacity / 2,
        )
        # A queue that fills again costs another test for the end, which takes 2d rounds.
        yield "rounds of a large delivery, against ℓ̂/2 + 12λ", delivery, most_targets / 2 + 12 * lambda_


def _heavy_loads_on_the_ring(n: int) -> Iterator[Figure]:
    # All nodes inject and get 2λ letters; and node 0 alone injects n.
    yield from _aggregation_on_the_ring([[(u, tag) for tag in range(2 * log_n(n))] for u in range(n)])
    yield from _aggregation_on_the_ring([[(v, 0) for v in range(n)], *([] for _ in range(n - 1))])
    # Evenly spaced receivers, adjacent ones, and a single one each get n letters.
    for receivers in (range(0, n, 8), range(n // 8), [n // 3]):
        yield from _aggregation_on_the_ring([[(v, u) for v in receivers] for u in range(n)])


# By the number of nodes, the runs among strangers. Only among many nodes are there strangers left, and only
# with more neighbours than the capacity can a window be too short.
_AMONG_STRANGERS: dict[int, Callable[[int], Iterator[Figure]]] = {
    12: lambda n: _the_six_among_strangers(clique(n, n), PROGRAMS),
    33: lambda n: _the_six_among_strangers(random_forests(n, 2, n), PROGRAMS),
    60: lambda n: _the_six_among_strangers(clique(n, n), ["mis"]),
    100: lambda n: _the_six_among_strangers(random_forests(n, 2, n), ["mis", "coloring"]),
    104: _leaders_among_strangers,
    128: _heavy_loads_on_the_ring,
    129: lambda n: _the_six_among_strangers(band(n, n), PROGRAMS),
    600: _heavy_loads_on_the_ring,
}


def _many_groups(aggregates: bool, n: int) -> Iterator[Figure]:
    # Node 0 is the source of n groups, every other node of three, and each node joins four.
    few = [[(0, u), *(((u + tag + 1) % n, tag) for tag in range(3))] for u in range(n)]
    # Node 0 joins a group of every node, and no two have one tag.
    hub = [[(v, v) for v in range(n)], *([] for _ in range(n - 1))]
    # Every node is the source of 2λ groups, and joins as many.
    crowd = [[((u + tag) % n, tag) for tag in range(2 * log_n(n))] for u in range(n)]
    for groups in (few, hub, crowd):
        yield from _to_many_groups(aggregates, groups)


def _to_many_groups(aggregates: bool, groups: Sequence[Sequence[Group]]) -> Iterator[Figure]:
    """Node u joins `groups[u]`, and the source of each group sends to it."""
    n, lambda_, most_joined = len(groups), log_n(len(groups)), max(map(len, groups))
    payloads: list[dict[int, Payload]] = [{} for _ in range(n)]
    for source, tag in sorted(set().union(*groups)):
        payloads[source][tag] = (source + tag,)

    async def program(node: Node) -> int:
        trees = await set_up_groups(node, await share_randomness(node), groups[node.id])
        started = node.round
        if aggregates:
            await multi_aggregate_many(node, trees, SUM, payloads[node.id], most_joined)
        else:
            await multicast_many(node, trees, payloads[node.id], most_joined)
        return node.round - started

    judgement, stats = _run(Graph(n, []), program)
    factor, load = 20 if aggregates else 11, sum(map(len, groups)) / n
    limit = (max(map(len, payloads)) + most_joined) / lambda_ + factor * (load + lambda_)
    yield f"rounds, against (k + ℓ̂)/λ + {factor}(L/n + λ)", judgement.outputs[0], limit
    window = math.ceil(most_joined / lambda_)
    yield "rounds of the delivery, against ⌈ℓ̂/λ⌉", _rounds_in("delivery", stats), window, "exactly"


def _gossip(n: int) -> Iterator[Figure]:
    async def program(node: Node) -> bool:
        return await gossip(node, (node.id,)) == [(u,) for u in range(n)]

    judgement, stats = _run(Graph(n, []), program)
    yield "nodes with all tokens", sum(judgement.outputs), n, "exactly"
    yield "rounds", stats.rounds, -(-(n - 1) // stats.capacity), "exactly"


def _rumor(n: int) -> Iterator[Figure]:
    # The least capacity, as the default needs a third round only beyond 10,000 nodes.
    for parameters in (_DEFAULT, Parameters(capacity_factor=1)):
        judgement, stats = _run(Graph(n, []), lambda node: spread_rumor(node, (node.id + 1,)), parameters)
        yield "nodes with the rumor", judgement.outputs.count((1,)), n, "exactly"
        yield "rounds", stats.rounds, next(t for t in count() if (stats.capacity + 1) ** t >= n), "exactly"


def _steps_of_one_sender(n: int, rounds: Sequence[Sequence[int]]) -> int:
    """In each round, node 0 writes to these nodes."""

    async def program(node: Node) -> None:
        for receivers in rounds if node.id == 0 else ():
            for number, receiver in enumerate(receivers):
                node.send(receiver, (number,))
            await node.next_round()

    pram = Pram(n, n)
    _, stats = _run(Graph(n, []), program, observers=[pram])
    return pram.steps(stats.rounds)


def _pram(n: int) -> Iterator[Figure]:
    # In a gossip every node sends and receives all that it may.
    programs: Sequence[Program[Any]] = program_for("mis"), lambda node: gossip(node, ())
    for program in programs:
        pram = Pram(n, n)
        _run(band(n, n), program, observers=[pram])
        yield "steps for a round, against 144λ + 160", pram.slowest_round, 144 * log_n(n) + 160

    # A limit from above cannot show a step that is not counted, so the steps are also worked out here. An
    # attempt is three reads and two writes, and in the end a processor reads and clears each of its cells.
    capacity = _DEFAULT.capacity(n)
    attempt, cells = 5, 4 * capacity
    for sent in (0, 1, min(n, capacity)):
        steps = attempt * sent + 2 * cells if sent else 1
        yield "steps where no two messages meet", _steps_of_one_sender(n, [range(sent)]), steps, "exactly"
    # All to one receiver: an attempt that reads a full cell counts too, and the failures are geometric.
    rounds, free = 100, [1 - taken / cells for taken in range(capacity)]
    mean = rounds * (attempt * sum(1 / share for share in free) + 2 * cells)
    deviation = attempt * math.sqrt(rounds * sum((1 - share) / share**2 for share in free))
    off = abs(_steps_of_one_sender(n, [[1] * capacity] * rounds) - mean) / deviation
    yield "steps where messages meet, in standard deviations from their mean", off, 6


def _measured(
    id: str,
    section: str,
    statement: str,
    code: str,
    figures: Callable[[int], Iterator[Figure]],
    sizes: tuple[Sequence[int], Sequence[int]],
    caveat: str = "",
) -> Claim:
    """`sizes` has those of `quick`, and those that `deep` adds."""

    def check(depth: Depth) -> Outcome:
        chosen = [*sizes[0], *(sizes[1] if depth == "deep" else ())]
        sample = (Evidence(f"{n} nodes", n, 2, [Reading([id], *f) for f in figures(n)]) for n in chosen)
        outcome = judged(id, sample)
        return replace(outcome, scope=f"{outcome.scope}; {caveat}") if caveat else outcome

    return Claim(id, section, statement, code, "statistical", check)


_COUNTING = "an induction's step and conclusion, for all n and constants, with no coroutine; assumed: "
_ONLY_BY_MESSAGES = "a token is learnt only from a message that holds it, and never from silence"

CLAIMS = [
    Claim(
        "gossip-lower-bound",
        "1",
        "Gossip takes (n − 1)/(cbλ) rounds or more, at a capacity of cλ and with b tokens to a message.",
        "network.Network",
        "SMT",
        Proof(_COUNTING + _ONLY_BY_MESSAGES, lower_bounds.gossip_takes_long),
    ),
    Claim(
        "broadcast-lower-bound",
        "1",
        "A broadcast takes log n/(log(c + 1) + log λ) rounds or more, at a capacity of cλ.",
        "network.Network",
        "SMT",
        Proof(f"{_COUNTING}{_ONLY_BY_MESSAGES}; the laws of logarithms", lower_bounds.broadcast_takes_long),
    ),
    _measured(
        "gossip-program",
        "1",
        "Gossip can be done in ⌈(n − 1)/(cλ)⌉ rounds, which is the lower bound for b = 1.",
        "dissemination.gossip",
        _gossip,
        ((2, 49, 50, 200), (1024,)),
    ),
    _measured(
        "broadcast-program",
        "1",
        "A broadcast can be done in ⌈log n/log(cλ + 1)⌉ rounds, which is the lower bound.",
        "dissemination.spread_rumor",
        _rumor,
        ((2, 49, 50, 1500), (20_000,)),
    ),
    _measured(
        "hybrid-links",
        "1",
        "With local links, all neighbours exchange a word in one round, and the primitives still apply.",
        "local_links.LocalLinks",
        _hybrid,
        ((2, 200), (4097,)),
        "the graph does not change during a run, though the paper allows it",
    ),
    _measured(
        "pram-simulation",
        "1",
        "A CRCW PRAM with O(log n) cells a processor and random writes simulates a round in O(log n) steps.",
        "pram.Pram",
        _pram,
        ((16, 49), (257,)),
        "the further simulation on a network of constant degree is only cited",
    ),
    _measured(
        "multicast-of-many",
        "2.2",
        "A node can be the source of k multicasts, for O(k/log n) more rounds.",
        "many_groups.multicast_many",
        partial(_many_groups, False),
        ((17, 256), (2049,)),
    ),
    _measured(
        "multi-aggregation-of-many",
        "2.2",
        "A node can be the source of k groups and get ℓ̂ aggregates, for O((k + ℓ̂)/log n) more rounds.",
        "many_groups.multi_aggregate_many",
        partial(_many_groups, True),
        ((17, 256), (2049,)),
    ),
    _measured(
        "overlay-from-contacts",
        "6",
        "Nodes that know Θ(log n) random others build the butterfly in O(log n) rounds.",
        "overlay.build_overlay",
        _overlay,
        ((2, 12, 100, 257), (1024, 4097)),
        "the construction is ours, as the paper only cites one",
    ),
    _measured(
        "few-ids",
        "6",
        "With only those contacts, the six give the same answers, and the ring keeps the capacity.",
        "among_strangers.with_stand_ins",
        lambda n: _AMONG_STRANGERS[n](n),
        ((12, 128, 104, 60, 100), (33, 129, 600)),
        "the receivers are evenly spaced, adjacent or single; the six take at most twice the rounds here, "
        "but the paper's bounds do not carry over, as a node that gets ℓ letters needs Θ(ℓ) rounds and not "
        "ℓ/λ; no chance of an overflow is derived",
    ),
]
