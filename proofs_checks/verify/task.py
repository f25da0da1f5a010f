"""What is to be proved, and the real runs that it gets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from random import Random
from typing import Any

from invariants.instance import Instance
from invariants.specification import Specification
from proofs_checks.verify.conditions import Conditions
from proofs_checks.verify.conformance import Supervisor, sample_graphs, unsupervised
from proofs_checks.verify.six.theorems import Theorem
from reference.model.graph import Graph
from reference.model.node import Replacements
from reference.model.parameters import Parameters

# It stops a program that never ends. On the sample graphs, one that does needs far fewer.
STEPS_IN_A_REAL_RUN = 20_000


@dataclass(frozen=True)
class ProofTask:
    """A program, with stand-ins for steps by the step. `inputs` are samples of its nodes' inputs.

    `fitted` gives instances like the given ones, on which the problem is defined. Each real run is
    `supervised`.
    """

    problem: Specification
    theorem: Theorem
    program: Callable[..., Any]
    replacements: Replacements = field(default_factory=dict)
    takes_a_source: bool = False
    weights_are_positive: bool = True
    inputs: Sequence[object] = ()
    parameters: Parameters = field(default_factory=Parameters)
    requires: Conditions = field(default_factory=Conditions)
    fitted: Callable[[Sequence[Instance]], Sequence[Instance]] = list
    uses_proved_parts: bool = True
    supervised: Supervisor = unsupervised


def program_for(task: ProofTask, instance: Instance) -> Callable[..., Any]:
    return partial(task.program, **({"source": instance.source} if task.takes_a_source else {}))


def instance_on(task: ProofTask, graph: Graph, source: int) -> Instance:
    """With inputs that depend only on the graph and the source."""
    inputs = Random(repr((graph, source))).choices(task.inputs, k=graph.n) if task.inputs else []
    return Instance(graph, replace(task.parameters, round_budget=STEPS_IN_A_REAL_RUN), source, inputs=inputs)


def sample_instances(task: ProofTask) -> Sequence[Instance]:
    return task.fitted(
        [instance_on(task, graph, place % graph.n) for place, graph in enumerate(sample_graphs())]
    )
