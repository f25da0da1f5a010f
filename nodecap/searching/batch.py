"""A worker's unit of the search: a few cases in a row, up to the first finding."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from time import monotonic
from typing import Any, NamedTuple

from nodecap.cases.case import Case
from nodecap.cases.plan import Pace, Planned
from nodecap.graphs.catalogue import DRAWS
from nodecap.problems.inputs import varied_inputs
from nodecap.searching.steering import Champions, mutated, with_challenger
from nodecap.trials.subject import Subject
from nodecap.trials.trial import Trial, TryCase
from reference.model.parameters import Parameters


@dataclass(frozen=True)
class Slot:
    """A planned case, or the user's own. A `steered` one is a mutation of a champion, if there is any."""

    wanted: Planned | Case
    steered: bool = False


@dataclass(frozen=True)
class Making:
    """How a campaign's cases are made. `inputs` is the pool of the nodes' inputs, if they have any.

    With `vary_constants`, the recipes choose the constants that `parameters` leaves at their defaults.
    """

    pace: Pace
    parameters: Parameters
    vary_constants: bool
    takes_a_source: bool
    inputs: Sequence[Any] = ()


@dataclass(frozen=True)
class Batch:
    number: int
    slots: Sequence[Slot]
    champions: Champions
    making: Making
    seconds: float


class Tried(NamedTuple):
    family: str
    case: Case
    trial: Trial


@contextmanager
def batch_worker(subject: Subject) -> Iterator[Callable[[Batch], list[Tried]]]:
    with subject.opened() as try_case:
        yield partial(_run_batch, try_case)


def _run_batch(try_case: TryCase, batch: Batch) -> list[Tried]:
    deadline, champions = monotonic() + batch.seconds, batch.champions
    tried: list[Tried] = []
    for slot in batch.slots:
        family, case = _case_for(slot, batch, champions)
        case = case if batch.making.takes_a_source else replace(case, source=0)
        trial = try_case(case, "search")
        tried.append(Tried(family, replace(case, earlier=trial.earlier) if trial.earlier else case, trial))
        if trial.finding or monotonic() > deadline:
            break
        champions = with_challenger(champions, case, trial, batch.making.pace.steered_nodes)
    return tried


def _case_for(slot: Slot, batch: Batch, champions: Champions) -> tuple[str, Case]:
    if isinstance(slot.wanted, Case):
        return "given", slot.wanted
    recipe = slot.wanted.recipe
    if slot.steered:
        random = Random(recipe.entropy)
        if champions:
            champion = champions[random.choice(sorted(champions))]
            return "steered", mutated(champion.case, batch.making.pace.steered_nodes, random)
        recipe = replace(recipe, entropy=random.getrandbits(64))
    parameters = batch.making.parameters
    if batch.making.vary_constants:
        parameters = replace(recipe.parameters, **parameters.changed())
    case = replace(recipe, parameters=parameters).build(DRAWS[slot.wanted.family], slot.wanted.n)
    if batch.making.inputs:
        case = replace(case, inputs=varied_inputs(batch.making.inputs, case.n, Random(~recipe.entropy)))
    return slot.wanted.family, case
