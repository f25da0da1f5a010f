"""What the paper says beside its theorems, in Sections 1, 2.2 and 6, held to real runs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from invariants.instance import Instance
from invariants.judge import Judgement, judge_run
from proofs_checks.claim import Claim, Depth, Outcome
from proofs_checks.smt import lower_bounds
from proofs_checks.smt.obligation import Proof
from proofs_checks.statistical.readings import Evidence, Reading, judged
from proofs_checks.statistical.sample import random_forests
from reference.algorithms.among_strangers import with_stand_ins
from reference.algorithms.dissemination import gossip, spread_rumor
from reference.algorithms.programs import PROGRAMS, program_for
from reference.model.aggregates import SUM
from reference.model.costs import Stats
from reference.model.graph import Graph, butterfly_dimension, log_n
from reference.model.node import Node, Program
from reference.model.parameters import Parameters
from reference.model.pram import Pram
from reference.primitives.aggregate_and_broadcast import barrier, maximum
from reference.primitives.many_groups import multi_aggregate_many, multicast_many, set_up_groups
from reference.primitives.shared_randomness import share_randomness

# A quantity, its value, its limit, and perhaps their relation.
Figure = tuple[Any, ...]

_DEFAULT, _CONTACTS = Parameters(), Parameters(knowledge="contacts")


def _run(
    graph: Graph, program: Program[Any], parameters: Parameters = _DEFAULT, **options: Any
) -> tuple[Judgement, Stats]:
    """A failed check refutes the remark, as each says that something can be done within the model."""
    options["replacements"] = with_stand_ins({}, parameters)
    judgement, stats = judge_run(None, Instance(graph, parameters), program, graph.n, **options)
    if judgement.violation:
        raise judgement.violation
    return judgement, stats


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
    rounds = sum(account.rounds for account in stats.accounts.walk() if "overlay" in account.primitives)
    # Three passes over a tree whose height is at most λ, and 2λ + 4 rounds on the ring.
    yield "rounds, against 5λ + 4", rounds, 5 * log_n(n) + 4


# By the number of nodes. Only among many are there strangers left, and the MIS takes each step that has a
# stand-in but one.
_PROBLEMS_AMONG_STRANGERS = {12: PROGRAMS, 33: PROGRAMS, 100: ["mis"], 129: PROGRAMS}


def _few_ids(n: int) -> Iterator[Figure]:
    graph = random_forests(n, 2, n)
    for problem in _PROBLEMS_AMONG_STRANGERS[n]:
        (plain, usual), (few, stats) = (_run(graph, program_for(problem), p) for p in (_DEFAULT, _CONTACTS))
        agreeing = sum(first == second for first, second in zip(plain.outputs, few.outputs, strict=True))
        yield "nodes with the default's output", agreeing, n, "exactly"
        yield f"rounds of {problem}, against twice the default's", stats.rounds, 2 * usual.rounds


def _many_groups(aggregates: bool, n: int) -> Iterator[Figure]:
    """Node 0 is the source of n groups, every other node of three, and each node joins four."""

    async def program(node: Node) -> int:
        groups = [(0, node.id), *(((node.id + tag + 1) % n, tag) for tag in range(3))]
        trees = await set_up_groups(node, await share_randomness(node), groups)
        payloads, started = {tag: (node.id + tag,) for tag in range(3 if node.id else n)}, node.round
        if aggregates:
            await multi_aggregate_many(node, trees, SUM, payloads, 4)
        else:
            await multicast_many(node, trees, payloads, 4)
        return node.round - started

    rounds, lambda_ = _run(Graph(n, []), program)[0].outputs[0], log_n(n)
    factor = 20 if aggregates else 11
    yield f"rounds, against (k + ℓ̂)/λ + {factor}(L/n + λ)", rounds, (n + 4) / lambda_ + factor * (4 + lambda_)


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


def _pram(n: int) -> Iterator[Figure]:
    # In a gossip every node sends and receives all that it may.
    programs: Sequence[Program[Any]] = program_for("mis"), lambda node: gossip(node, ())
    for program in programs:
        pram = Pram(n, n)
        _run(random_forests(n, 2, n), program, observers=[pram])
        yield "steps for a round, against 144λ + 160", pram.slowest_round, 144 * log_n(n) + 160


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
        return replace(outcome, scope=outcome.scope + f"; {caveat}" * bool(caveat))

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
        "With only those contacts, the six give the same answers in at most twice the rounds.",
        "among_strangers.with_stand_ins",
        _few_ids,
        ((12, 100), (33, 129)),
        "nothing is proved of the loads on the ring, which the network checks in each run",
    ),
]
