"""The real runs that come with a proof. Even a proved program really runs, for what proofs leave out."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from time import monotonic

from invariants.instance import Instance
from nodecap.cases.case import Case
from nodecap.fuzzing.api import search_a_variant
from nodecap.fuzzing.campaign import NothingFinished, Progress, TooFewCases
from nodecap.fuzzing.options import Options
from nodecap.fuzzing.outcome import Campaign
from nodecap.fuzzing.search.coverage import Coverage
from nodecap.problems.problem import Problem
from nodecap.processes.sandbox.limits import Overtime
from nodecap.proving.attempting import Attempted, did_not_finish
from nodecap.trials.coins.solvers_coins import with_the_solvers_coins
from nodecap.trials.trial import exceeds_a_limit
from nodecap.trials.variant_subject import VariantSubject
from reference.model.parameters import Parameters
from reference.model.violation import Violation


class NeedsLocalLinks(Exception):
    """The program is written for a hybrid network, so its failure without one says nothing against it."""


class _Unfinished(Exception):
    """A run has met a limit of time, memory or rounds that only the fuzzer sets. That refutes nothing."""


class ToBeProved(VariantSubject):
    @property
    def may_run_long(self) -> bool:
        """It gets more rounds only once it is proved to end."""
        return False

    def rule_out_our_fault(self, case: Case, finding: Violation) -> None:
        if finding.check == "local.limit" and case.parameters.local_links == "none":
            raise NeedsLocalLinks
        is_our_budget = finding.check == "run.round-budget" and case.parameters.round_budget is None
        if is_our_budget or exceeds_a_limit(finding):
            raise _Unfinished(did_not_finish(case.n, finding.reason.partition(";")[0]))
        super().rule_out_our_fault(case, finding)


@dataclass
class RealRuns:
    """`unfinished` tells of a run that the latest search gave up, if there was one."""

    subject: ToBeProved
    options: Options
    progress: Progress
    unfinished: str | None = None

    def searched(self, first: Sequence[Case], draws: bool = False) -> Campaign:
        self.unfinished = None
        try:
            campaign = search_a_variant(self.subject, self.options, self.progress, first, draws)
        except (_Unfinished, NothingFinished) as cause:
            self.unfinished = str(cause).partition(";")[0]
            return self.none()
        except TooFewCases:  # It would hide why there is no proof.
            return self.searched(first) if first and draws else self.none()
        if campaign.interrupted:
            raise KeyboardInterrupt
        if slow := campaign.coverage.too_slow_at:
            self.unfinished = did_not_finish(slow, "it took too long")
        return campaign

    def none(self) -> Campaign:
        return Campaign(self.subject, "ok", 0, Coverage())

    def suspects(self, problem: Problem, parameters: Parameters, failed: Attempted) -> list[Case]:
        """The failures that need no forced coin are the plainest, and so come first."""
        subject = self.subject
        found = list(filter(subject.domain.has, cases_of(problem, parameters, failed.suspects)))
        for instance, coins in failed.coins:
            [case] = cases_of(problem, parameters, [(instance, 0)])
            if subject.domain.has(case):
                if case.parameters.knowledge == "all":  # That engine is the quickest.
                    case = subject.fitted(replace(case, engine="contracts"))
                with subject.opened() as trials, suppress(Overtime):
                    trials.search_ends_at = monotonic()
                    found += with_the_solvers_coins(trials, case, coins)
        return found


def cases_of(problem: Problem, parameters: Parameters, runs: Iterable[tuple[Instance, int]]) -> list[Case]:
    constants = problem.with_its_defaults(parameters)
    return [Case(i.n, i.graph.edges, seed, i.source, constants, inputs=i.inputs or None) for i, seed in runs]
