"""The MIS and the matching on every small graph and for every outcome of the coins, as exact Markov chains.

The real coroutine runs on the contracts engine, with its coins chosen for it. A state is what the nodes
report after a phase, and is reached again by the coins that first led to it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, product
from math import comb, prod
from threading import get_ident
from typing import Any
from unittest.mock import patch

import networkx as nx

from invariants.answer_form import assemble
from invariants.instance import Instance
from invariants.judge import judge_answer
from proofs_checks.engine import ContractEngine, QuietNode, trees_of
from proofs_checks.paper.claim import Depth, Outcome, Refuted, presuppose, require
from reference.algorithms import matching, mis
from reference.model.events import Event, PhaseEnded
from reference.model.graph import Graph
from reference.model.node import Node, Setting
from reference.model.randomness import WORD_BITS, bits_below_a_real, splitmix

State = tuple[Any, ...]

# One phase's coins, by (purpose, node). A leaf's rank in the matching is by (source, member). Others are 0.
Coins = Mapping[tuple[str | int, int], int]

# A probability, and outcomes of the coins that share it and must all have one effect.
Outcomes = Iterator[tuple[Fraction, Sequence[Coins]]]


def _ranks(n: int) -> int:
    return 1 << WORD_BITS - bits_below_a_real(n)


def _priorities(graph: Graph, state: State) -> Outcomes:
    """Every order of the undecided nodes' ranks, with every pattern of ties."""
    undecided, ranks = [u for u in range(graph.n) if state[u] is None], _ranks(graph.n)
    for order in _orders_with_ties(len(undecided)):
        coins: Coins = {
            ("mis", u): rank << bits_below_a_real(graph.n) for u, rank in zip(undecided, order, strict=True)
        }
        yield Fraction(comb(ranks, len(set(order))), ranks ** len(undecided)), [coins]


@cache
def _orders_with_ties(length: int) -> list[tuple[int, ...]]:
    return [
        order for order in product(range(length), repeat=length) if set(order) == set(range(len(set(order))))
    ]


@cache
def _chance_to_be_picked(place: int, among: int, ranks: int) -> Fraction:
    """Those before it must be higher, and those after it no lower."""
    return Fraction(sum(r**place * (r + 1) ** (among - 1 - place) for r in range(ranks)), ranks**among)


def _picks_and_proposals(graph: Graph, state: State) -> Outcomes:
    """Each node's neighbours of lowest rank, of which the first is its pick, and each picked node's choice.

    From five nodes on, the sets that are run are the pick alone, and the pick with all that come after it.
    """
    free = {
        u: [v for v in graph.adjacency[u] if state[v] is None] for u in range(graph.n) if state[u] is None
    }
    free, low = {u: near for u, near in free.items() if near}, bits_below_a_real(graph.n)
    for places in product(*(range(len(near)) for near in free.values())):
        tails = [near[place:] for near, place in zip(free.values(), places, strict=True)]
        chance = prod(
            _chance_to_be_picked(p, len(near), _ranks(graph.n))
            for near, p in zip(free.values(), places, strict=True)
        )
        ties = [
            [(pick, *more) for size in range(len(rest) + 1) for more in combinations(rest, size)]
            for pick, *rest in tails
        ]
        lowest = (
            list(product(*ties)) if graph.n < 5 else [tuple(sets[end] for sets in ties) for end in (0, -1)]
        )
        ranks: list[Coins] = [
            {
                (v, u): (v not in tied) << low
                for (u, near), tied in zip(free.items(), sets, strict=True)
                for v in near
            }
            for sets in lowest
        ]
        picked = sorted({tail[0] for tail in tails})  # No other node has two edges to choose from.
        for bits in product((0, 1), repeat=len(picked)):
            own: dict[tuple[str | int, int], int] = {("matching pick", u): u for u in range(graph.n)}
            own |= {("matching propose", u): bit for u, bit in zip(picked, bits, strict=True)}
            yield Fraction(chance, 1 << len(picked)), [{**own, **coins} for coins in ranks]


class _PhaseOver(Exception):
    """All nodes have reported the phase that was asked for."""


@dataclass
class _Chain:
    problem: str
    phases: Callable[..., Any]
    outcomes: Callable[[Graph, State], Outcomes]
    graph: Graph
    runs: int = 0

    def __post_init__(self) -> None:
        self._expected: dict[State, Fraction | None] = {}
        self._script: Sequence[Coins] = ()
        self._reports: list[Any] = []
        chain = self

        class RiggedNode(QuietNode):
            def coin(self, purpose: str, *counters: int) -> int:
                return chain.coin(purpose, self.id)

            def emit(self, event: Event) -> None:
                if isinstance(event, PhaseEnded):
                    chain._reports.append(event.state)
                    if len(chain._reports) == len(chain._script) * self.n:
                        raise _PhaseOver

        self._engine = type("RiggedEngine", (ContractEngine,), {"node_type": RiggedNode})

    def coin(self, purpose: str | int, node: int) -> int:
        """A phase begins here when the last node has reported. No coin that varies is drawn sooner."""
        return self._script[len(self._reports) // self.graph.n].get((purpose, node), 0)

    def _after(self, script: Sequence[Coins]) -> State | None:
        """The state after these phases. None if the program returns before, with a right answer."""
        self._script, self._reports, self.runs = script, [], self.runs + 1
        trees = trees_of(self.graph)

        async def program(node: Node) -> Any:
            return await self.phases(node, trees[node.id])

        try:
            outputs = self._engine(self.graph, Setting()).run(program)
        except _PhaseOver:
            return tuple(self._reports[-self.graph.n :])
        violation = judge_answer(
            self.problem, Instance(self.graph), partial(assemble, self.problem, outputs)
        ).violation
        require(violation is None, f"on the edges {self.graph.edges} with the coins {script}: {violation}")
        return None

    def expected_phases(self, state: State, script: Sequence[Coins] = ()) -> Fraction:
        """From the state to which the script leads."""
        if state in self._expected:
            known = self._expected[state]
            require(
                known is not None,
                f"on the edges {self.graph.edges}, the state {state} is left and comes back",
            )
            return known or Fraction(0)
        self._expected[state] = None
        chances: dict[State | None, Fraction] = defaultdict(Fraction)
        ways: dict[State | None, Coins] = {}
        for chance, alike in self.outcomes(self.graph, state):
            [after, *others] = {self._after([*script, coins]) for coins in alike}
            presuppose(not others, "a tie is not broken by the smaller id, so the chances are not known")
            chances[after] += chance
            ways.setdefault(after, alike[0])
        presuppose(sum(chances.values()) == 1, "the outcomes' chances do not add up to 1")
        stays, ends = chances.pop(state, Fraction(0)), chances.pop(None, Fraction(0))
        if stays == 1:
            raise Refuted(f"on the edges {self.graph.edges}, no coins lead on from the state {state}")
        later = sum(
            c * self.expected_phases(after, [*script, ways[after]]) for after, c in chances.items() if after
        )
        self._expected[state] = expected = (1 - ends + later) / (1 - stays)
        return expected


@dataclass(frozen=True)
class AllCoins:
    problem: str
    most_nodes: Mapping[Depth, int]

    def __call__(self, depth: Depth) -> Outcome:
        most = self.most_nodes[depth]
        phases, outcomes = {
            "mis": (mis.maximal_independent_set, _priorities),
            "matching": (matching.maximal_matching, _picks_and_proposals),
        }[self.problem]
        graphs, runs = [], 0
        for shape in (shape for shape in nx.graph_atlas_g() if 0 < len(shape) <= most):
            chain = _Chain(
                self.problem, phases, outcomes, Graph.ranked(len(shape), [(u, v, 1) for u, v in shape.edges])
            )
            # A leaf's rank is taken as a coin of its own. A node's coin is its id, which names the source.
            with patch.object(matching, "splitmix", _in_this_thread(chain.coin, splitmix)):
                graphs.append((chain.expected_phases((None,) * len(shape)), len(shape), sorted(shape.edges)))
            runs += chain.runs
        worst = {n: max(expected for expected, size, _ in graphs if size == n) for n in range(1, most + 1)}
        ties = (
            "ties included" if self.problem == "mis" or most < 5 else "ties included, at 5 nodes none or all"
        )
        scope = (
            f"all {len(graphs)} graphs of up to {most} nodes, in one labelling each, and every outcome of "
            f"the coins, {ties}, on the contracts engine; the largest expected number of phases is "
            f"{float(max(worst.values())):.4f}"
        )
        by_graph = [
            {"n": n, "edges": edges, "expected_phases": str(expected)} for expected, n, edges in graphs
        ]
        details = {
            "runs": runs,
            "most_expected_phases": {str(n): str(x) for n, x in worst.items()},
            "graphs": by_graph,
        }
        return Outcome("checked", scope, details)


def _in_this_thread(ours: Callable[..., int], usual: Callable[..., int]) -> Callable[..., int]:
    """Other threads may be running the matching meanwhile."""
    thread = get_ident()
    return lambda *arguments: (ours if get_ident() == thread else usual)(*arguments)
