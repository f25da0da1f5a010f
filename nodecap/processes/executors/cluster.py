"""An executor on a Dask cluster. Its workers need this very nodecap, and none of the user's files."""

import hashlib
import logging
import pickle
import sys
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import PackageNotFoundError, version
from multiprocessing.connection import Connection
from queue import Empty, SimpleQueue
from typing import Any, Generic

from nodecap.base.errors import InputError
from nodecap.processes.executors.executor import MOST_STARTS, Result, Task, Work
from nodecap.processes.parcel import OURS, CannotTravel, Parcel
from nodecap.processes.patches import require_unpatched_libraries
from nodecap.processes.starting import send_outcome, start, unwrap

# A scheduler that is there answers at once, but its workers may still be starting.
SECONDS_TO_CONNECT = 10
SECONDS_FOR_A_WORKER = 60
SECONDS_BETWEEN_LOOKS = 0.2


class ClusterExecutor(Generic[Task, Result]):
    def __init__(self, work: Work[Task, Result], address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--scheduler needs the cluster extra: pip install ".[cluster]"') from None
        logging.getLogger("distributed").setLevel(logging.ERROR)
        try:
            require_unpatched_libraries()
            self._work = Parcel(work)
        except CannotTravel as error:
            raise InputError(f"the variant cannot travel to a cluster: {error}") from None
        self._address = address
        self._running: dict[Any, Task] = {}
        self._done: SimpleQueue[Any] = SimpleQueue()
        try:
            self._client = distributed.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def has_room(self) -> bool:
        return not self._running or len(self._running) < sum(self._client.nthreads().values())

    def submit(self, task: Task) -> None:
        # The scheduler unpickles what it passes on. It sees only bytes, and so needs no nodecap.
        call = pickle.dumps(_RunWhenUnpickled(build(), pickle.dumps((self._work, task))))
        future = self._client.submit(pickle.loads, call, pure=False, retries=MOST_STARTS - 1)
        self._running[future] = task
        future.add_done_callback(self._done.put)

    def collect(self) -> tuple[Task, Result]:
        while True:
            try:
                future = self._done.get(timeout=SECONDS_FOR_A_WORKER)
                outcome = future.result()
            except Empty:
                if self._client.status != "running" or not self._client.nthreads():
                    raise InputError(f"the Dask scheduler at {self._address} has no worker") from None
            except (ImportError, AttributeError) as error:
                raise InputError(_mismatch("a worker", f"no nodecap, or another version ({error})")) from None
            except Exception as error:
                raise InputError(f"the Dask cluster at {self._address} failed: {error!r}") from None
            else:
                if isinstance(outcome, tuple):
                    raise InputError(_mismatch(*outcome))
                return self._running.pop(future), unwrap(pickle.loads(outcome))

    def close(self) -> None:
        """The scheduler then cancels this client's tasks, and each ends its process."""
        self._client.close()


@cache
def build() -> str:
    """What decides a result. Two checkouts can differ under one version number, so the source counts too."""
    digest = hashlib.sha256()
    for package in OURS:
        for path in sorted(package.rglob("*.py")):
            digest.update(path.read_text(encoding="utf-8").encode())
    number = "of no version"
    with suppress(PackageNotFoundError):
        number = version("nodecap")
    python = f"Python {sys.version_info.major}.{sys.version_info.minor}"
    return f"nodecap {number} (source {digest.hexdigest()[:8]}) on {python}"


def _mismatch(worker: str, theirs: str) -> str:
    return f"{worker} has {theirs}, but this is {build()}; install the same version on every worker"


class _RunWhenUnpickled:
    """Unpickling it runs a task. Other versions must understand as much of this as shows the mismatch."""

    def __init__(self, wanted_build: str, task: bytes) -> None:
        self._arguments = wanted_build, task

    def __reduce__(self) -> tuple[Any, ...]:
        return _on_a_worker, self._arguments


def _on_a_worker(wanted_build: str, task: bytes) -> bytes | tuple[str, str]:
    """The pickled outcome, or this worker's name and build.

    A worker outlives the campaign, so the user's code runs in a child that ends with the task or the worker.
    """
    import distributed

    worker = distributed.get_worker()
    if build() != wanted_build:
        return f"the worker {worker.address}", build()
    state = worker.state.tasks[worker.get_current_task()]
    child = start(partial(_do, task))
    try:
        # Dask cannot stop a task that has begun. It only marks it.
        while not child.pipe.poll(SECONDS_BETWEEN_LOOKS):
            if state.state == "cancelled":
                return b""
        return child.pipe.recv_bytes()
    finally:
        child.end(gently=True)


def _do(pickled: bytes, pipe: Connection) -> None:
    def do_task() -> object:
        work, task = pickle.loads(pickled)
        with work.open()() as do:
            return do(task)

    send_outcome(pipe, do_task)
