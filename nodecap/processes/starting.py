"""Starts a child from a clean process: one that has no other thread, and so is safe to fork.

That is the caller itself if it has none, and otherwise a new interpreter. `multiprocessing` is not used, as
it runs the caller's main script again, and refuses to start inside a daemon, which a Dask worker is.
"""

import atexit
import os
import signal
import subprocess
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from time import sleep
from typing import Any

import psutil

from nodecap.base.errors import MOST_SECONDS, CheckerError, InputError
from nodecap.processes.origin import Body, Child, fork, serve, stop_if_told_to
from nodecap.processes.parcel import OURS, CannotTravel, Parcel
from nodecap.processes.patches import require_unpatched_libraries

_BE_THE_ORIGIN = f"import sys; sys.path[:] = sys.argv[2:]; import {__name__} as m; m.be_the_origin()"


class _CleanOrigin:
    """A new interpreter, started on first use and kept, so that only the first campaign waits for it."""

    def __init__(self) -> None:
        self._requests: Connection | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def requests(self) -> Connection:
        with self._lock:
            if self._requests is None or self._requests.poll():  # It never writes, so it has died.
                self.close()
                self._requests, theirs = Pipe()
                # It must find this very nodecap, even if the path to it was a relative one.
                home, path = str(OURS[0].parent), list(map(str, sys.path))
                if home not in path:
                    path.insert(0, home)
                with theirs:
                    self._process = subprocess.Popen(
                        [sys.executable, "-c", _BE_THE_ORIGIN, str(theirs.fileno()), *path],
                        stdin=subprocess.DEVNULL,
                        stdout=subprocess.DEVNULL,
                        pass_fds=[theirs.fileno()],
                        start_new_session=True,
                    )
            return self._requests

    def close(self) -> None:
        if self._requests and self._process:
            self._requests.close()
            if self._process.poll() is None:
                self._process.terminate()
            self._process.wait()


_origin = _CleanOrigin()
atexit.register(_origin.close)


def be_the_origin() -> None:
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit())
    try:
        serve(Connection(int(sys.argv[1])), _as_the_caller)
    finally:
        os._exit(0)  # Python's own tidying would keep the caller waiting.


def can_fork() -> bool:
    """Whether this system has all that our processes need. Windows has not."""
    try:
        import fcntl  # noqa: F401
        import termios  # noqa: F401
    except ImportError:
        return False
    return hasattr(os, "fork")


def require_unix(what: str) -> None:
    if not can_fork():
        raise InputError(f"{what} needs `fork` and the Unix modules, and so Linux, macOS or WSL")


def is_alone() -> bool:
    """Whether this process can be copied, and has no other thread, so that a copy of it lacks nothing."""
    if not can_fork():
        return False
    process = psutil.Process()
    if threading.active_count() == 1 and process.num_threads() > 1:
        # Some libraries, NumPy's OpenBLAS among them, end their threads at a fork and restart them on demand.
        # This also gives a thread that has just been joined the time to go.
        with warnings.catch_warnings(action="ignore"):
            os.waitpid(fork(lambda: None), 0)
    return process.num_threads() == 1


def get_ready() -> None:
    """Let the origin start while this process does something else."""
    if can_fork() and not is_alone():
        _origin.requests()


def start(body: Body) -> Child:
    """A child that runs `body` in this process's directory and environment.

    A `body` that cannot be pickled gets a copy of this process, whatever threads that lacks. So does any
    `body` while a library is patched.
    """
    if not is_alone():
        with suppress(CannotTravel):
            require_unpatched_libraries()
            surroundings = os.getcwd(), dict(os.environ), sys.path, sys.argv, sys.getrecursionlimit()
            parcel = Parcel(body)
            child = Child(_origin.requests())
            child.pipe.send((surroundings, parcel))
            return child
    return start_in_a_copy(body)


def _as_the_caller(pipe: Connection) -> None:
    (directory, environment, sys.path[:], sys.argv[:], depth), parcel = pipe.recv()
    os.chdir(directory)
    os.environ.clear()
    os.environ.update(environment)
    sys.setrecursionlimit(depth)
    try:
        body = parcel.open()
    except CannotTravel as error:
        pipe.send((None, error))  # Every caller waits for an outcome.
        sleep(MOST_SECONDS)  # A pipe that closes with mail unread in it would lose that outcome.
    else:
        body(pipe)


def start_in_a_copy(body: Body) -> Child:
    """A child that has all that this process has, but for its other threads."""
    ours, theirs = Pipe()

    def as_an_origin() -> None:
        ours.close()
        serve(theirs, body)

    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()  # Or the copy would print what is buffered once more.
    with ours:
        # Python's warning about threads would not say what to do. Whoever made `body` stay here does.
        with theirs, warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            origin = fork(as_an_origin)
        child = Child(ours)
    child.after_its_end = partial(os.waitpid, origin, 0)
    return child


def send_outcome(pipe: Connection, job: Callable[[], object]) -> None:
    """Send what `job` returns or raises, for `unwrap` to hand on at the other end."""
    try:
        outcome = job(), None
        stop_if_told_to()
        pipe.send(outcome)
    except Exception as error:
        stop_if_told_to()
        pipe.send((None, _fit_to_travel(error)))


def _fit_to_travel(error: Exception) -> Exception:
    if isinstance(error, InputError | CheckerError):
        return error
    if isinstance(error, MemoryError):
        return MemoryError()
    return RuntimeError(f"in a child process:\n{traceback.format_exc()}")


def unwrap(outcome: tuple[Any, Exception | None]) -> Any:
    value, error = outcome
    if error is not None:
        raise error
    return value
