"""Inside a sandbox: stops code that exceeds its limits, and tells the caller how the job is getting on."""

import os
import signal
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from time import monotonic, process_time
from types import FrameType
from typing import NamedTuple, TypeVar

from nodecap.base.limited_calls import around_each_call
from nodecap.processes.blame import located
from nodecap.processes.memory import MemoryWatch
from nodecap.processes.sandbox.limits import Limits
from nodecap.processes.stopwatch import TICK_SECONDS, Stopwatch
from reference.model.violation import Violation

Value = TypeVar("Value")

# A sign of progress. It takes a round, or nothing, so that it can be an observer.
Beat = Callable[..., None]

# Code that waits uses no processor time, but neither does code on a busy machine.
WAITING_FACTOR = 3


class InACheck(NamedTuple):
    """A function of the problem is running, and its time is not the variant's. None is sent when it ends."""

    name: str


class Watchdog:
    """Reports a hang if `beat` is not called within the timeout. A network beats once a round."""

    def __init__(self, pipe: Connection, limits: Limits, memory: MemoryWatch) -> None:
        self._pipe = pipe
        self._limits = limits
        self._memory = memory
        self._beaten = True
        self._check: str | None = None
        self._is_sending = False
        self._since = 0.0, 0.0, Stopwatch()

    def run(self, job: Callable[[Beat], Value]) -> Value:
        signal.signal(signal.SIGALRM, self._tick)
        signal.setitimer(signal.ITIMER_REAL, TICK_SECONDS, TICK_SECONDS)
        token = around_each_call.set(self._in_a_check)
        try:
            return job(self._beat)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            around_each_call.reset(token)

    def _beat(self, round: object = None) -> None:
        self._beaten = True

    @contextmanager
    def _in_a_check(self, name: str) -> Iterator[None]:
        """The caller must know beforehand, as no tick comes while compiled code runs."""
        self._check = name
        self._send(InACheck(name))
        try:
            yield
        finally:
            self._beaten, self._check = True, None
            self._send(None)

    def _send(self, message: object) -> None:
        self._is_sending = True  # A tick in between would mix two messages.
        self._pipe.send(message)
        self._is_sending = False

    def _tick(self, number: int, frame: FrameType | None) -> None:
        if self._is_sending:
            return
        if self._check:
            self._send(InACheck(located("", self._check, _stack(frame)).reason))
        elif self._beaten:
            self._beaten, self._since = False, (process_time(), monotonic(), Stopwatch())
            self._send(None)
        elif self._has_stalled():
            self._stop(hang(self._limits, frame))
        if self._memory.exceeds(self._limits.memory):
            self._stop(out_of_memory(self._limits, frame))

    def _has_stalled(self) -> bool:
        # Many threads use up processor time faster than time passes.
        computed = min(process_time() - self._since[0], monotonic() - self._since[1])
        timeout = self._limits.timeout
        return computed > timeout or self._since[2].read() > WAITING_FACTOR * timeout

    def _stop(self, finding: Violation) -> None:
        # An exception could be caught by the very loop that hangs.
        self._send(finding)
        os._exit(0)


def hang(limits: Limits, frame: FrameType | None = None) -> Violation:
    cause = f"no progress for {limits.timeout:g} s"
    return located("run.hang", cause, _stack(frame), "; if it is only slow, raise --timeout")


def out_of_memory(limits: Limits, frame: FrameType | None = None) -> Violation:
    cause = f"it took more than {limits.memory:g} GB of memory"
    return located("run.memory", cause, _stack(frame), "; if it needs that, raise --memory")


def _stack(frame: FrameType | None) -> list[tuple[FrameType, int]]:
    """What lies outside `run` is not the variant's."""
    frames = list(traceback.walk_stack(frame))[::-1] if frame else []
    ours = [index for index, (outer, _) in enumerate(frames) if outer.f_code is Watchdog.run.__code__]
    return frames[max(ours, default=0) :]
