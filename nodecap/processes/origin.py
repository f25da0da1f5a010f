"""An origin: a process that does nothing but fork children when it is asked to, and end them.

A fork copies only the thread that calls it, so a process is safe to fork only while it has no other. Callers
may have any, and so they ask an origin.
"""

import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from time import sleep

from nodecap.processes.stopwatch import Stopwatch

# All that a child does. It gets its end of the pipe to whoever asked for it.
Body = Callable[[Connection], None]

# For a child to end its own children and remove its files, before it is killed.
SECONDS_TO_TIDY_UP = 3

# The signals by which a person or a system asks a process to stop. Windows has no SIGHUP.
STOPPING = {signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)}

_stopped_by: list[int] = []


class Stopped(BaseException):
    """A child was told to stop, and tidies up. It is no `SystemExit`, which a user's program may raise."""


def _stop(number: int, frame: object) -> None:
    _stopped_by.append(number)
    raise Stopped


def stop_if_told_to() -> None:
    """A user's code may have caught `Stopped`, and what it did afterwards must not count."""
    if _stopped_by:
        raise Stopped


class Child:
    """A process from the origin at the other end of `requests`, in a process group of its own.

    The origin ends that group when the lifeline closes, and so even if this process is killed.
    """

    def __init__(self, requests: Connection, in_advance: bool = False) -> None:
        (self.pipe, pipe), (self._lifeline, lifeline) = Pipe(), Pipe()
        with pipe, lifeline, _as_socket(requests) as sender:
            errors = [2] if sys.__stderr__ else []
            socket.send_fds(sender, [b"+"], [pipe.fileno(), lifeline.fileno(), *errors])
        self.after_its_end: Callable[[], object] = lambda: None
        self.pid = 0
        self._status: int | None = None
        if not in_advance:
            self.wait_until_it_exists()

    def wait_until_it_exists(self) -> None:
        self.pid = self.pid or self._lifeline.recv()

    def end(self, gently: bool = False) -> int:
        """Kill it, if `gently` after it has tidied up. Gives its exit status, or minus the fatal signal."""
        if self._status is None:
            self._status = self._ended(gently)
        return self._status

    def _ended(self, gently: bool) -> int:
        try:
            with self.pipe, self._lifeline:
                self.wait_until_it_exists()
                self._lifeline.send(gently)
                status: int = self._lifeline.recv()
        except (EOFError, OSError):  # The origin is gone.
            if self.pid:
                _signal_group(self.pid, signal.SIGKILL)
            status = -signal.SIGKILL
        self.after_its_end()
        return status


def fork(job: Callable[[], None]) -> int:
    """Do `job` in a copy of this process that leads a new process group."""
    # A signal that arrives before the copy has its own handlers must not run ours there.
    unblocked = signal.pthread_sigmask(signal.SIG_BLOCK, STOPPING)
    try:
        pid = os.fork()
        if pid == 0:
            try:
                os.setpgid(0, 0)
                signal.set_wakeup_fd(-1)
                for number in STOPPING:
                    signal.signal(number, _stop)
                signal.signal(signal.SIGINT, lambda number, frame: None)  # Ctrl-C is the caller's business.
                signal.signal(signal.SIGTTOU, signal.SIG_IGN)
                signal.pthread_sigmask(signal.SIG_UNBLOCK, STOPPING)
                job()
            finally:
                for number in _stopped_by:  # So that its status says why it has ended.
                    signal.signal(number, signal.SIG_DFL)
                    signal.raise_signal(number)
                os._exit(0)
        with suppress(OSError):  # Both sides do it, as either may run first.
            os.setpgid(pid, pid)
        return pid
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, unblocked)


def serve(requests: Connection, body: Body) -> None:
    """Be an origin, until nobody can ask any more and no child is left."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # If it were ignored, no status could be waited for.
    children: dict[Connection, int] = {}

    def start(pipe: int, lifeline: Connection, errors: list[int]) -> None:
        for connection in (requests, lifeline, *children):
            connection.close()
        for descriptor in errors:
            os.dup2(descriptor, 2)
            os.close(descriptor)
        body(Connection(pipe))

    try:
        while watched := [connection for connection in (requests, *children) if not connection.closed]:
            ready = wait(watched)
            for lifeline in [lifeline for lifeline in children if lifeline in ready]:
                gently = True
                with suppress(EOFError, OSError):
                    gently = lifeline.recv()
                with suppress(OSError), lifeline:
                    lifeline.send(_end(children.pop(lifeline), gently))
            if requests in ready:
                with _as_socket(requests) as receiver:
                    descriptors = socket.recv_fds(receiver, 1, 3)[1]
                if not descriptors:
                    requests.close()
                    continue
                pipe, lifeline, errors = descriptors[0], Connection(descriptors[1]), descriptors[2:]
                for descriptor in descriptors:
                    os.set_inheritable(descriptor, False)
                children[lifeline] = fork(lambda: start(pipe, lifeline, errors))  # noqa: B023 (called at once)
                for descriptor in (pipe, *errors):
                    os.close(descriptor)
                with suppress(OSError):
                    lifeline.send(children[lifeline])
    finally:
        for pid in children.values():
            _end(pid, gently=True)


def _end(pid: int, gently: bool) -> int:
    ended = status = 0
    if gently:
        _signal_group(pid, signal.SIGTERM)
        stopwatch = Stopwatch()
        while not ended and stopwatch.read() < SECONDS_TO_TIDY_UP:
            sleep(0.001)
            ended, status = os.waitpid(pid, os.WNOHANG)
    _signal_group(pid, signal.SIGKILL)
    if not ended:
        os.kill(pid, signal.SIGKILL)  # It may have left its group.
        status = os.waitpid(pid, 0)[1]
    return os.waitstatus_to_exitcode(status)


def _signal_group(pid: int, number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(pid, number)


def _as_socket(connection: Connection) -> socket.socket:
    copy = socket.socket(fileno=os.dup(connection.fileno()))
    copy.setblocking(True)  # A default timeout would make the connection itself non-blocking.
    return copy


def describe_status(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    return f"was ended by signal {-status} ({signal.strsignal(-status)})"
