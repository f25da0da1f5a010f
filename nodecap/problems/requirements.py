"""A problem's `requires`: the conditions that say which graphs and inputs it is defined on."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property

import networkx as nx

from invariants.answer_form import is_flag
from invariants.instance import Instance
from nodecap.base.errors import CheckerError
from nodecap.problems.figures import Figures
from nodecap.problems.judging import called, fault_of, graph_of
from proofs_checks.verify.real_graph import RealGraph


class _Graph(RealGraph):
    """The `g` of `ensures`, with more that only a real run has."""

    @cached_property
    def graph(self) -> nx.Graph[int]:
        return graph_of(self._instance)

    @property
    def m(self) -> int:
        return Figures(self._instance).m

    @property
    def max_degree(self) -> int:
        return Figures(self._instance).max_degree


def first_broken_condition(
    problem: str, conditions: Mapping[str, Callable[..., object]], instance: Instance
) -> str | None:
    """They are read in order, so a condition may rely on those before it."""
    g = _Graph(instance) if conditions else None
    for name, condition in conditions.items():
        role = f"the condition {name} of {problem}"
        try:
            holds = called(role, instance, condition, g)
        except CheckerError:
            if instance.n:
                raise
            holds = False  # networkx will not say whether the graph with no nodes is connected, or a tree.
        if not is_flag(holds):
            raise fault_of(role, instance, f"returned {holds!r:.40} in place of True or False")
        if not holds:
            return name
    return None
