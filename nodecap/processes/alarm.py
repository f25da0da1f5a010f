"""A limit on the time of a problem's functions that run in the caller's process, as its `requires` do."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from nodecap.base.errors import CheckerError
from nodecap.base.limited_calls import around_each_call
from nodecap.processes.stopwatch import TICK_SECONDS, Stopwatch


class _Rang(BaseException):
    """No `except Exception` of the function stops it."""


@contextmanager
def each_call_within(seconds: float) -> Iterator[None]:
    """Only the main thread gets signals, and Windows has no alarm. There the functions have no limit."""

    @contextmanager
    def limited(name: str) -> Iterator[None]:
        stopwatch = Stopwatch()

        def tick(number: int, frame: object) -> None:
            if stopwatch.read() > seconds:
                raise _Rang

        handler = signal.signal(signal.SIGALRM, tick)
        timer = signal.setitimer(signal.ITIMER_REAL, TICK_SECONDS, TICK_SECONDS)
        try:
            yield
        except _Rang:
            raise does_not_return(name, seconds) from None
        finally:
            signal.setitimer(signal.ITIMER_REAL, *timer)
            signal.signal(signal.SIGALRM, handler)

    can_ring = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    token = around_each_call.set(limited if can_ring else around_each_call.get())
    try:
        yield
    finally:
        around_each_call.reset(token)


def does_not_return(name: str, seconds: float) -> CheckerError:
    cause = f"{name} does not return within {seconds:.0f} s; if it is only slow, raise --timeout"
    return CheckerError(f"{cause}; this is a fault in the problem, and no finding")
