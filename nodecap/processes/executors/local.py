"""An executor of long-lived processes on this machine."""

from contextlib import ExitStack, suppress
from functools import cache, partial
from multiprocessing.connection import Connection, wait
from typing import Generic

from nodecap.base.errors import InputError
from nodecap.processes.executors.executor import MOST_STARTS, Result, Task, Work
from nodecap.processes.origin import STOPPING, Child, describe_status
from nodecap.processes.starting import send_outcome, start, unwrap


class LocalExecutor(Generic[Task, Result]):
    def __init__(self, work: Work[Task, Result], jobs: int) -> None:
        self._work = work
        self._jobs = jobs
        self._idle = [start(partial(_serve, work))]  # It gets ready while the first task is made.
        self._busy: dict[Child, tuple[Task, int]] = {}  # each with its task and how often that was started

    def has_room(self) -> bool:
        return len(self._busy) < self._jobs

    def submit(self, task: Task, starts: int = 1) -> None:
        worker = self._idle.pop() if self._idle else start(partial(_serve, self._work))
        self._busy[worker] = task, starts
        with suppress(OSError):  # A worker that died while idle is noticed by `collect`.
            worker.pipe.send(task)

    def collect(self) -> tuple[Task, Result]:
        while True:
            ready = wait([worker.pipe for worker in self._busy])
            worker = next(worker for worker in self._busy if worker.pipe in ready)
            try:
                outcome = worker.pipe.recv()
            except (EOFError, OSError):
                task, starts = self._busy.pop(worker)
                if -(status := worker.end()) in STOPPING:
                    raise KeyboardInterrupt from None  # Whoever asks a worker to stop means the whole work.
                if starts == MOST_STARTS:
                    cause = describe_status(status)
                    raise InputError(f"{MOST_STARTS} workers died on one task; the last {cause}") from None
                self.submit(task, starts + 1)
            else:
                self._idle.append(worker)
                return self._busy.pop(worker)[0], unwrap(outcome)

    def close(self) -> None:
        for worker in (*self._idle, *self._busy):
            worker.end(gently=True)


def _serve(work: Work[Task, Result], pipe: Connection) -> None:
    with ExitStack() as stack:
        opened = cache(lambda: stack.enter_context(work()))
        with suppress(Exception):  # The first task meets the error again, and reports it.
            opened()
        while True:
            task = pipe.recv()
            send_outcome(pipe, lambda: opened()(task))  # noqa: B023 (called at once)
