"""A Python variant as the subject of a campaign."""

from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from nodecap.base.errors import InputError, require_positive
from nodecap.cases.case import Case
from nodecap.problems.paper import PAPERS_PROBLEMS
from nodecap.processes.parcel import CannotTravel
from nodecap.processes.sandbox.host import Host
from nodecap.processes.sandbox.isolation import InAChild, InThisProcess
from nodecap.processes.starting import can_fork, is_alone
from nodecap.trials.fresh import NewSandbox
from nodecap.trials.runs import CaseRunner
from nodecap.trials.subject import Subject
from nodecap.trials.trial import exceeds_a_limit
from nodecap.trials.variant_trials import CodeFacts, VariantTrials
from nodecap.variants.loading import Places, imports_restored, on_disk
from nodecap.variants.runner import Runner
from nodecap.variants.variant import Variant
from reference.model.parameters import Parameters
from reference.model.violation import Violation

# A copy lacks the caller's threads, and so may hang.
SECONDS_FOR_A_SECOND_OPINION = 0.5


@dataclass(frozen=True)
class VariantSubject(Subject):
    """Unless it is `quiet`, what the variant prints goes to standard error."""

    quiet: bool = True
    max_slowdown: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_slowdown is not None:
            require_positive("the largest slowdown", self.max_slowdown)
            if not self.variant.label:
                raise InputError(
                    "a slowdown is that of a variant against the problem's own program, so give one"
                )

    def __str__(self) -> str:
        return str(self.variant)

    @property
    def is_reference(self) -> bool:
        return not self.variant.codes

    @property
    def may_run_long(self) -> bool:
        """Whether a run that passes our budget of rounds gets more."""
        return True

    @contextmanager
    def opened(self) -> Iterator[VariantTrials]:
        with on_disk(self.variant.codes) as places, ExitStack() as stack:
            load = partial(_load, self.variant, places, self.skip, self.max_slowdown)
            new_sandbox: NewSandbox
            if can_fork():
                host = stack.enter_context(closing(Host(partial(_warmed_up, load), self.limits, self.quiet)))
                new_sandbox, facts = partial(InAChild, host), host.facts
            else:
                stack.enter_context(imports_restored(places))
                new_sandbox, facts = partial(InThisProcess, load), CodeFacts.of(load().runner)
            if self.max_slowdown and facts.is_a_function:
                raise InputError(f"{self} is a plain function, so it has no rounds to compare")
            trials = VariantTrials(new_sandbox, self.limits, self.is_reference, facts, self.may_run_long)
            with closing(trials):
                yield trials

    def rule_out_our_fault(self, case: Case, finding: Violation) -> None:
        if not any(code.value for code in self.variant.codes) or is_alone() or not can_fork():
            return  # Nothing was pickled, and no thread was lost.
        if not self.variant.parcel.obstacle:
            # Pickling can lose an object's identity or state, which a copy of this process keeps.
            limits = replace(self.limits, timeout=min(self.limits.timeout, SECONDS_FOR_A_SECOND_OPINION))
            obstacle = "it fails only after it has been pickled"
            with replace(self, variant=self.variant.kept_here(obstacle), limits=limits).opened() as trials:
                if not exceeds_a_limit(finding) and trials.thoroughly(case).finding is None:
                    raise CannotTravel(obstacle)
        elif finding.check == "run.hang" and self.variant.parcel.lost_threads:
            raise InputError(
                f"{self} hangs, but perhaps only because it ran in a copy of this process, which has none of "
                f"its threads ({self.variant.parcel.obstacle}); give it as FILE.py:NAME"
            )

    def to_json(self, directory: str) -> dict[str, Any]:
        limit = {"max_slowdown": self.max_slowdown} if self.max_slowdown else {}
        return self.variant.to_json(directory) | super().to_json(directory) | limit

    def test_arguments(self) -> list[str]:
        return super().test_arguments() + ([f"max_slowdown={self.max_slowdown}"] if self.max_slowdown else [])


def _load(variant: Variant, places: Places, skip: Collection[str], max_slowdown: float | None) -> CaseRunner:
    return CaseRunner(variant.load(places), skip, max_slowdown)


def _warmed_up(load: Callable[[], CaseRunner]) -> tuple[CaseRunner, CodeFacts]:
    """What a `Host` keeps, and what it tells the caller."""
    loaded = load()
    # Python tunes code as it runs it. Without one run here, every forked trial would start cold.
    ours = PAPERS_PROBLEMS.get(loaded.runner.name) or next(iter(PAPERS_PROBLEMS.values()))
    case = Case(3, [(0, 1, 1), (1, 2, 2)], parameters=Parameters(round_budget=500))
    case.graph()
    CaseRunner(Runner(ours)).run(case, case.instance(), lambda *_: None, record=[0])
    return loaded, CodeFacts.of(loaded.runner)
