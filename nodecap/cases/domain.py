"""The cases on which a problem is defined."""

from dataclasses import dataclass, replace

from nodecap.cases.case import Case
from nodecap.cases.workloads import Primitive
from nodecap.problems.problem import Problem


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
        return not self.problem.requires or self.problem.broken_condition(case.instance()) is None

    def completed(self, case: Case) -> Case:
        """With the problem's own constants, and with inputs from the seed if it has none."""
        case = replace(case, parameters=self.problem.with_its_defaults(case.parameters))
        if case.inputs is None and isinstance(self.problem, Problem) and self.problem.inputs is not None:
            return replace(case, inputs=self.problem.with_drawn_inputs(case.instance(), case.seed).inputs)
        return case
