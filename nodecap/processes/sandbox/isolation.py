"""Runs a user's code in another process, where it can neither hang nor bring down the search."""

import math
from collections.abc import Callable
from contextlib import closing
from functools import cache
from time import monotonic
from typing import Any, Generic, Protocol, TypeVar

from nodecap.processes.alarm import does_not_return
from nodecap.processes.memory import MemoryWatch
from nodecap.processes.origin import Child, describe_status
from nodecap.processes.sandbox.host import Host, Loaded
from nodecap.processes.sandbox.limits import Limits, OutOfTime, Overtime
from nodecap.processes.sandbox.watchdog import WAITING_FACTOR, Beat, InACheck, hang, out_of_memory
from nodecap.processes.starting import unwrap
from nodecap.processes.stopwatch import TICK_SECONDS, Stopwatch
from reference.model.violation import Violation

Value = TypeVar("Value")
Loaded_co = TypeVar("Loaded_co", covariant=True)

# Even where a run as a whole has no limit.
SECONDS_FOR_A_CHECK = 60

# It is pickled, so it is a function with a name, or a `partial` of one.
Job = Callable[[Loaded, Beat], Value]


class Sandbox(Protocol[Loaded_co]):
    """It does one job after another, and its first finds the user's code as it was when it was loaded."""

    def do(self, job: Job[Loaded_co, Value], limits: Limits, deadline: float = math.inf) -> Value:
        """Raises `Violation` if the job exceeds a limit or its process dies."""

    def close(self) -> object:
        """The next job is then a first one again."""


class InThisProcess(Generic[Loaded]):
    """The `Sandbox` of a system that cannot fork. It loads the code anew, and keeps no limit."""

    def __init__(self, load: Callable[[], Loaded]) -> None:
        self._loaded = cache(load)

    def do(self, job: Job[Loaded, Value], limits: Limits, deadline: float = math.inf) -> Value:
        return job(self._loaded(), lambda round=None: None)

    def close(self) -> None:
        self._loaded.cache_clear()


class InAChild(Generic[Loaded]):
    """The usual `Sandbox`. Its process starts when it is first needed."""

    def __init__(self, host: Host[Loaded, Any]) -> None:
        self._host = host
        self._running: tuple[Child, MemoryWatch] | None = None

    def do(self, job: Job[Loaded, Value], limits: Limits, deadline: float = math.inf) -> Value:
        if self._running is None:
            child = self._host.child()
            self._running = child, MemoryWatch(child.pid)
        child, memory = self._running
        try:
            child.pipe.send((job, limits))
            value: Value = unwrap(outcome_of_a_job(child, memory, limits, deadline))
            return value
        except (EOFError, ConnectionError):
            status = self.close()
        except MemoryError:
            self.close()
            raise Violation("run.memory", "the variant's process ran out of memory") from None
        except BaseException:
            self.close()
            raise
        reason = f"the variant's process {describe_status(status)}"
        raise Violation("run.crash", reason, evidence={"status": status})

    def close(self) -> int:
        running, self._running = self._running, None
        return running[0].end() if running else 0


def outcome_of_a_job(child: Child, memory: MemoryWatch, limits: Limits, deadline: float = math.inf) -> Any:
    """The child's own watchdog cannot run inside compiled code, so the limits are kept here too."""
    running = silence = in_the_check = Stopwatch()
    check: str | None = None
    while True:
        if child.pipe.poll(TICK_SECONDS):
            message, silence = child.pipe.recv(), Stopwatch()
            if isinstance(message, Violation):
                raise message
            if not (message is None or isinstance(message, InACheck)):
                return message
            in_the_check, check = in_the_check if check else Stopwatch(), message and message.name
        if monotonic() > deadline:
            raise OutOfTime
        if running.read() > limits.longest:
            raise Overtime(limits.longest, check if in_the_check.read() > limits.longest / 2 else None)
        if in_the_check.read() > max(SECONDS_FOR_A_CHECK, limits.timeout) and check:
            raise does_not_return(check, in_the_check.read())
        if silence.read() > WAITING_FACTOR * limits.timeout + 1 and not check:
            raise hang(limits)
        if memory.exceeds(limits.memory) and not child.pipe.poll(TICK_SECONDS):
            raise out_of_memory(limits)


def isolated(
    sandbox: Sandbox[Loaded],
    job: Job[Loaded, Value],
    limits: Limits,
    deadline: float = math.inf,
    tries: int = 2,
) -> Value:
    """Do one job in a new sandbox, and close that.

    A process can be stopped or killed from outside. Only a job that is cut short in every try is to blame.
    """
    with closing(sandbox):
        for _ in range(tries - 1):
            try:
                return sandbox.do(job, limits, deadline)
            except Violation:
                continue
        return sandbox.do(job, limits, deadline)
