"""Inside a sandbox: stops code that exceeds its limits, and says where a failure happened."""

import os
import signal
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from time import monotonic, process_time
from types import FrameType

from nodecap.fuzzing.trial import Limits
from nodecap.parallel.memory import MemoryWatch
from nodecap.parallel.parcel import is_users
from nodecap.parallel.stopwatch import TICK_SECONDS, Stopwatch
from reference.model.node import Node
from reference.model.violation import Violation

# A sign of progress. It takes a round, or nothing, so that it can be an observer.
Beat = Callable[..., None]

# Code that waits uses no processor time, but neither does code on a busy machine.
WAITING_FACTOR = 3


class Watchdog:
    """Reports a hang if `beat` is not called within the timeout. A network beats once a round."""

    def __init__(self, pipe: Connection, limits: Limits, memory: MemoryWatch) -> None:
        self._pipe = pipe
        self._limits = limits
        self._memory = memory
        self._beaten = True
        self._since = 0.0, 0.0, Stopwatch()

    def run(self, job: Callable[[Beat], object]) -> object:
        signal.signal(signal.SIGALRM, self._tick)
        signal.setitimer(signal.ITIMER_REAL, TICK_SECONDS, TICK_SECONDS)
        try:
            return job(self._beat)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)

    def _beat(self, round: object = None) -> None:
        self._beaten = True

    def _tick(self, number: int, frame: FrameType | None) -> None:
        if self._beaten:
            self._beaten, self._since = False, (process_time(), monotonic(), Stopwatch())
            self._pipe.send(None)
        # Many threads use up processor time faster than time passes.
        computed = min(process_time() - self._since[0], monotonic() - self._since[1])
        timeout = self._limits.timeout
        if computed > timeout or self._since[2].read() > WAITING_FACTOR * timeout:
            self._stop(hang(self._limits, frame))
        if self._memory.exceeds(self._limits.memory):
            self._stop(out_of_memory(self._limits, frame))

    def _stop(self, finding: Violation) -> None:
        # An exception could be caught by the very loop that hangs.
        self._pipe.send(finding)
        os._exit(0)


def crash(error: BaseException) -> Violation:
    """The finding for an exception in a variant."""
    frames = list(traceback.walk_tb(error.__traceback__))
    return _located("run.crash", f"{type(error).__name__}: {str(error)[:300]}", frames)


def hang(limits: Limits, frame: FrameType | None = None) -> Violation:
    cause = f"no progress for {limits.timeout:g} s"
    return _located("run.hang", cause, _stack(frame), "; if it is only slow, raise --timeout")


def out_of_memory(limits: Limits, frame: FrameType | None = None) -> Violation:
    cause = f"it took more than {limits.memory:g} GB of memory"
    return _located("run.memory", cause, _stack(frame), "; if it needs that, raise --memory")


def _stack(frame: FrameType | None) -> list[tuple[FrameType, int]]:
    """What lies outside `run` is not the variant's."""
    frames = list(traceback.walk_stack(frame))[::-1] if frame else []
    ours = [index for index, (outer, _) in enumerate(frames) if outer.f_code is Watchdog.run.__code__]
    return frames[max(ours, default=0) :]


def _located(check: str, cause: str, frames: list[tuple[FrameType, int]], advice: str = "") -> Violation:
    """Name the innermost node, and the innermost line of the user's own code."""
    nodes = [node for frame, _ in frames if isinstance(node := frame.f_locals.get("node"), Node)]
    places = [(Path(frame.f_code.co_filename), line, frame.f_code.co_name) for frame, line in frames]
    own = [place for place in places if is_users(place[0])]
    stack = [f"{path.name}, line {line}, in {name}" for path, line, name in own or places]
    reason = cause + (f" at node {nodes[-1].id}" if nodes else "") + (f" ({stack[-1]})" if stack else "")
    round = nodes[-1].round if nodes else None
    return Violation(check, reason + advice, [node.id for node in nodes[-1:]], round, {"stack": stack[-10:]})
