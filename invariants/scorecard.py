"""Collects how each named check fared."""

from collections.abc import Collection

from invariants.catalog import require_optional
from invariants.findings import Check, Finding, Measure
from invariants.specification import Specification
from reference.model.violation import Violation


class Scorecard:
    def __init__(self, skip: Collection[str] = (), problem: Specification | None = None) -> None:
        require_optional(skip, problem)
        self.skip = frozenset(skip)
        self.checks: dict[str, Check] = {}

    def enter(self, name: str, finding: Finding, round: int | None = None) -> Violation | None:
        """Note one evaluation of a check, and return the violation if it failed."""
        if name in self.skip:
            return None
        check = self.checks.get(name) or self.checks.setdefault(name, Check(name))
        if isinstance(finding, Measure):
            if check.closest is None or finding.share > check.closest.share:
                check.closest = finding
            finding = finding.witness()
        if finding is None:
            return None
        check.witness = Violation(name, finding.reason, finding.nodes, round, finding.evidence)
        return check.witness

    def require(self, name: str, finding: Finding, round: int) -> None:
        """`enter`, but a failure ends the run."""
        violation = self.enter(name, finding, round)
        if violation:
            raise violation

    def fail(self, violation: Violation) -> None:
        self.checks.setdefault(violation.check, Check(violation.check)).witness = violation
