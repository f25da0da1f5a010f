"""Hands out batches and takes in their results, so that the outcome does not depend on who ran which."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain, islice
from time import monotonic

from nodecap.cases.case import Case
from nodecap.cases.instances import drawn_instances
from nodecap.fuzzing.options import Options, seconds_of
from nodecap.fuzzing.search.batch import Batch, BatchWorker, Slot, Tried, batch_worker, has_given_cases
from nodecap.fuzzing.search.coverage import Coverage
from nodecap.fuzzing.search.maker import CaseMaker
from nodecap.fuzzing.search.plan import Planned, plan, with_an_instance
from nodecap.fuzzing.search.steering import Champions, with_challenger
from nodecap.processes.executors import executor_for
from nodecap.processes.executors.executor import Executor, InlineExecutor
from nodecap.trials.kinds import KindLog
from nodecap.trials.subject import Subject
from nodecap.trials.trial import Trial
from nodecap.trials.trials import Trials
from reference.model.randomness import coin

# Handing out single cases would cost a worker more than the small ones take.
BATCH_SIZE = 10
# After so many planned cases comes a steered one.
PLANNED_BETWEEN_STEERED = 4
# A batch is steered by this share of those before it, less the first few, so that the rest can run at once.
SHARE_KNOWN, UNSTEERED_BATCHES = Fraction(2, 3), 8
# If these have found too few cases that the problem is defined on, more would not help.
BATCHES_TO_GIVE_UP = 20


class Search:
    """It ends at a failure, or after the options' `cases` or `seconds`. `failure` is the earliest one.

    The `given` cases are tried first. Unless it `draws`, they are all that is tried.
    """

    def __init__(
        self,
        subject: Subject,
        trials: Trials,
        options: Options,
        maker: CaseMaker,
        given: Sequence[Case],
        draws: bool,
    ) -> None:
        self.coverage = Coverage(subject.possible_checks)
        self.failure: Tried | None = None
        self._subject = subject
        self._trials = trials
        self._options = options
        self._given, self._draws = given, draws
        self._maker = maker
        self._failed_batch = math.inf
        self._champions: list[Champions] = [{}]  # after 0, 1, 2… batches have counted
        self._kinds = KindLog()
        self._waiting: dict[int, list[Tried]] = {}

    def run(self, on_failure: Callable[[Tried], None], on_progress: Callable[[int], None]) -> None:
        with self._executor() as executor:
            slots = self._slots()
            upcoming = list(islice(slots, BATCH_SIZE))
            deadline, submitted = monotonic() + seconds_of(self._options), 0
            self._trials.search_ends_at = deadline
            while self._counted <= self._failed_batch:
                while upcoming and not self.failure and self._may_start(submitted) and executor.has_room():
                    left = deadline - monotonic()
                    if left <= 0 and submitted and not has_given_cases(upcoming):
                        break
                    executor.submit(self._batch(submitted, upcoming, left))
                    submitted, upcoming = submitted + 1, list(islice(slots, BATCH_SIZE))
                if self._counted == submitted:
                    break
                batch, tried = executor.collect()
                if tried[-1].trial.finding and batch.number < self._failed_batch:
                    self._failed_batch, self.failure = batch.number, tried[-1]
                    on_failure(self.failure)
                self._waiting[batch.number] = tried
                self._count_in_order(on_failure)
                on_progress(self.coverage.cases)
                if self._counted >= BATCHES_TO_GIVE_UP and self.tested_too_little:
                    break

    def with_another_seed(self) -> "Search":
        options: Options = {**self._options, "seed": coin(self._options["seed"], "again", 0)}
        return Search(self._subject, self._trials, options, self._maker, self._given, self._draws)

    @property
    def _counted(self) -> int:
        return len(self._champions) - 1

    def _executor(self) -> AbstractContextManager[Executor[Batch, list[Tried]]]:
        """One job needs no worker, since the user's code runs in a sandbox wherever the search does."""
        jobs, scheduler = self._options["jobs"], self._options["scheduler"]
        domain = self._subject.domain
        fits = domain.has if domain.problem.requires else None
        if type(jobs) is int and jobs == 1 and not scheduler:
            # Shrinking must not begin in a process that the search has used.
            return closing(InlineExecutor(BatchWorker(self._trials, fits), self._trials.close))
        return executor_for(partial(batch_worker, self._subject, fits is not None), jobs, scheduler)

    def _slots(self) -> Iterator[Slot]:
        planned = plan(self._options["seed"], self._maker.pace, self._subject.domain.least_nodes)

        def drawn() -> Iterator[Planned]:
            for index, upcoming in enumerate(planned, start=1):
                yield upcoming
                if index % PLANNED_BETWEEN_STEERED == 0:
                    yield replace(upcoming, treatment="steered")

        slots, strategy = drawn(), self._subject.variant.definition.instances
        if strategy is not None:
            instances = drawn_instances(strategy, self._maker.parameters, self._options["seed"])
            slots = map(with_an_instance, slots, instances)
        return chain(self._given, islice(slots, self._options["cases"] if self._draws else 0))

    @property
    def tested_too_little(self) -> bool:
        """Whether too few cases were found that keep the problem's `requires`. Its `instances` may be few."""
        problem = self._subject.variant.definition
        if not problem.requires or not self._draws:
            return False
        return self.coverage.has_few_graphs if problem.instances is None else not self.coverage.cases

    def _may_start(self, number: int) -> bool:
        return _known_to(number) <= self._counted

    def _batch(self, number: int, slots: Sequence[Slot], seconds: float) -> Batch:
        return Batch(number, slots, self._champions[_known_to(number)], self._maker, seconds)

    def _count_in_order(self, on_failure: Callable[[Tried], None]) -> None:
        while self._counted in self._waiting and self._counted <= self._failed_batch:
            champions = self._champions[-1]
            for tried in self._waiting.pop(self._counted):
                self.coverage.add(tried)
                champions = with_challenger(
                    champions, tried.case, tried.trial, self._maker.pace.steered_nodes
                )
                if not tried.trial.finding and (excess := self._kinds.add(tried.case, tried.trial.kinds)):
                    self._failed_batch = self._counted
                    self.failure = Tried(tried.family, excess[0], Trial(excess[1]))
                    on_failure(self.failure)
                    break
            self._champions.append(champions)


def _known_to(number: int) -> int:
    """How many batches the one of this number is steered by."""
    return max(0, math.floor(SHARE_KNOWN * (number - UNSTEERED_BATCHES)))
