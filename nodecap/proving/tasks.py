"""What the prover is to be told of a problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import count, islice
from typing import TYPE_CHECKING, Any

from invariants.instance import Instance
from nodecap.cases.domain import Domain
from nodecap.cases.instances import INSTANCES_PER_DRAW, drawn_instances
from nodecap.cases.workloads import Primitive
from nodecap.fuzzing.search.fitting import cases_like
from nodecap.problems.inputs import pool_of
from nodecap.problems.problem import Problem
from nodecap.proving.real_runs import cases_of
from nodecap.steps import STEPS
from nodecap.variants.runner import Runner
from proofs_checks.verify.conditions import Condition, Conditions, ensures
from reference.model.parameters import Parameters

if TYPE_CHECKING:  # Z3 is slow to load.
    from proofs_checks.verify.task import ProofTask


def samples_of_inputs(problem: Problem | Primitive, parameters: Parameters) -> list[Any]:
    inputs = [] if problem.inputs is None else pool_of(problem.inputs, 0)
    if problem.instances is not None:
        drawn = islice(
            drawn_instances(problem.instances, problem.with_its_defaults(parameters), 0), INSTANCES_PER_DRAW
        )
        inputs += [value for instance in drawn for value in instance.graph.inputs or ()]
    return inputs


def task_of(runner: Runner, parameters: Parameters, inputs: Sequence[Any]) -> ProofTask:
    from proofs_checks.verify.six.theorems import THEOREMS, Theorem
    from proofs_checks.verify.task import ProofTask

    problem = runner.whole_problem
    constants = problem.with_its_defaults(parameters)
    return ProofTask(
        problem.specification,
        THEOREMS[problem.name] if problem.is_the_papers else Theorem(ensures(**problem.ensures)),
        runner.program or problem.program,
        {STEPS[name]: step for name, step in runner.steps.items()},
        problem.takes_a_source,
        # The MST refuses any others.
        weights_are_positive=constants.weights != "values" or problem.has_a_weight,
        inputs=inputs,
        # A proof names the constants that were chosen, and a user's problem has "values" unasked.
        parameters=replace(constants, weights=parameters.weights or problem.parameters.get("weights")),
        fitted=partial(_fitted, problem),
        requires=Conditions(
            tuple(Condition("requires", name, holds) for name, holds in problem.requires.items())
        ),
    )


def _fitted(problem: Problem, instances: Sequence[Instance]) -> Sequence[Instance]:
    if not problem.requires and problem.instances is None:
        return instances
    parameters = instances[0].parameters
    cases = cases_like(cases_of(problem, parameters, zip(instances, count())), Domain(problem))
    return [replace(case.instance(), parameters=parameters) for case in cases if case.n]
