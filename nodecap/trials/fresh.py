"""Runs of one case, each from the state that the variant had when it was loaded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from invariants.instance import Instance
from nodecap.cases.case import Case
from nodecap.sandbox.host import Host
from nodecap.sandbox.isolation import isolated
from nodecap.sandbox.limits import Limits
from nodecap.sandbox.watchdog import Beat
from nodecap.trials.runs import CaseRunner, RunRecord
from nodecap.trials.trial import Trial
from reference.model.violation import Violation

# Its facts say whether the variant is a plain function.
VariantHost = Host[CaseRunner, bool]


@dataclass(frozen=True)
class FreshRuns:
    host: VariantHost
    case: Case
    instance: Instance
    limits: Limits
    deadline: float

    def run(
        self, record: Sequence[int] | None = None, shuffle: int | None = None, tries: int = 2
    ) -> RunRecord:
        job = partial(run_after_earlier, self.case, self.instance, record, shuffle)
        try:
            return isolated(self.host, job, self.limits, self.deadline, tries)
        except Violation as violation:
            return RunRecord(Trial(violation), violation.check)


def run_after_earlier(
    case: Case,
    instance: Instance,
    record: Sequence[int] | None,
    shuffle: int | None,
    runner: CaseRunner,
    beat: Beat,
) -> RunRecord:
    """The kinds of message in the earlier cases count too."""
    kinds = [runner.run(earlier, earlier.instance(), beat).trial.kinds for earlier in case.earlier]
    run = runner.run(case, instance, beat, record, shuffle)
    return replace(run, trial=replace(run.trial, kinds=run.trial.kinds.union(*kinds)))
