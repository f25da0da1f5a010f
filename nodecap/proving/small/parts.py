"""Checks some layouts of one size on all their paths. All of this happens inside a sandbox."""

import math
from dataclasses import dataclass, field, replace
from time import monotonic
from typing import NamedTuple

from invariants.findings import Check
from invariants.instance import Instance
from invariants.judge import Judgement
from nodecap.base.errors import CheckerError
from nodecap.base.limited_calls import around_each_call
from nodecap.cases.case import Case, Engine
from nodecap.cases.coins import TOLERATED_BITS
from nodecap.cases.workloads import Primitive, primitive_instance
from nodecap.problems.judging import graph_of
from nodecap.processes.blame import crash
from nodecap.processes.sandbox.watchdog import Beat
from nodecap.proving.small.inputs import Inputs
from nodecap.proving.small.layouts import layout
from nodecap.proving.small.plain_types import PlainTypes
from nodecap.proving.small.spying import EdgeSpy
from nodecap.proving.small.unknowns import Unknowns
from nodecap.trials.runs import EFFORT_OF_A_NODE, CaseRunner, with_a_budget
from nodecap.variants.inspecting import functions_of, numbers_in, uses_of_is
from nodecap.variants.runner import Runner
from proofs_checks.engine import Work
from proofs_checks.small.exploring import Explorer, GaveUp
from proofs_checks.small.path import Path, Patience
from reference.model.costs import Stats
from reference.model.words import counted

# Where Python needs a plain int, each node may have as many values as keep a layout within so many runs.
RUNS_FOR_PLAIN_VALUES, LEAST_PLAIN_VALUES = 5_000, 16
MOST_LIKELY_VALUES = 12

# A failure with coins may be too rare to count, so a few are gathered before any is judged.
MOST_FAILURES = 6
EFFORT_OF_A_RUN = 100  # without its nodes and messages

INSIDE_PRIMITIVES = (
    "the rounds and loads inside the primitives, and so any effect of the round in which one returns; "
    "only some runs are on the network"
)
OTHER_SEEDS = "all seeds of the function but the one that is given"


@dataclass(frozen=True)
class Part:
    """The `layouts` are numbers. It stops once it has taken `most_effort`, or one run its `longest` time."""

    template: Case
    layouts: range
    inputs: Inputs | None
    free_coins: int
    may_use_contracts: bool
    longest: float
    most_effort: float = math.inf


@dataclass
class Covered:
    """`obstacle` says why some cases are not covered. The `rare` checks fail only with unlikely coins."""

    runs: int = 0
    allowed: int = 0  # the runs that keep the problem's `requires`
    effort: int = 0
    looks_at_edges: bool = True
    draws_coins: bool = False
    left_out: set[str] = field(default_factory=set)
    reached: set[str] = field(default_factory=set)
    failures: list[Case] = field(default_factory=list)
    rare: set[str] = field(default_factory=set)
    obstacle: str | None = None


class _Run(NamedTuple):
    """`judgement` is None for a case that the problem is not defined on."""

    judgement: Judgement | None
    costs: Stats | Work | None = None

    @property
    def failure(self) -> str | None:
        return self.judgement.violation.check if self.judgement and self.judgement.violation else None

    @property
    def calls(self) -> int:
        return self.costs.calls.total() if isinstance(self.costs, Work) else 0

    @property
    def messages(self) -> int:
        return (
            self.costs.direct_messages if isinstance(self.costs, Work) else getattr(self.costs, "messages", 0)
        )

    @property
    def conduct(self) -> object:
        judgement = self.judgement
        outcome = judgement and (judgement.outputs if judgement.answer is None else judgement.answer)
        return judgement is None, self.failure, self.calls, self.messages, outcome


class _Stop(Exception):
    """The part ends here. The message is the obstacle."""


class _Again(Exception):
    """A run has shown that the layout must be checked in another way."""


def covered(part: Part, loaded: CaseRunner, beat: Beat) -> Covered:
    return _Checker(part, loaded, beat).check()


class _Checker:
    def __init__(self, part: Part, loaded: CaseRunner, beat: Beat) -> None:
        self._part, self._runner, self._skip, self._beat = part, loaded.runner, loaded.skip, beat
        self._covered, self._given_up_at = Covered(), math.inf
        self._explorer = Explorer(lambda: around_each_call.get()("the solver"))
        problem, parameters = loaded.runner.problem, part.template.parameters
        self._problem = problem
        self._engine: Engine = (
            "contracts" if part.may_use_contracts and not loaded.runner.function else "network"
        )
        self._are_ranks = parameters.weights == "ranks" or not (parameters.weights or loaded.runner.function)
        # Ranks take a run for each order. So they stay equal until a node reads one, or the answer needs it.
        self._has_weights = not isinstance(problem, Primitive) and not (
            self._are_ranks and problem.is_the_papers and not (problem.has_a_weight or loaded.runner.function)
        )
        functions = functions_of([*loaded.runner.functions, problem])
        self._plain_types = PlainTypes(functions)
        self._covered.left_out |= {OTHER_SEEDS} if loaded.runner.function else set()
        self._covered.left_out |= {
            f"numbers that `is` tells apart (in {name})" for name in uses_of_is(functions)
        }
        n, in_the_code = part.template.n, numbers_in(functions)
        likely = [*range(min(n, MOST_LIKELY_VALUES)), *sorted(in_the_code, reverse=True)[:MOST_LIKELY_VALUES]]
        self._patience = Patience(max(LEAST_PLAIN_VALUES, int(RUNS_FOR_PLAIN_VALUES ** (1 / n))), likely)

    def check(self) -> Covered:
        part, spy = self._part, EdgeSpy()
        parameters = part.template.parameters
        talks_along_edges = parameters.local_links != "none" or parameters.knowledge != "all"
        is_spied_on = part.layouts == range(1) and not (self._problem.is_the_papers or talks_along_edges)
        self._runner.branches.reached.clear()
        try:
            for number in part.layouts:
                self._check(
                    layout(self._problem, part.template, number),
                    spy.on(self._runner) if is_spied_on else self._runner,
                )
        except _Stop as stop:
            self._covered.obstacle = str(stop)
        except GaveUp:
            self._covered.obstacle = "the solver gave up (narrower ranges of inputs may help)"
        self._covered.looks_at_edges = spy.has_seen_a_look or not is_spied_on
        self._covered.reached = set(self._runner.branches.reached)
        return self._covered

    def _check(self, layout: Case, runner: Runner) -> None:
        while True:
            try:
                for number, path in enumerate(self._explorer.paths(self._patience)):
                    self._follow(path, layout, runner, is_first=not number)
                return
            except _Again:
                continue

    def _follow(self, path: Path, layout: Case, runner: Runner, is_first: bool) -> None:
        covered = self._covered
        if covered.effort > self._part.most_effort:
            raise _Stop("its budget is spent")
        run, unknowns = self._with_unknowns(path, layout, runner)
        path.is_over = True
        if run.judgement and run.judgement.weights_were_read and not self._has_weights and layout.edges:
            self._has_weights = True
            raise _Again
        if run.judgement and self._engine == "contracts" and not run.calls:
            self._engine = "network"  # It takes no longer there, and has its rounds counted.
            raise _Again

        case = unknowns.real_case()
        covered.draws_coins |= bool(unknowns.coins)
        has_met_an_unknown = path.was_touched or unknowns.inputs or unknowns.coins or runner.function
        if has_met_an_unknown or run.failure or (run.judgement and run.judgement.weights_were_read):
            self._confirm(run, case)
        failure = run.failure
        if self._engine == "contracts" and run.judgement:
            covered.left_out.add(INSIDE_PRIMITIVES)
            has_its_own_bound = self._problem.rounds and not self._problem.is_the_papers
            if (
                failure
                or has_its_own_bound
                or (is_first and (self._problem.is_the_papers or not covered.runs))
            ):
                failure = self._plainly(case, "network").failure
            if run.failure and not failure:  # The program does not suit that engine.
                self._engine = "network"
                raise _Again
        covered.runs, covered.allowed = covered.runs + 1, covered.allowed + bool(run.judgement)
        if not failure:
            covered.left_out |= path.left_out
        elif path.least_bits_of_luck >= TOLERATED_BITS:
            covered.rare.add(failure)
        else:
            covered.failures.append(case)
            if not case.coins or len(covered.failures) == MOST_FAILURES:
                raise _Stop("more cases fail than can be judged")

    def _confirm(self, run: _Run, case: Case) -> None:
        """The code may treat an unknown otherwise than an int. If it does, the run has shown nothing."""
        plain = self._plainly(case, self._engine)
        if plain.conduct != run.conduct:
            self._covered.failures += [case] if plain.failure else []
            cause = f", where it fails {run.judgement.violation}" if run.judgement and run.failure else ""
            raise _Stop(f"a run on {counted(case.n, 'node')} goes otherwise with unknown numbers{cause}")

    def _with_unknowns(self, path: Path, layout: Case, runner: Runner) -> tuple[_Run, Unknowns]:
        unknowns = Unknowns(path, layout, self._part.free_coins)
        is_primitive = isinstance(self._problem, Primitive)
        instance = unknowns.instance(self._part.inputs, self._has_weights, self._are_ranks)
        if is_primitive:
            calls = primitive_instance(runner.name, layout, True, unknowns.value_of_a_call)
            runner = replace(runner, program=calls.program)
        try:
            with self._plain_types.shown():
                return self._judged(runner, layout, instance, self._engine), unknowns
        except CheckerError as error:  # If that is not the unknowns' doing, the plain run raises it too.
            return _Run(Judgement([Check("run.crash", crash(error))])), unknowns

    def _plainly(self, case: Case, engine: Engine) -> _Run:
        instance = case.instance()
        if self._runner.function:
            instance = replace(instance, graph=replace(instance.graph, edges=case.edges_as_sent()))
        return self._judged(self._runner.for_case(case), case, instance, engine)

    def _after_a_round(self, round: object) -> None:
        self._beat()
        if monotonic() > self._given_up_at:
            raise _Stop(f"a run did not finish within {self._part.longest:.0f} s")

    def _judged(self, runner: Runner, case: Case, instance: Instance, engine: Engine) -> _Run:
        self._given_up_at = monotonic() + self._part.longest
        self._beat()
        self._covered.effort += EFFORT_OF_A_RUN
        if runner.problem.broken_condition(instance):
            return _Run(None)
        try:
            if runner.function:
                return _Run(runner.judge_the_function(graph_of(instance), instance, case.seed, self._skip))
            instance = with_a_budget(runner.problem, replace(case, engine=engine), instance)
            run = _Run(
                *runner.judge(
                    instance, case.seed, self._skip, engine, observers=[self._after_a_round], on_crash=None
                )
            )
        except (CheckerError, _Stop):
            raise
        except BaseException as error:
            return _Run(Judgement([Check("run.crash", crash(error))]))
        self._covered.effort += case.n * (EFFORT_OF_A_NODE + run.calls) + run.messages
        return run
