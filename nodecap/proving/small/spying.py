"""Sees whether a user's code looks at any edge. If none does, one graph of a size stands for all."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, wraps
from typing import Any

from nodecap.variants.runner import Runner
from reference.model.node import Node

# What a networkx graph, and the `g` of a condition or a bound, can tell without an edge.
_OF_NODES_ALONE = {
    *("__class__", "_node", "nodes", "number_of_nodes", "order", "has_node"),
    *("n", "log_n", "input", "parameters", "source"),
}


class EdgeSpy:
    def __init__(self) -> None:
        self.has_seen_a_look = False
        self._watching_all: Callable[[Any], type] = cache(self._like)
        self._watching_a_node: Callable[[Any], Any] = cache(self._like_a_node)

    def on(self, runner: Runner) -> Runner:
        """The same code, whose nodes and graphs tell this spy."""
        problem = runner.whole_problem
        watched = replace(
            problem,
            check=self._of_graphs(problem.check),
            rounds=problem.rounds and self._of_graphs(problem.rounds),
            invariants={name: self._of_graphs(one) for name, one in problem.invariants.items()},
            requires={name: self._of_graphs(one) for name, one in problem.requires.items()},
        )
        if runner.function:
            return replace(runner, problem=watched, function=self._of_graphs(runner.function))
        program = runner.program or problem.program

        async def watched_program(node: Node) -> Any:
            node.__class__ = self._watching_a_node(type(node))
            return await program(node)

        return replace(runner, problem=watched, program=watched_program)

    def _of_graphs(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def watched(graph: Any, *others: Any) -> Any:
            if not self.has_seen_a_look:
                object.__setattr__(graph, "__class__", self._watching_all(type(graph)))
            return function(graph, *others)

        return watched

    def _like(self, kind: Any) -> type:
        def get(graph: Any, name: str) -> Any:
            # What `n` and `input` are worked out from is ours.
            self.has_seen_a_look |= name not in (*_OF_NODES_ALONE, "instance", "_instance")
            return kind.__getattribute__(graph, name)

        return kind if kind.__name__ == "Watched" else type("Watched", (kind,), {"__getattribute__": get})

    def _like_a_node(self, kind: Any) -> type:
        def watching(name: str) -> property:
            def get(node: Node) -> Any:
                self.has_seen_a_look = True
                return getattr(kind, name).__get__(node)

            return property(get)

        return type(
            "Watched",
            (kind,),
            {"__slots__": (), **{name: watching(name) for name in ("neighbors", "weight")}},
        )
