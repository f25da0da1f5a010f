"""What is to be proved, and the real runs that it gets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from random import Random
from typing import Any

from invariants.instance import Instance
from invariants.specification import Specification
from proofs_checks.verify.conditions import Conditions
from proofs_checks.verify.six.theorems import Theorem
from reference.model.graph import Graph
from reference.model.node import Replacements
from reference.model.parameters import Parameters

# It stops a program that never ends. On the sample graphs, one that does needs far fewer.
STEPS_IN_A_REAL_RUN = 20_000
# The solver's weights may be any numbers. A case gets those that `fuzz` could have drawn.
LARGEST_WEIGHT = 2**31 - 1

_TRIANGLE, _STAR = [(0, 1), (1, 2), (0, 2)], [(v, 4) for v in range(4)]

# The smallest come first, since a solver sees the first that reaches a checkpoint. A star has two levels.
SAMPLES = [
    (3, [(0, 1), (1, 2)]),
    (3, _TRIANGLE),
    (2, [(0, 1)]),
    (4, [(0, 3), (3, 1), (1, 2)]),
    (5, _STAR),
    (1, []),
    (6, [*_TRIANGLE, (3, 4)]),
    (7, [(u, v) for u in range(5) for v in range(u + 1, 5)] + [(4, 5), (5, 6)]),
    (12, [(v, 11) for v in range(11)] + [(0, 1), (1, 2), (5, 6)]),
]

# It does a job that runs the user's code on an instance with a seed, and may keep limits of time and
# memory on it. The job gets a function to call after each step.
Supervisor = Callable[[Instance, int, Callable[[Callable[..., None]], Any]], Any]


def unsupervised(instance: Instance, seed: int, job: Callable[[Callable[..., None]], Any]) -> Any:
    return job(lambda round=None: None)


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


def sample_graphs() -> Iterator[Graph]:
    for n, edges in SAMPLES:
        yield Graph.ranked(n, [(u, v, (u + 2 * v) % 3) for u, v in edges])


def sample_instances(task: ProofTask) -> Sequence[Instance]:
    return task.fitted(
        [instance_on(task, graph, place % graph.n) for place, graph in enumerate(sample_graphs())]
    )
