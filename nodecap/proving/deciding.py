"""Decides claims on several cores. Those that use the same runs stay together."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from nodecap.base.errors import InputError
from nodecap.processes.executors import executor_for
from nodecap.processes.starting import is_alone
from proofs_checks.paper.claim import Claim, Depth, Outcome, sharing

Decided = list[tuple[str, Outcome]]


def decided(claims: Sequence[Claim], depth: Depth, jobs: int | None) -> Iterator[tuple[str, Outcome]]:
    """By id, in the order in which they end."""
    by_batch: dict[str, list[int]] = defaultdict(list)
    for place, claim in enumerate(claims):
        by_batch[claim.batch or claim.id].append(place)
    batches, work = list(by_batch.values()), partial(_deciding, claims, depth)
    if jobs is None:
        jobs = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if type(jobs) is not int or jobs < 1:
        raise InputError(f"the number of jobs must be at least 1, not {jobs!r}")
    # Only a copy of this process is sure to judge the very code that the caller has, patches included.
    if min(jobs, len(batches)) == 1 or not is_alone():
        with work() as decide_batch:
            for batch in batches:
                yield from decide_batch(batch)
        return
    with executor_for(work, jobs, None) as executor:
        waiting = batches[::-1]
        for _ in batches:
            while waiting and executor.has_room():
                executor.submit(waiting.pop())
            yield from executor.collect()[1]


@contextmanager
def _deciding(claims: Sequence[Claim], depth: Depth) -> Iterator[Callable[[list[int]], Decided]]:
    from proofs_checks.paper.ledger import decide

    with sharing():
        yield lambda batch: [(claims[place].id, decide(claims[place], depth)) for place in batch]
