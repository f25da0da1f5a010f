"""Runs of one case, each from the state that the variant had when it was loaded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from invariants.instance import Instance
from nodecap.fuzzing.attempt import Attempt, Runner
from nodecap.fuzzing.case import Case
from nodecap.fuzzing.host import Host
from nodecap.fuzzing.isolation import isolated
from nodecap.fuzzing.trial import Limits, Trial
from nodecap.fuzzing.watchdog import Beat
from reference.model.violation import Violation

# Its facts say whether the variant is a plain function.
VariantHost = Host[Runner, bool]


@dataclass(frozen=True)
class FreshRuns:
    host: VariantHost
    case: Case
    instance: Instance
    limits: Limits
    deadline: float

    def attempt(
        self, record: Sequence[int] | None = None, shuffle: int | None = None, tries: int = 2
    ) -> Attempt:
        job = partial(attempt_after_earlier, self.case, self.instance, record, shuffle)
        try:
            return isolated(self.host, job, self.limits, self.deadline, tries)
        except Violation as violation:
            return Attempt(Trial(violation), violation.check)


def attempt_after_earlier(
    case: Case,
    instance: Instance,
    record: Sequence[int] | None,
    shuffle: int | None,
    runner: Runner,
    beat: Beat,
) -> Attempt:
    """The kinds of message in the earlier cases count too."""
    kinds = [runner.attempt(earlier, earlier.instance(), beat).trial.kinds for earlier in case.earlier]
    attempt = runner.attempt(case, instance, beat, record, shuffle)
    return replace(attempt, trial=replace(attempt.trial, kinds=attempt.trial.kinds.union(*kinds)))
