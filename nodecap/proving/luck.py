"""`luck`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_UP, Context
from typing import Any

import networkx as nx

from nodecap.base.showing import Shown, Table
from nodecap.graphs.labels import LabelledGraph
from proofs_checks.paper.analysis.bad_luck import Risk, risks
from reference.model.parameters import Parameters
from reference.model.words import counted

HEADINGS = "source", "chance", "remark"


@dataclass(frozen=True, repr=False)
class Luck(Shown):
    """How unlucky a run of the reference can be, as `luck` gives it.

    Attributes:
        nodes: How many the graph has.
        risks: By source of bad luck, its `bound`, whether that is `per` "run" or "round", and a `remark`.
            The bound is 0 if the event cannot happen, and None if no bound is known.

    Example:
        >>> nodecap.luck(nx.path_graph(9)).risks["ties"].bound
        0.0
    """

    nodes: int
    risks: Mapping[str, Risk]

    def rows(self) -> Sequence[Sequence[str]]:
        """The table that the command prints."""
        return [(risk.source, _chance(risk), risk.remark) for risk in self.risks.values()]

    def _headline(self) -> str:
        return f"{counted(self.nodes, 'node')}: " + ", ".join(" ".join(row[:2]) for row in self.rows())

    def _tables(self) -> list[Table]:
        return [(HEADINGS, self.rows())]


def _chance(risk: Risk) -> str:
    if not risk.bound:
        return "has no bound" if risk.bound is None else "cannot happen"
    # Rounded up, so that it is still a bound.
    return f"≤ {Context(prec=2, rounding=ROUND_UP).create_decimal(risk.bound):.1e} a {risk.per}"


def luck(graph: nx.Graph[Any], parameters: Parameters | None = None) -> Luck:
    """Bound each source of bad luck in a run of the reference. No network is simulated.

    Args:
        graph: A networkx graph with any labels. It is made simple and undirected.
        parameters: The constants of the run.

    Returns:
        The `Luck`. Its bounds take coins and pseudo-random functions to be truly random.

    Raises:
        InputError: If `graph` is no networkx graph, or a weight is no finite number.

    Example:
        >>> few = nodecap.Parameters(sketch_trials=20)
        >>> [nodecap.luck(nx.path_graph(9), p).risks["sketches"].bound < 1e-9 for p in (None, few)]
        [True, False]
    """
    parameters = parameters or Parameters()
    simple = LabelledGraph.of(graph).in_the_model(parameters)
    return Luck(simple.n, {risk.source: risk for risk in risks(simple, parameters)})
