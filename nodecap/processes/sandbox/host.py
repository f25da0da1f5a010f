"""Makes processes in which a user's code is loaded, each as if it had just been started."""

import faulthandler
import gc
import os
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any, Generic, NamedTuple, TypeVar

import psutil

from nodecap.base.errors import InputError
from nodecap.processes.memory import MemoryWatch
from nodecap.processes.origin import STOPPING, Child, describe_status, serve
from nodecap.processes.parcel import is_users_module
from nodecap.processes.sandbox.limits import Limits
from nodecap.processes.sandbox.watchdog import Watchdog, out_of_memory
from nodecap.processes.starting import is_alone, send_outcome, start, unwrap
from nodecap.processes.stopwatch import TICK_SECONDS

Loaded = TypeVar("Loaded")
Facts = TypeVar("Facts")


class _Readiness(NamedTuple):
    facts: Any
    can_be_forked: bool
    libraries: Sequence[str]


class Host(Generic[Loaded, Facts]):
    """`load` gives what stays in the process, and `facts` about it for the caller. It never runs here.

    Forking a process that has loaded the code is by far the quickest. But if loading starts a thread or a
    process, or opens a file, each child must load the code itself, and only the libraries are loaded before.
    """

    def __init__(self, load: Callable[[], tuple[Loaded, Facts]], limits: Limits, quiet: bool) -> None:
        self._load = load
        self._limits = limits
        self._quiet = quiet
        self._libraries: Sequence[str] | None = None  # None while the host loads the code itself
        self._process, readiness = self._new_process()
        self._spare: Child | None = None
        self.facts: Facts = readiness.facts
        for libraries in (readiness.libraries, ()):
            if not readiness.can_be_forked:
                self._process.end()
                self._libraries = libraries
                self._process, readiness = self._new_process()

    def child(self) -> Child:
        """It takes (job, limits), and sends what `job(loaded, beat)` gives, or what stopped it."""
        child, self._spare = self._spare, None
        try:
            child = child or Child(self._process.pipe)
            child.wait_until_it_exists()
            if self._libraries is None:  # The next one is forked while this one works.
                self._spare = Child(self._process.pipe, in_advance=True)
        except (EOFError, OSError):  # The host was killed from outside.
            if child:
                child.end()
            self._process.end()
            self._process, _ = self._new_process()
            child = Child(self._process.pipe)
        if self._libraries is not None:
            self._when_loaded(child)
        return child

    def close(self) -> None:
        spare, self._spare = self._spare, None
        if spare:
            spare.end()
        self._process.end(gently=True)

    def _new_process(self) -> tuple[Child, _Readiness]:
        """The process that forks the children, and what it said when it was ready."""
        process = start(partial(_be_the_host, self._load, self._libraries, self._quiet))
        return process, self._when_loaded(process)

    def _when_loaded(self, child: Child) -> Any:
        """Loading has no timeout, as it may compile or read much."""
        memory = MemoryWatch(child.pid)
        try:
            while not child.pipe.poll(TICK_SECONDS):
                if memory.exceeds(self._limits.memory):
                    raise InputError(f"the variant cannot be loaded: {out_of_memory(self._limits).reason}")
            return unwrap(child.pipe.recv())
        except (EOFError, ConnectionError):
            raise InputError(
                f"the variant cannot be loaded: its process {describe_status(child.end())}"
            ) from None
        except BaseException:
            child.end()
            raise


def _be_the_host(
    load: Callable[[], tuple[object, object]], libraries: Sequence[str] | None, quiet: bool, pipe: Connection
) -> None:
    _keep_off_our_streams(quiet)
    loaded, process = cache(load), psutil.Process()

    def get_ready() -> _Readiness:
        if libraries is not None:
            for name in libraries:
                with suppress(Exception):
                    import_module(name)
            return _Readiness(None, _can_be_forked(process), ())
        modules, files = set(sys.modules), process.num_fds()
        facts = loaded()[1]
        imported = {name: module for name, module in sys.modules.copy().items() if name not in modules}
        users = {name.partition(".")[0] for name, module in imported.items() if is_users_module(module)}
        found = [name for name in imported if "." not in name and name not in users]
        return _Readiness(facts, process.num_fds() <= files and _can_be_forked(process), found)

    def be_a_sandbox(pipe: Connection) -> None:
        _keep_off_our_streams(quiet)
        for number in STOPPING:  # It has nothing to tidy up, and an exception would pass for the program's.
            signal.signal(number, signal.SIG_DFL)
        if libraries is not None:
            send_outcome(pipe, lambda: loaded()[1])
        memory = MemoryWatch(os.getpid())
        while True:
            job, limits = pipe.recv()
            send_outcome(pipe, partial(Watchdog(pipe, limits, memory).run, partial(job, loaded()[0])))

    send_outcome(pipe, get_ready)
    gc.freeze()  # A collection would copy every page that a child shares with this process.
    serve(pipe, be_a_sandbox)  # From here on it is the origin of the sandboxes.


def _can_be_forked(process: psutil.Process) -> bool:
    return is_alone() and not process.children()


def _keep_off_our_streams(quiet: bool) -> None:
    faulthandler.disable()
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    if quiet:
        os.dup2(nowhere, 2)
    os.dup2(2, 1)  # Standard output is kept for our own report.
    os.close(nowhere)
    sys.stdout = sys.stderr = open(2, "w", buffering=1, errors="replace", closefd=False)  # noqa: SIM115
    # There is no keyboard, so a debugger would quit at once, and that would count as a crash.
    sys.breakpointhook = lambda *arguments, **keywords: None
