"""Goes through the sizes in order, shares each one's layouts out, and keeps track of how far it has come."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from time import monotonic

from nodecap.cases.case import Case
from nodecap.cases.coins import TOLERATED_BITS
from nodecap.fuzzing.campaign import Progress
from nodecap.processes.executors import executor_for
from nodecap.processes.executors.executor import Executor, InlineExecutor
from nodecap.processes.sandbox.limits import OutOfTime
from nodecap.proving.small.layouts import count_of_layouts
from nodecap.proving.small.parts import Covered, Part, covered
from nodecap.trials.trial import exceeds_a_limit, may_come_from_outside
from nodecap.trials.variant_subject import VariantSubject
from reference.model.violation import Violation
from reference.model.words import counted

LAYOUTS_IN_A_PART = 16

# A part, and the seconds that it may take.
Task = tuple[Part, float]

# Judges the cases that have failed, and says in words what stops the search.
Judge = Callable[[Sequence[Case]], str]


@dataclass
class SmallCases:
    """All cases of up to `nodes` nodes are covered, by so many `runs`, but for what it `leaves_out`.

    `covers` says in words what those cases are, and `stopped` why no larger ones are among them.
    """

    nodes: int = 0
    runs: int = 0
    leaves_out: list[str] = field(default_factory=list)
    covers: list[str] = field(default_factory=list)
    stopped: str | None = None


@dataclass
class Covering:
    """`small` is true at any time, also after Ctrl-C. All parts are like the `first`, which has one node."""

    subject: VariantSubject
    first: Part
    judge: Judge
    progress: Progress
    small: SmallCases = field(default_factory=SmallCases)
    allowed: int = 0
    reached: set[str] = field(default_factory=set)
    looks_at_edges: bool = False
    draws_coins: bool = False
    under_way: str = ""
    _effort: int = 0
    _runs: int = 0

    def up_to(self, most_nodes: int, seconds: float, jobs: int, scheduler: str | None) -> None:
        deadline = monotonic() + seconds
        with self._executor(jobs, scheduler) as executor:
            for n in range(1, most_nodes + 1):
                if obstacle := self._size(n, executor, deadline):
                    self.small.stopped = f"{obstacle}, {self.under_way}"
                    return
                self.small.nodes, self.small.runs = n, self._runs

    def _executor(self, jobs: int, scheduler: str | None) -> AbstractContextManager[Executor[Task, Covered]]:
        if type(jobs) is not int or jobs != 1 or scheduler:
            return executor_for(partial(_worker, self.subject), jobs, scheduler)
        stack = ExitStack()
        return closing(InlineExecutor(stack.enter_context(_worker(self.subject)), stack.close))

    def _size(self, n: int, executor: Executor[Task, Covered], deadline: float) -> str | None:
        """What has kept it from covering this size, if anything has. Results count in the parts' order."""
        count = count_of_layouts(self.subject.variant.definition, n)
        template = replace(self.first.template, n=n)
        submitted = done = 0
        waiting: dict[int, tuple[range, Covered]] = {}
        while done < count:
            self.under_way = f"on {counted(n, 'node')}" + (f", after {done:,} of {count:,}" if done else "")
            self.progress(self.under_way)
            # The first layout shows whether any others are needed.
            while submitted < (count if done else 1) and executor.has_room():
                layouts = range(submitted, min(count, submitted + LAYOUTS_IN_A_PART) if submitted else 1)
                left = self.first.most_effort - self._effort
                executor.submit(
                    (
                        replace(self.first, template=template, layouts=layouts, most_effort=left),
                        deadline - monotonic(),
                    )
                )
                submitted = layouts.stop
            (part, _), result = executor.collect()
            waiting[part.layouts.start] = part.layouts, result
            while done in waiting:
                layouts, result = waiting.pop(done)
                self._count(result)
                if result.failures:
                    return self.judge(result.failures)
                if result.obstacle:
                    return result.obstacle
                done = layouts.stop if result.looks_at_edges else count
        return None

    def _count(self, result: Covered) -> None:
        self._runs += result.runs
        self.allowed += result.allowed
        self._effort += result.effort
        self.draws_coins |= result.draws_coins
        self.reached |= result.reached
        self.looks_at_edges |= result.looks_at_edges and result.runs > 0
        for words in (*sorted(result.left_out), *map(_too_rare, sorted(result.rare))):
            self._leave_out(words)

    def _leave_out(self, words: str) -> None:
        if words not in self.small.leaves_out:
            self.small.leaves_out.append(words)


def _too_rare(check: str) -> str:
    return f"coins with a chance of 2^-{TOLERATED_BITS} or less, with which {check} fails"


@contextmanager
def _worker(subject: VariantSubject) -> Iterator[Callable[[Task], Covered]]:
    with subject.opened() as trials, closing(trials.new_sandbox()) as sandbox:

        def do(task: Task) -> Covered:
            part, seconds = task
            try:
                if seconds <= 0:
                    raise OutOfTime
                try:
                    return sandbox.do(partial(covered, part), subject.limits, monotonic() + seconds)
                except Violation as violation:
                    if exceeds_a_limit(violation) or not may_come_from_outside(violation):
                        raise
                    return sandbox.do(partial(covered, part), subject.limits, monotonic() + seconds)
            except OutOfTime:
                return Covered(obstacle="the time is up")
            except Violation as violation:
                return Covered(obstacle=f"a run did not finish ({violation.reason.partition(';')[0]})")

        yield do
