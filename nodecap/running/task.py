"""From a user's graph, with any labels, to what a problem is run on."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import networkx as nx

from invariants.answer_form import MalformedAnswer
from invariants.instance import Instance
from nodecap.base.errors import InputError
from nodecap.base.nesting import MAX_NESTING, is_deeper_than
from nodecap.base.text import note
from nodecap.cases.recipe import HEAVIEST
from nodecap.files.json_input import read_json
from nodecap.files.output import FilePath
from nodecap.graphs.labels import LabelledGraph
from nodecap.problems.inputs import as_input
from nodecap.problems.problem import Problem
from nodecap.running.whole_inputs import with_whole_numbers
from reference.model.graph import Graph
from reference.model.parameters import Parameters
from reference.model.randomness import require_seed
from reference.model.violation import Violation

# By label, or a JSON file of that.
InputsGiven = Mapping[Any, Any] | FilePath

# Traces and saved cases hold an input a few levels down, and must be read again.
DEEPEST_INPUT = MAX_NESTING - 10


class Task(NamedTuple):
    labelled: LabelledGraph
    instance: Instance
    seed: int
    inputs_were_drawn: bool = False

    def with_the_files_weights(self, receiver: str) -> Task:
        """For code that gets the whole graph. Ranks would hide a rounding or an overflow in it."""
        if self.instance.parameters.weights is not None:
            return self
        graph = graph_to_send(self.labelled, receiver)
        return self._replace(instance=replace(self.instance, graph=graph))

    def note_ranks(self, reader: str = "node.weight") -> None:
        """For when a user's node program gets the weights."""
        ranks = [rank for _, _, rank in self.instance.graph.edges]
        if self.instance.parameters.weights is None and ranks != list(self.labelled.weights):
            advice = (
                'set the parameter weights to "values" for the weights themselves, or to "ranks" to keep them'
            )
            note(reader, f"a node got the weights' ranks, 1 to {max(ranks)}; {advice}")


def graph_to_send(labelled: LabelledGraph, receiver: str) -> Graph:
    """With its own weights if the specification allows them, or else shifted, or else with their ranks."""
    weights = labelled.weights
    odd = next((weight for weight in weights if not 1 <= weight <= HEAVIEST or weight != int(weight)), None)
    if odd is None:
        return labelled.in_the_model(Parameters(weights="values"))
    cause = f"a case's weights are whole numbers from 1 to 2^31 - 1, and the graph has {odd!s:.40}"
    least, most = int(min(weights)), int(max(weights))
    if most - least >= HEAVIEST or any(weight != int(weight) for weight in weights):
        note(receiver, f"it gets the ranks of the weights in their place, as {cause}")
        return labelled.graph
    # The least shift that will do. It keeps the order of the weights, and their differences.
    shift = 1 - least if least < 1 else HEAVIEST - most
    note(receiver, f"it gets each weight {'plus' if shift > 0 else 'minus'} {abs(shift)}, as {cause}")
    graph = labelled.in_the_model(Parameters(weights="values"))
    return Graph(graph.n, [(u, v, weight + shift) for u, v, weight in graph.edges])


def task_of(
    problem: Problem,
    graph: nx.Graph[Any] | LabelledGraph,
    seed: int,
    source: Hashable | None,
    parameters: Parameters,
    inputs: InputsGiven | None = None,
) -> Task:
    """The nodes' inputs are `inputs`, or else the graph's, or else drawn from the problem's strategy."""
    seed = require_seed(seed)
    labelled = graph if isinstance(graph, LabelledGraph) else LabelledGraph.of(graph)
    parameters = problem.with_its_defaults(parameters)
    by_id: tuple[Any, ...] = ()
    is_drawn = False
    if inputs is not None and problem.is_the_papers:
        raise InputError(f"the nodes of {problem.name} have no inputs")
    if isinstance(inputs, str | os.PathLike):
        by_id = _by_id(labelled, read_json(inputs), f"{os.fspath(inputs)}: ")
    elif inputs is not None or (labelled.inputs and not problem.is_the_papers):
        by_id = _by_id(labelled, labelled.inputs if inputs is None else inputs, "")
    else:
        is_drawn = problem.inputs is not None
    by_id = with_whole_numbers(by_id, problem.inputs)
    instance = Instance(
        labelled.in_the_model(parameters), parameters, labelled.source_id(source), inputs=by_id
    )
    if not by_id and instance.n:
        instance = problem.with_drawn_inputs(instance, seed)
    try:
        problem.require_a_graph_for_it(instance)
    except InputError as error:
        inputs_are = (
            "with any inputs that were drawn; --inputs gives your own" if is_drawn else "with these inputs"
        )
        raise InputError(f"{error} {inputs_are}" if instance.inputs else str(error)) from None
    return Task(labelled, instance, seed, is_drawn)


def _by_id(labelled: LabelledGraph, by_label: object, origin: str) -> tuple[Any, ...]:
    if not isinstance(by_label, Mapping):
        raise InputError(
            f"{origin}the inputs must map each node's label to its input, not be {by_label!r:.60}"
        )
    by_id = {}
    for label, value in by_label.items():
        try:
            if is_deeper_than(DEEPEST_INPUT, value):
                raise InputError(f"its input is nested deeper than the limit of {DEEPEST_INPUT}")
            id, value = labelled.id_of(label), as_input(value)
        except (Violation, MalformedAnswer):
            raise InputError(f"{origin}there is an input for {label!r:.60}, which is no node") from None
        except InputError as error:
            raise InputError(f"{origin}node {label!r:.60}: {error}") from None
        if id in by_id:
            raise InputError(f"{origin}node {label!r:.60} has two inputs, under two spellings")
        by_id[id] = value
    for id, label in enumerate(labelled.labels):
        if id not in by_id:
            raise InputError(f"{origin}node {label!r:.60} has no input, and every node needs one")
    return tuple(by_id[id] for id in range(len(by_id)))
