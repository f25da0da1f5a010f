"""The graphs that a problem's own strategy, its `instances`, gives."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import networkx as nx

from nodecap.base.errors import CheckerError, InputError
from nodecap.base.examples import examples
from nodecap.cases.case import Case
from nodecap.graphs.labels import LabelledGraph
from reference.model.parameters import Parameters
from reference.model.randomness import coin

# Hypothesis begins a draw with the simplest values, so a short one would have nothing else.
INSTANCES_PER_DRAW = 100


class DrawnInstance(NamedTuple):
    """`graph` has only the nodes, edges and inputs. `draw` is the seed with which Hypothesis gave it."""

    graph: Case
    draw: int


def case_of(graph: object, parameters: Parameters) -> Case:
    """The nodes get their ids in the order of their labels."""
    try:
        if not isinstance(graph, nx.Graph):
            raise InputError(f"it is no networkx graph, but {graph!r:.60}")
        labelled = LabelledGraph.of(graph)
        if 0 < len(labelled.inputs) < len(graph):
            raise InputError("only some of its nodes have an input")
        inputs = [labelled.inputs[label] for label in labelled.labels] if labelled.inputs else None
        return Case(len(graph), labelled.in_the_model(parameters).edges, inputs=inputs)
    except InputError as error:
        raise CheckerError(f"the strategy for the instances gave what cannot be used: {error}") from None


def drawn_instances(strategy: Any, parameters: Parameters, seed: int) -> Iterator[DrawnInstance]:
    """Without end, so a strategy of a few graphs gives them again and again."""
    for draw in (coin(seed, "instances", number) for number in count()):
        try:
            graphs = examples(strategy, INSTANCES_PER_DRAW, draw, with_constants=False)
        except CheckerError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error!s:.200}"
            raise CheckerError(f"the strategy for the instances raised {cause}") from error
        # So that a short campaign gets some of the larger ones.
        mixed = sorted(enumerate(graphs), key=lambda pair: coin(draw, "mix", pair[0]))
        cases = [case for _, graph in mixed if (case := case_of(graph, parameters)).n]
        if not cases:
            raise CheckerError("the strategy for the instances gives only graphs with no nodes")
        yield from (DrawnInstance(case, draw) for case in cases)
