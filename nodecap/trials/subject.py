"""What a campaign tries: a Python variant, or an outside command."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Any

from invariants.catalog import possible_checks, require_optional
from invariants.specification import Specification
from nodecap.cases.case import Case
from nodecap.sandbox.limits import Limits
from nodecap.trials.trial import TryCase
from nodecap.variants.variant import Variant
from reference.model.violation import Violation


@dataclass(frozen=True)
class Subject(ABC):
    """It is pickled to reach a worker. For a command, `variant` names only the problem."""

    variant: Variant
    skip: Collection[str] = ()
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        require_optional(self.skip, self._specification)

    @property
    def problem(self) -> str:
        return self.variant.name

    @property
    def takes_a_source(self) -> bool:
        return bool(self.variant.plain.problem and self.variant.plain.problem.takes_a_source)

    @property
    def possible_checks(self) -> frozenset[str]:
        return possible_checks(self._specification)

    @property
    def _specification(self) -> Specification | None:
        return problem.specification if (problem := self.variant.plain.problem) else None

    @property
    def is_reference(self) -> bool:
        """Only the reference can be unlucky."""
        return False

    @abstractmethod
    def opened(self) -> AbstractContextManager[TryCase]:
        """Load or start it, for this process to try cases on."""

    def fitted(self, case: Case) -> Case:
        """The case may come from another subject. If this one cannot run on contracts, the network does."""
        return case if self.variant.runs_on_contracts else replace(case, engine="network")

    def vouch_for(self, case: Case, finding: Violation) -> None:  # noqa: B027
        """Raises `InputError` if the way in which it had to be run may be the cause."""

    def to_json(self, directory: str) -> dict[str, Any]:
        """All that a replay needs besides the case, for a file in `directory`."""
        return {"skip": list(self.skip), **vars(self.limits)}

    def test_arguments(self) -> list[str]:
        """Those of the call of `assert_holds` that tries it on `case`."""
        limits = [
            f"{name}={value}" for name, value in vars(self.limits).items() if value != getattr(Limits, name)
        ]
        return self.variant.test_arguments() + [f"skip={list(self.skip)}"] * bool(self.skip) + limits
