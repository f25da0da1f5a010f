"""The bare Python loop against which every time per message is measured."""

from collections.abc import Callable
from time import process_time

DIMENSION, ROUNDS = 8, 50
NEIGHBORS = [[u ^ (1 << bit) for bit in range(DIMENSION)] for u in range(2**DIMENSION)]
MESSAGES = len(NEIGHBORS) * DIMENSION * ROUNDS

# What each node has added up in the end, however the exchange is run.
TOTALS = [DIMENSION * sum(range(ROUNDS))] * len(NEIGHBORS)


def bare_loop() -> list[int]:
    totals = [0] * len(NEIGHBORS)
    for round in range(ROUNDS):
        inboxes: list[list[tuple[int, int]]] = [[] for _ in NEIGHBORS]
        for u, neighbors in enumerate(NEIGHBORS):
            for v in neighbors:
                inboxes[v].append((u, round))
        for v, inbox in enumerate(inboxes):
            for _, payload in inbox:
                totals[v] += payload
    return totals


def seconds_per_message(exchange: Callable[[], list[int]]) -> float:
    """One run, in processor time."""
    started = process_time()
    totals = exchange()
    seconds = process_time() - started
    if totals != TOTALS:
        raise RuntimeError(f"{exchange.__name__} did not deliver every message")
    return seconds / MESSAGES


def bare_seconds_per_message() -> float:
    return min(seconds_per_message(bare_loop) for _ in range(5))


def ratio(work: Callable[[], float], yardstick: Callable[[], float], turns: int) -> float:
    """The best time of one over the best of the other. They take turns, because a machine's speed drifts."""
    yardstick_times, work_times = [yardstick()], []
    for _ in range(turns):
        work_times.append(work())
        yardstick_times.append(yardstick())
    return min(work_times) / min(yardstick_times)
