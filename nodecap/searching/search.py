"""Hands out batches and takes in their results, so that the outcome does not depend on who ran which."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, count, islice
from time import monotonic

from nodecap.base.errors import InputError, require_positive
from nodecap.cases.case import Case
from nodecap.cases.making import Making
from nodecap.cases.plan import plan
from nodecap.parallel import executor_for
from nodecap.searching.batch import Batch, Slot, Tried, batch_worker
from nodecap.searching.coverage import Coverage
from nodecap.searching.steering import Champions, with_challenger
from nodecap.trials.kinds import KindLog
from nodecap.trials.subject import Subject
from nodecap.trials.trial import Trial
from reference.model.randomness import require_seed

BATCH_SIZE = 10
STEERED_PERIOD = 5

DEFAULT_SECONDS = 15.0


@dataclass(frozen=True)
class Budget:
    """The search ends after `cases` or `seconds`, whichever comes first. `given` cases are tried first.

    Unless it `draws`, they are all that is tried.
    """

    cases: int | None
    seconds: float | None
    seed: int
    jobs: int
    scheduler: str | None
    given: Sequence[Case] = ()
    draws: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", require_seed(self.seed))
        if self.cases is not None and (type(self.cases) is not int or self.cases < 1):
            raise InputError(f"cases must be a whole number of at least 1, not {self.cases!r}")
        if self.seconds is not None:
            require_positive("seconds", self.seconds)


class Search:
    """Results count in the order of the batches. `failure` is the earliest that is known."""

    def __init__(self, subject: Subject, budget: Budget, making: Making) -> None:
        self.coverage = Coverage(subject.possible_checks)
        self.failure: Tried | None = None
        self._subject = subject
        self._budget = budget
        self._making = making
        self._failed_batch = math.inf
        self._champions: list[Champions] = [{}]  # after 0, 1, 2… batches have counted
        self._kinds = KindLog()
        self._waiting: dict[int, list[Tried]] = {}

    def run(self, on_failure: Callable[[Tried], None], on_progress: Callable[[int], None]) -> None:
        budget = self._budget
        seconds = budget.seconds or (math.inf if budget.cases else DEFAULT_SECONDS)
        with executor_for(partial(batch_worker, self._subject), budget.jobs, budget.scheduler) as executor:
            slots = self._slots()
            upcoming = list(islice(slots, BATCH_SIZE))
            deadline, submitted = monotonic() + seconds, 0
            while self._counted <= self._failed_batch:
                while upcoming and not self.failure and self._may_start(submitted) and executor.has_room():
                    left = deadline - monotonic()
                    # The user's own graphs are all tried, whatever the time.
                    if any(isinstance(slot.wanted, Case) for slot in upcoming):
                        left = math.inf
                    elif left <= 0 and submitted:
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

    @property
    def _counted(self) -> int:
        return len(self._champions) - 1

    def _slots(self) -> Iterator[Slot]:
        budget = self._budget
        planned = plan(budget.seed, self._making.pace, least_nodes=self._making.takes_a_source)

        def drawn() -> Iterator[Slot]:
            for index in count(1):
                upcoming = next(planned)
                yield Slot(upcoming)
                if index % (STEERED_PERIOD - 1) == 0:
                    yield Slot(upcoming, steered=True)

        return chain(map(Slot, budget.given), islice(drawn(), budget.cases if budget.draws else 0))

    def _may_start(self, number: int) -> bool:
        return _known_to(number) <= self._counted

    def _batch(self, number: int, slots: Sequence[Slot], seconds: float) -> Batch:
        return Batch(number, slots, self._champions[_known_to(number)], self._making, seconds)

    def _count_in_order(self, on_failure: Callable[[Tried], None]) -> None:
        while self._counted in self._waiting and self._counted <= self._failed_batch:
            champions = self._champions[-1]
            for tried in self._waiting.pop(self._counted):
                self.coverage.add(tried)
                champions = with_challenger(
                    champions, tried.case, tried.trial, self._making.pace.steered_nodes
                )
                if not tried.trial.finding and (excess := self._kinds.add(tried.case, tried.trial.kinds)):
                    self._failed_batch = self._counted
                    self.failure = Tried(tried.family, excess[0], Trial(excess[1]))
                    on_failure(self.failure)
                    break
            self._champions.append(champions)


def _known_to(number: int) -> int:
    """How many batches a batch is steered by. The lag grows, and with it the number that can run at once."""
    return max(0, 2 * (number - 8) // 3)
