"""What a campaign tries: a Python variant, or an outside command."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Any

from invariants.catalog import possible_checks, require_optional
from nodecap.cases.case import Case
from nodecap.cases.domain import Domain
from nodecap.processes.sandbox.limits import Limits
from nodecap.trials.trials import Trials
from nodecap.variants.variant import Variant
from reference.model.violation import Violation


@dataclass(frozen=True)
class Subject(ABC):
    """It is pickled to reach a worker. For a command, `variant` names only the problem."""

    variant: Variant
    skip: Collection[str] = ()
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        require_optional(self.skip, self.variant.definition.specification)

    @property
    def problem(self) -> str:
        return self.variant.name

    @property
    def domain(self) -> Domain:
        return Domain(self.variant.definition)

    @property
    def possible_checks(self) -> frozenset[str]:
        return possible_checks(self.variant.definition.specification)

    @property
    def is_reference(self) -> bool:
        """Only the reference can be unlucky."""
        return False

    @property
    def replays_only_as_saved(self) -> bool:
        """Whether its case needs `--saved` even while the user's files are there."""
        in_files = (code for code in self.variant.codes if code.file)
        return not all(c.is_in_a_file_of_the_users() and c.is_defined_by_its_file() for c in in_files)

    @abstractmethod
    def opened(self) -> AbstractContextManager[Trials]:
        """Load or start it, for this process to try cases on."""

    def fitted(self, case: Case) -> Case:
        """The case may come from another subject. If this one cannot run on contracts, the network does."""
        return case if self.variant.runs_on_contracts else replace(case, engine="network")

    def rule_out_our_fault(self, case: Case, finding: Violation) -> None:  # noqa: B027
        """Called before a finding counts. Raises if the way in which we had to run it may be the cause."""

    def to_json(self, directory: str) -> dict[str, Any]:
        """All that a replay needs besides the case, for a file in `directory`."""
        return {"skip": list(self.skip), **self.limits.to_json()}

    def test_arguments(self) -> list[str]:
        """Those of the call of `assert_holds` that tries it on `case`."""
        changed = self.limits.to_json().items() - Limits().to_json().items()
        limits = [f"{name}={value}" for name, value in sorted(changed, reverse=True)]
        skip = [f"skip={list(self.skip)}"] if self.skip else []
        return [*self.variant.test_arguments(), *skip, *limits]
