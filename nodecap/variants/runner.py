"""A variant that is loaded, and how it is run and judged in this process."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import networkx as nx

from invariants.answer_form import read_id_answer
from invariants.findings import Check, Verdict
from invariants.instance import Instance
from invariants.judge import Judgement, judge_answer, judge_run
from invariants.luck import verdict_after_fresh_seeds
from nodecap.base.errors import InputError
from nodecap.cases.case import Case
from nodecap.cases.workloads import Primitive
from nodecap.problems.judging import graph_of
from nodecap.problems.problem import Problem
from nodecap.processes.blame import crash
from nodecap.steps import STEPS, Step
from nodecap.variants.branches import Branches
from nodecap.variants.slips import name_the_slips
from proofs_checks.engine import Work, judge_on_contracts
from reference.algorithms.among_strangers import with_stand_ins
from reference.model.costs import Stats
from reference.model.node import Program, Replacements
from reference.model.parameters import Parameters
from reference.model.violation import Violation
from reference.sequential.phases import OnPhase

Costs = Stats | Work | None

ENGINES = "network", "contracts", "sequential"

# Those that run the program.
JUDGES: dict[str, Callable[..., tuple[Judgement, Costs]]] = {
    "network": judge_run,
    "contracts": judge_on_contracts,
}


def step_branch(name: str) -> str:
    return f"the step {name}"


@dataclass(frozen=True)
class Runner:
    """At most one of `program` and `function` is set. With neither, the problem's own program runs."""

    problem: Problem | Primitive
    branches: Branches = field(default_factory=Branches)
    program: Step | None = None
    function: Step | None = None
    steps: Mapping[str, Step] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.problem.name

    @property
    def whole_problem(self) -> Problem:
        if isinstance(self.problem, Primitive):
            raise InputError(f"{self.name} is a primitive, which only fuzz, compare and verify take")
        return self.problem

    def for_case(self, case: Case) -> Runner:
        """A primitive has no program but the calls that a case gives it."""
        if isinstance(self.problem, Primitive):
            return replace(self, program=self.problem.program_on(case))
        return self

    @property
    def functions(self) -> list[Step]:
        """Those at which the code under test begins."""
        own = self.problem.program if isinstance(self.problem, Problem) else None
        return [*filter(None, [self.function or self.program or own]), *self.steps.values()]

    @property
    def is_a_variant(self) -> bool:
        return bool(self.program or self.function or self.steps)

    @property
    def is_reference(self) -> bool:
        return not self.is_a_variant and self.problem.is_the_papers

    @property
    def steps_never_called(self) -> list[str]:
        return [name for name in self.steps if step_branch(name) not in self.branches.reached]

    def require_engine(self, engine: str) -> None:
        if engine not in ENGINES:
            raise InputError(f"there is no engine {engine!r}; choose from {', '.join(ENGINES)}")
        if engine == "sequential" and self.is_a_variant:
            raise InputError("the sequential engine runs the twin, so there is no program to vary or replace")

    def program_for(self, instance: Instance) -> Program[Any]:
        return partial(self.program or self.whole_problem.program, **self.problem.keywords(instance))

    def replacements(self, parameters: Parameters) -> Replacements:
        def noting(branch: str, step: Step) -> Callable[..., Any]:
            def stand_in(*arguments: object) -> object:
                self.branches.reached.add(branch)
                return step(*arguments)

            return stand_in

        own = {STEPS[name]: noting(step_branch(name), step) for name, step in self.steps.items()}
        return with_stand_ins(own, parameters)

    def judge(
        self,
        instance: Instance,
        seed: int,
        skip: Collection[str] = (),
        engine: str = "network",
        on_phase: OnPhase | None = None,
        **network: Any,
    ) -> tuple[Judgement, Costs]:
        """One run under all checks. `network` goes to `judge_run`. A crash of a user's code is a finding."""
        if engine == "sequential":
            problem = self.whole_problem
            twin = partial(problem.answer_of_the_twin, instance, seed, on_phase)
            return judge_answer(problem.specification, instance, twin, skip), None
        if self.function:
            on_crash = network.get("on_crash") or crash
            return self.judge_the_function(graph_of(instance), instance, seed, skip, on_crash=on_crash), None
        network = {
            "on_crash": None if self.is_reference else crash,
            "replacements": self.replacements(instance.parameters),
            **network,
        }
        judgement, costs = JUDGES[engine](
            self.problem.specification, instance, self.program_for(instance), seed, skip=skip, **network
        )
        name_the_slips(judgement, self.functions)
        return judgement, costs

    def judge_the_function(
        self,
        graph: nx.Graph[int],
        instance: Instance,
        seed: int,
        skip: Collection[str],
        on_return: Callable[[], None] = lambda: None,
        on_crash: Callable[[BaseException], Violation] = crash,
    ) -> Judgement:
        problem, specification = self.whole_problem, self.whole_problem.specification
        try:
            raw = (self.function or problem.program)(graph, seed, **problem.keywords(instance))
        except (Exception, SystemExit) as error:
            return Judgement([Check("run.crash", on_crash(error))])
        on_return()
        read = partial(read_id_answer, specification, raw, instance.n, floats=True)
        return judge_answer(specification, instance, read, skip)

    def verdict(
        self, instance: Instance, seed: int, judgement: Judgement, stats: Costs, **options: Any
    ) -> Verdict:
        """On what `judge` gave with these options. Only the reference can be unlucky."""

        def fails(fresh: int) -> bool:
            return self.judge(instance, fresh, **options)[0].violation is not None

        if not self.is_reference:
            return judgement.verdict
        return verdict_after_fresh_seeds(
            judgement.violation, instance, seed, fails, stats.dropped if isinstance(stats, Stats) else 0
        )
