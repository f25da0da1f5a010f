"""A worker's unit of the search: a few cases in a row, up to the first finding."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from random import Random
from time import monotonic
from typing import NamedTuple

from nodecap.cases.case import Case
from nodecap.cases.domain import Domain
from nodecap.cases.sizes import LARGE
from nodecap.fuzzing.search.fitting import Fits, fitted
from nodecap.fuzzing.search.maker import CaseMaker, hubs_of
from nodecap.fuzzing.search.plan import Planned
from nodecap.fuzzing.search.pushing import pushed
from nodecap.fuzzing.search.steering import Champions, chosen, mutated, with_challenger
from nodecap.processes.alarm import does_not_return, each_call_within
from nodecap.processes.sandbox.limits import OutOfTime, Overtime
from nodecap.trials.coins.chance import Note, with_fewest_forced_bits
from nodecap.trials.coins.coincidences import with_a_coincidence
from nodecap.trials.coins.meetings import coins_of_one_part, with_extreme_hubs, with_values_that_meet
from nodecap.trials.subject import Subject
from nodecap.trials.trial import Trial, exceeds_a_limit
from nodecap.trials.trials import Trials
from reference.model.violation import Violation

# Trying one takes a run on a few nodes, and learning which coins there are to force takes another.
COINCIDENCES_A_CASE = 5
# So many more are among the coins that the user's code draws itself, if it draws any.
COINCIDENCES_OF_OWN_COINS = 12
# Once a size has been too slow, none is tried from this share of it on.
SHARE_OF_A_SLOW_SIZE = 0.8

# No check has a reason to take long on so few.
FEW_NODES = 10

# A mutation may well break the problem's `requires`. After so many that do, a new case is drawn.
MUTATIONS_A_CASE = 10

# A case that is yet to be made, or the user's own.
Slot = Planned | Case


@dataclass(frozen=True)
class Batch:
    number: int
    slots: Sequence[Slot]
    champions: Champions
    maker: CaseMaker
    seconds: float


class Tried(NamedTuple):
    """`too_slow_at` is the size of a larger case whose place this one took. `draw` is that of an instance."""

    family: str
    case: Case
    trial: Trial
    note: Note | None = None
    too_slow_at: int | None = None
    draw: int | None = None


# In place of a planned case for which none was found that keeps the problem's `requires`.
NOTHING_FITS = Tried("nothing fits", Case(0), Trial())
# In place of one that was given up or passed over, as the code is too slow for its size.
TOO_SLOW = Tried("too slow", Case(0), Trial())


def has_given_cases(slots: Sequence[Slot]) -> bool:
    """The user's own graphs are all tried, whatever the time."""
    return any(isinstance(slot, Case) for slot in slots)


@contextmanager
def batch_worker(subject: Subject, has_requires: bool) -> Iterator[Callable[[Batch], list[Tried]]]:
    """The user's code is loaded here, outside its sandbox, only for the problem's `requires`."""
    with subject.opened() as trials, ExitStack() as stack:
        runner = stack.enter_context(subject.variant.loaded(probes=False)) if has_requires else None
        stack.enter_context(each_call_within(subject.limits.in_a_search(0).longest))
        yield BatchWorker(trials, Domain(runner.problem).has if runner else None)


class BatchWorker:
    """Makes the cases of a batch and tries them, up to the first finding."""

    def __init__(self, trials: Trials, fits: Fits | None) -> None:
        self._trials = trials
        self._fits = fits
        self._too_slow_from = self._deadline = math.inf

    def __call__(self, batch: Batch) -> list[Tried]:
        self._trials.search_ends_at = monotonic() + batch.seconds
        self._deadline = math.inf if has_given_cases(batch.slots) else self._trials.search_ends_at
        tried: list[Tried] = []
        champions = batch.champions
        for slot in batch.slots:
            try:
                last = self._tried(slot, batch.maker, champions)
            except Overtime as overtime:
                last = self._given_up(slot, batch.maker, overtime)
            tried.append(last)
            if last.trial.finding or monotonic() > self._deadline:
                break
            champions = with_challenger(champions, last.case, last.trial, batch.maker.pace.steered_nodes)
        return tried

    def _given_up(self, slot: Slot, maker: CaseMaker, overtime: Overtime) -> Tried:
        """Right code may be that slow. It counts as endless only if half the size takes next to no time."""
        is_plain = (
            isinstance(slot, Planned) and slot.treatment == "plain" and not (slot.hubs or slot.instance)
        )
        planned = fitted(slot, maker, self._fits) if isinstance(slot, Planned) and is_plain else None
        is_endless = planned is not None and not self._is_slow_at_half_the_size(planned, maker)
        if overtime.check and (is_endless or slot.n <= FEW_NODES):
            raise does_not_return(overtime.check, overtime.seconds)
        if planned and is_endless and not maker.has_its_own_bound:
            cause = f"a run has not ended after {overtime.seconds:.0f} s, though half the size is quick"
            evidence = {"given_up_after": round(overtime.seconds)}
            finding = Violation(
                "run.hang", f"{cause}; if it is only slow, raise --timeout", evidence=evidence
            )
            return Tried(planned.family, maker.case(planned), Trial(finding))
        if is_plain or isinstance(slot, Case):
            self._too_slow_from = min(self._too_slow_from, SHARE_OF_A_SLOW_SIZE * slot.n)
        return TOO_SLOW._replace(too_slow_at=slot.n)

    def _is_slow_at_half_the_size(self, planned: Planned, maker: CaseMaker) -> bool:
        half = fitted(replace(planned, n=planned.n // 2), maker, self._fits) if planned.n > 1 else None
        try:
            return not half or exceeds_a_limit(self._trials.impatiently(maker.case(half)).finding)
        except Overtime:
            return True

    def _tried(self, planned: Slot, maker: CaseMaker, champions: Champions) -> Tried:
        if self._too_slow_from <= min(planned.n, LARGE):
            return TOO_SLOW._replace(too_slow_at=planned.n)
        if isinstance(planned, Case):
            return self._given(planned)
        random = Random(planned.recipe.entropy)
        if planned.treatment == "pushed" and (hardest := pushed(champions, self._push, maker, random)):
            return Tried("pushed", *hardest)
        gives_way = planned.treatment in ("steered", "pushed")
        for _ in range(MUTATIONS_A_CASE if gives_way else 0):
            if (champion := chosen(champions, random)) is None:
                break
            case = mutated(champion, maker.pace.steered_nodes, random)
            if not self._fits or self._fits(case):
                return self._searched("steered", case)
        if gives_way:
            recipe = replace(planned.recipe, entropy=random.getrandbits(64))
            planned = replace(planned, recipe=recipe, n=min(planned.n, LARGE))
        return self._as_planned(planned, maker, random)

    def _given(self, case: Case) -> Tried:
        """Whole words, as a solver chooses them, look far less likely than the meeting that they cause."""
        tried = self._searched("given", case)
        coins = [forced.coin for forced in tried.case.coins]
        has_failed = tried.note or tried.trial.finding
        if has_failed and len(coins) > 1 and (met := with_values_that_meet(self._trials, tried.case, coins)):
            return self._searched("given", met)
        return tried

    def _push(self, case: Case) -> Trial | None:
        if monotonic() > self._deadline or (self._fits and not self._fits(case)):
            return None
        trial = self._trials.at_a_glance(case)
        if exceeds_a_limit(trial.finding):
            return None  # Right code may be too slow for so dense a graph.
        return self._trials.once(case) if trial.finding else trial

    def _as_planned(self, wanted: Planned, maker: CaseMaker, random: Random) -> Tried:
        planned = fitted(wanted, maker, self._fits)
        if planned is None:
            return NOTHING_FITS
        if planned.n > LARGE and not planned.instance:
            return self._large(planned, maker)
        case, family = maker.case(planned), "redrawn" if planned.trim else planned.family
        if planned.treatment == "forced":
            case = self._with_a_coincidence(case, random)
        elif planned.treatment == "meeting":
            case = self._with_a_meeting(case, planned.turn)
        elif planned.hubs and planned.treatment == "plain" and maker.pace.forces_coins:
            case = self._with_extreme_hubs(case, planned.hubs)
        tried = self._searched(family, case)
        return tried._replace(draw=planned.instance.draw if planned.instance else None)

    def _with_a_coincidence(self, case: Case, random: Random) -> Case:
        """One case tries several, up to the first that makes it fail."""
        probe = self._trials.coins_used_on(case)
        own = [address for address in probe.drawn if address[0] in probe.own]
        pools = [own] * COINCIDENCES_OF_OWN_COINS * bool(own) + [probe.drawn] * COINCIDENCES_A_CASE
        *others, last = (with_a_coincidence(case, drawn, random) for drawn in pools)
        return self._first_that_fails(forced for forced in others if forced.coins) or last

    def _with_a_meeting(self, case: Case, turn: int) -> Case:
        with suppress(OutOfTime):
            for coins in coins_of_one_part(self._trials.coins_used_on(case), turn):
                if met := with_values_that_meet(self._trials, case, coins, turn, self._deadline):
                    return met
        return case

    def _with_extreme_hubs(self, fan: Case, hub_count: int) -> Case:
        probe = self._trials.coins_used_on(fan)
        if not probe.own:
            return fan
        parts, hubs = coins_of_one_part(probe), hubs_of(fan, hub_count)
        extremes = (case for coins in parts for case in with_extreme_hubs(self._trials, fan, coins, hubs))
        return self._first_that_fails(extremes) or fan

    def _first_that_fails(self, cases: Iterable[Case]) -> Case | None:
        return next((case for case in cases if self._trials.at_a_glance(case).finding), None)

    def _searched(self, family: str, case: Case) -> Tried:
        trial = self._trials.in_a_search(case)
        if trial.earlier:
            return Tried(family, replace(case, earlier=trial.earlier), trial)
        return Tried(family, *with_fewest_forced_bits(self._trials, case, trial, roughly=True))

    def _large(self, planned: Planned, maker: CaseMaker) -> Tried:
        """Right code may be too slow for it. That is a hang only if half the size takes next to no time."""
        if planned.n < self._too_slow_from:
            case = maker.case(planned)
            trial = self._trials.once(case)
            if trial.finding is None:
                return Tried(planned.family, case, trial)
            if not (exceeds_a_limit(trial.finding) and self._is_slow_at_half_the_size(planned, maker)):
                return self._searched(planned.family, case)
            self._too_slow_from = SHARE_OF_A_SLOW_SIZE * planned.n
        smaller = fitted(replace(planned, n=LARGE), maker, self._fits)
        tried = self._searched(smaller.family, maker.case(smaller)) if smaller else NOTHING_FITS
        return tried._replace(too_slow_at=planned.n)
