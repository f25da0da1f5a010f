"""One input to a variant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

import networkx as nx

from invariants.instance import Instance
from invariants.json_values import Items
from nodecap.base.errors import InputError
from nodecap.base.json_form import plain
from nodecap.cases.coins import Forced, Forcing
from nodecap.graphs.labels import as_networkx
from nodecap.problems.inputs import as_input
from reference.model.graph import Graph, WeightedEdge
from reference.model.parameters import Parameters
from reference.model.randomness import require_seed

Engine = Literal["network", "contracts"]


@dataclass(frozen=True)
class Case:
    """One input to a program: a graph, and all else that decides a run.

    Args:
        n: The number of nodes, whose ids are 0…n−1.
        edges: (u, v, weight), in whole numbers.
        seed: Decides every coin.
        source: The id of the BFS source.
        parameters: The run's constants.
        earlier: Cases that the same process must run first, for a failure that needs them.
        inputs: Each node's input, by id.
        coins: The `Forced` bits of coins.
        delays: For a primitive, how many rounds each node waits before each call. By default the seed picks a
            few.
        load: For a primitive, how many inputs an edge stands for. All nodes then take part, and values grow
            with the weights. By default there is one, and the seed picks who takes part.
        engine: "network" or "contracts".

    Example:
        >>> nodecap.Case(n=3, edges=[(2, 0, 5)]).graph().edges(data="weight")
        EdgeDataView([(0, 2, 5)])
    """

    n: int
    edges: Sequence[WeightedEdge] = ()
    seed: int = 0
    source: int = 0
    parameters: Parameters = field(default_factory=Parameters)
    earlier: Sequence[Case] = ()
    inputs: Sequence[Any] | None = field(default=None, hash=False)
    coins: Sequence[Forced] = ()
    delays: Sequence[int] | None = None
    load: int | None = None
    engine: Engine = "network"

    def __post_init__(self) -> None:
        if type(self.n) is not int or self.n < 0:
            raise InputError(f"n must be a whole number of at least 0, not {self.n!r:.40}")
        if type(self.source) is not int or not 0 <= self.source < max(1, self.n):
            raise InputError(f"the source {self.source!r:.40} is no id below {self.n}")
        object.__setattr__(self, "seed", require_seed(self.seed))
        weights: dict[tuple[int, int], int] = {}
        for edge in self.edges:
            if not isinstance(edge, tuple | list) or list(map(type, edge)) != [int, int, int]:
                raise InputError(f"an edge is [u, v, weight] in whole numbers, not {edge!r:.60}")
            u, v, weight = edge
            pair = (u, v) if u < v else (v, u)
            if not 0 <= pair[0] < pair[1] < self.n or pair in weights:
                raise InputError(f"the edge {edge} is a loop, a repeat, or outside the ids below {self.n}")
            weights[pair] = weight
        object.__setattr__(self, "edges", tuple(sorted((*pair, w) for pair, w in weights.items())))
        object.__setattr__(self, "earlier", tuple(self.earlier))
        if self.inputs is not None:
            if not isinstance(self.inputs, tuple | list) or len(self.inputs) != self.n:
                raise InputError(f"inputs must be a list of one for each node, not {self.inputs!r:.60}")
            object.__setattr__(self, "inputs", as_input(self.inputs))
        self._require_conditions()

    def _require_conditions(self) -> None:
        coins, delays = self.coins, self.delays
        if not isinstance(coins, tuple | list) or not all(isinstance(forced, Forced) for forced in coins):
            raise InputError(f"coins must be a list of `Forced`, not {coins!r:.60}")
        if any(not 0 <= u < self.n for forced in coins for u in forced.nodes):
            raise InputError(f"a forced coin belongs to no id below {self.n}")
        object.__setattr__(self, "coins", tuple(coins))
        if delays is not None:
            if (
                not isinstance(delays, tuple | list)
                or len(delays) != self.n
                or not all(type(delay) is int and delay >= 0 for delay in delays)
            ):
                raise InputError(
                    f"delays must be a list of rounds, from 0, for each node, not {delays!r:.60}"
                )
            object.__setattr__(self, "delays", tuple(delays))
        if self.load is not None and (type(self.load) is not int or self.load < 1):
            raise InputError(f"the load must be a whole number of at least 1, not {self.load!r:.40}")
        if self.engine not in get_args(Engine):
            raise InputError(f'a case runs on "network" or "contracts", not on {self.engine!r:.40}')

    def degrees(self) -> Counter[int]:
        """Of the nodes that have an edge."""
        return Counter(u for edge in self.edges for u in edge[:2])

    def edges_as_sent(self) -> Sequence[WeightedEdge]:
        """For a plain function or a command. They get ranks only where those are asked for."""
        return Graph.ranked(self.n, self.edges).edges if self.parameters.weights == "ranks" else self.edges

    def graph(self) -> nx.Graph[int]:
        return as_networkx(self.n, self.edges_as_sent(), as_input(self.inputs or (), Items))

    def instance(self, exact: bool = False) -> Instance:
        is_ranked = self.parameters.weights != "values"
        graph = Graph.ranked(self.n, self.edges) if is_ranked else Graph(self.n, self.edges)
        return Instance(
            graph,
            self.parameters,
            self.source,
            exact,
            self.inputs or (),
            Forcing(self.coins) if self.coins else None,
        )

    def renumbered(self, kept: Iterable[int]) -> Case:
        """The case on these nodes alone, which get their ids in this order."""
        ids = {old: new for new, old in enumerate(kept)}
        edges = [(ids[u], ids[v], weight) for u, v, weight in self.edges if u in ids and v in ids]
        inputs = self.inputs and [self.inputs[old] for old in ids]
        delays = self.delays and [self.delays[old] for old in ids]
        coins = [moved for forced in self.coins if (moved := forced.renumbered(ids))]
        source = ids.get(self.source, 0)
        return replace(
            self, n=len(ids), edges=edges, source=source, inputs=inputs, delays=delays, coins=coins
        )

    def conditions(self) -> dict[str, Any]:
        """Those of `delays`, `load` and `engine` that are set."""
        values = {"delays": self.delays and list(self.delays), "load": self.load, "engine": self.engine}
        return {name: value for name, value in values.items() if value not in (None, (), "network")}

    def to_json(self, stated: Collection[str] = ()) -> dict[str, Any]:
        """The constants in `stated` are written even at their defaults, as the problem has others."""
        stored = {"n": self.n, "edges": list(map(list, self.edges)), "seed": self.seed, "source": self.source}
        if self.inputs is not None:
            stored["inputs"] = plain(self.inputs)
        if changed := self.parameters.changed(also=stated):
            stored["parameters"] = changed
        if self.earlier:
            stored["earlier"] = [case.to_json() for case in self.earlier]
        if self.coins:
            stored["coins"] = [plain(forced.changed()) for forced in self.coins]
        return stored | self.conditions()

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Case:
        parameters = Parameters(**stored.get("parameters", {}))
        earlier = [cls.from_json(case) for case in stored.get("earlier", ())]
        return cls(
            stored["n"],
            stored["edges"],
            stored["seed"],
            stored["source"],
            parameters,
            earlier,
            stored.get("inputs"),
            [Forced(**forced) for forced in stored.get("coins", ())],
            stored.get("delays"),
            stored.get("load"),
            stored.get("engine", "network"),
        )
