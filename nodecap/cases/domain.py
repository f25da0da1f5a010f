"""The cases on which a problem is defined."""

from dataclasses import dataclass, replace
from itertools import islice

from nodecap.cases.case import Case
from nodecap.cases.fitting import fitted
from nodecap.cases.instances import INSTANCES_PER_DRAW, drawn_instances
from nodecap.cases.maker import CaseMaker
from nodecap.cases.plan import AT_ONCE, Planned, with_an_instance
from nodecap.cases.recipe import Recipe
from nodecap.cases.workloads import Primitive
from nodecap.problems.inputs import pool_of
from nodecap.problems.problem import Problem
from reference.model.parameters import Parameters


@dataclass(frozen=True)
class Domain:
    problem: Problem | Primitive

    @property
    def least_nodes(self) -> int:
        """A user's problem may well speak of a leader or a maximum, so it is not tried on no nodes."""
        return int(self.problem.takes_a_source or not self.problem.is_the_papers)

    def has(self, case: Case) -> bool:
        if case.n < self.least_nodes:
            return False
        return not self.problem.requires or self.problem.broken_line(case.instance()) is None

    def completed(self, case: Case) -> Case:
        """With the problem's own constants, and with inputs from the seed if it has none."""
        case = replace(case, parameters=self.problem.with_its_defaults(case.parameters))
        if case.inputs is None and isinstance(self.problem, Problem) and self.problem.inputs is not None:
            return replace(case, inputs=self.problem.with_drawn_inputs(case.instance(), case.seed).inputs)
        return case

    def like(self, wanted: list[Case]) -> list[Case]:
        """For each case that one itself if it has it, or else one of about its size, or none."""
        problem, wanted = self.problem, list(map(self.completed, wanted))
        if not (wanted and (problem.requires or problem.instances is not None)):
            return wanted
        pool = () if problem.inputs is None else pool_of(problem.inputs, 0)
        maker, found = CaseMaker(AT_ONCE, wanted[0].parameters, inputs=pool), []
        plans = [Planned("random", c.n, Recipe("shuffled", "tied", Parameters(), c.seed)) for c in wanted]
        if problem.instances is None:
            for case, planned in zip(wanted, plans, strict=True):
                if self.has(case):
                    found.append(case)
                elif other := fitted(planned, maker, self.has):
                    found.append(replace(maker.case(other), seed=case.seed))
            return found
        drawn = islice(drawn_instances(problem.instances, maker.parameters, 0), INSTANCES_PER_DRAW)
        others = (maker.case(with_an_instance(plans[0], instance)) for instance in drawn)
        unused = list(dict.fromkeys(filter(self.has, others)))
        for case in wanted[: len(unused)]:
            # Of those that are as near in size, the one with most edges reaches most of the program.
            distances = [(abs(other.n - case.n), -len(other.edges)) for other in unused]
            found.append(replace(unused.pop(distances.index(min(distances))), seed=case.seed))
        return found
