"""A worker's unit of the search: a few cases in a row, up to the first finding."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from time import monotonic
from typing import NamedTuple

from nodecap.fuzzing.case import Case
from nodecap.fuzzing.plan import Planned
from nodecap.fuzzing.shapes import SHAPES
from nodecap.fuzzing.steering import Champions, mutated, with_challenger
from nodecap.fuzzing.trial import Examine, Subject, Trial
from reference.model.parameters import Parameters


@dataclass(frozen=True)
class Slot:
    """A planned case, or the user's own. A `steered` one is a mutation of a champion, if there is any."""

    wanted: Planned | Case
    steered: bool = False


@dataclass(frozen=True)
class Batch:
    """With `vary_constants`, the recipes choose the constants that `parameters` leaves at their defaults."""

    number: int
    slots: Sequence[Slot]
    champions: Champions
    steered_nodes: int
    parameters: Parameters
    vary_constants: bool
    seconds: float


class Tried(NamedTuple):
    family: str
    case: Case
    trial: Trial


@contextmanager
def batch_worker(subject: Subject) -> Iterator[Callable[[Batch], list[Tried]]]:
    with subject.opened() as examine:
        yield partial(_run_batch, subject.problem, examine)


def _run_batch(problem: str, examine: Examine, batch: Batch) -> list[Tried]:
    deadline, champions = monotonic() + batch.seconds, batch.champions
    tried: list[Tried] = []
    for slot in batch.slots:
        family, case = _case_for(slot, batch, champions)
        case = case if problem == "bfs" else replace(case, source=0)
        trial = examine(case, "search")
        tried.append(Tried(family, replace(case, earlier=trial.earlier) if trial.earlier else case, trial))
        if trial.finding or monotonic() > deadline:
            break
        champions = with_challenger(champions, case, trial, batch.steered_nodes)
    return tried


def _case_for(slot: Slot, batch: Batch, champions: Champions) -> tuple[str, Case]:
    if isinstance(slot.wanted, Case):
        return "given", slot.wanted
    recipe = slot.wanted.recipe
    if slot.steered:
        random = Random(recipe.entropy)
        if champions:
            champion = champions[random.choice(sorted(champions))]
            return "steered", mutated(champion.case, batch.steered_nodes, random)
        recipe = replace(recipe, entropy=random.getrandbits(64))
    parameters = batch.parameters
    if batch.vary_constants:
        parameters = replace(recipe.parameters, **parameters.changed())
    case = replace(recipe, parameters=parameters).build(SHAPES[slot.wanted.family], slot.wanted.n)
    return slot.wanted.family, case
