"""An attempt at a proof: follow the program, decide its obligations, and hold the result to real runs.

`_Prover._once` does that. If it fails, the methods above it try again with another `Approach`.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from ctypes import ArgumentError
from dataclasses import dataclass, field, replace

from invariants.instance import Instance
from proofs_checks.verify import advice
from proofs_checks.verify.branches import Branches
from proofs_checks.verify.conditions import Condition, conditions_of
from proofs_checks.verify.conformance import Conformance, Mismatch, conformance
from proofs_checks.verify.following import TOO_DEEP, Approach, followed
from proofs_checks.verify.inference.inferring import inferred_conditions
from proofs_checks.verify.inference.written import Inferred
from proofs_checks.verify.interpreter.calls import Interpreter
from proofs_checks.verify.interpreter.reading import CutLoop
from proofs_checks.verify.six.theorems import ALL_CONDITIONS, other_ways
from proofs_checks.verify.solving.broken import BrokenState
from proofs_checks.verify.solving.obligations import DecidedObligation, decided, proved_query, query_of
from proofs_checks.verify.solving.queries import Queries
from proofs_checks.verify.strength import RealAnswer
from proofs_checks.verify.symbolic.context import Context, Purpose
from proofs_checks.verify.symbolic.logic import Unfollowable
from proofs_checks.verify.symbolic.totals import LAWS
from proofs_checks.verify.symbolic.unrolling import CHEAP, DEAR, Limits, TooMuchToUnroll, Unrolling
from proofs_checks.verify.task import LARGEST_WEIGHT, ProofTask, instance_on
from proofs_checks.verify.termination import MAY_NOT_END, PROGRESS_ENDS, ends, termination
from reference.algorithms.programs import PROGRAMS
from reference.model.graph import Graph

CONTRACTS_HOLD = (
    "each primitive keeps its contract, and no message that it sends or that the program sends is too large"
)
HAS_A_NODE = "the graph has at least one node"
NOT_COVERED = "the obligations hold, but they do not cover the check that a real run fails"
# A broken state may need coins that fall in a certain way, and a run on so small a graph is cheap.
SEEDS_ON_A_BROKEN_GRAPH = 48
# Each such try may take as long as a proof.
MOST_RANGES_TRIED_SINGLY = 3

Progress = Callable[[str], None]


@dataclass
class Attempt:
    """It is a proof only if there is no `obstacle`.

    `answers` are those of the real runs, and `suspect` is a run that went wrong, with its seed.
    """

    obligations: list[DecidedObligation] = field(default_factory=list)
    assumes: list[str] = field(default_factory=list)
    obstacle: str | None = None
    termination: str = MAY_NOT_END
    always_ends: bool = False
    answers: list[RealAnswer] = field(default_factory=list)
    conformance: Conformance | None = None
    suspect: tuple[Instance, int] | None = None
    unused_steps: list[Callable[..., object]] = field(default_factory=list)
    unused_conditions: list[Condition] = field(default_factory=list)
    missed_branches: Sequence[str] = ()  # their places
    passed_over: list[str] = field(default_factory=list)
    approach: Approach = field(default_factory=Approach)
    unrolled: Sequence[str] = ()  # the places of the ranges
    inferred: Sequence[Inferred] = ()
    interpreter: Interpreter | None = field(default=None, repr=False)

    @property
    def failed(self) -> str:
        """The name of the obligation that is not proved, if there is one."""
        return next((obligation.name for obligation in self.obligations if obligation.status != "proved"), "")

    @property
    def goals_proved(self) -> int:
        return sum(obligation.status == "proved" for obligation in self.obligations)

    @property
    def failed_purpose(self) -> Purpose | None:
        """Which condition that obligation is about, and on what occasion."""
        if not (self.interpreter and self.failed):
            return None
        return self.interpreter.context.goals[self.goals_proved].purpose

    @property
    def broken_state(self) -> BrokenState | None:
        return self.obligations[self.goals_proved].state if self.failed else None

    @property
    def fails_at_first(self) -> bool:
        """An invariant is false even before its loop begins, so it may be one that does not fit."""
        return self.failed_purpose is not None and self.failed_purpose.occasion == "at first"

    @property
    def loops(self) -> Sequence[CutLoop]:
        return self.interpreter.reader.loops if self.interpreter else []


def attempt(task: ProofTask, with_real_runs: bool = True, progress: Progress = lambda line: None) -> Attempt:
    """Without real runs, which a program that is known to fail must not get, it ends in no proof."""
    return _Prover(task, with_real_runs, progress).attempt()


@dataclass(frozen=True)
class _Prover:
    task: ProofTask
    with_real_runs: bool
    progress: Progress

    def attempt(self) -> Attempt:
        """Short ranges are unrolled where that is cheap. Failing that they are cut, and at last unrolled."""
        first = self._with_cheap_unrolling()
        if first.obstacle is None or first.suspect or not self.with_real_runs:
            return first
        too_dear, best = first.approach.taken_for_long, first
        # With no loop cut, the formulas are exact. An invariant could not mend a state that breaks them.
        for places in () if first.broken_state and not first.loops else _choices_of(first.unrolled):
            cut = self._with_any_conditions(Approach(taken_for_long=too_dear | places))
            if cut.obstacle is None:
                return cut
        if too_dear or (first.unrolled and first.failed and not first.broken_state):
            with suppress(TooMuchToUnroll):
                unrolled = self._with_any_conditions(Approach(), DEAR)
                best = unrolled if unrolled.obligations or unrolled.obstacle is None else first
        return best

    def _with_cheap_unrolling(self) -> Attempt:
        too_dear = frozenset[str]()
        while True:
            try:
                return self._with_any_conditions(Approach(taken_for_long=too_dear), CHEAP)
            except TooMuchToUnroll as excess:
                too_dear |= excess.places

    def _with_any_conditions(self, approach: Approach, limits: Limits | None = None) -> Attempt:
        """With those that are written or borrowed, with others of the six, or with inferred ones."""
        result = self._once(approach, limits)
        if not self.with_real_runs:
            return result
        is_a_variant = self.task.program not in PROGRAMS.values()
        if is_a_variant and result.failed_purpose and (conditions := other_ways(result.failed_purpose)):
            other = self._once(replace(approach, borrowed=[*conditions, *ALL_CONDITIONS]), limits)
            # What gets further says more.
            result = other if other.obstacle is None or result.fails_at_first else result
        return self._with_inferred_conditions(result)

    def _with_inferred_conditions(self, first: Attempt) -> Attempt:
        """Inferred conditions are proved like written ones, so a bad guess can only lose a proof."""
        users = [loop for loop in first.loops if not loop.frame.is_the_references]
        is_stuck = bool(first.failed)
        if is_stuck:
            is_worth_it = any(loop.goals <= first.goals_proved for loop in users)
        else:  # Only the end is left to show. Borrowed conditions have done what they can for that.
            users = [loop for loop in users if not loop.frame.conditions.key_variables]
            is_worth_it = first.obstacle is None and not all(map(ends, users))
        if not (is_worth_it and first.interpreter):
            return first
        try:
            found = inferred_conditions(
                self.task, first.interpreter, first.approach, users, is_stuck, self.progress
            )
        except Mismatch as mismatch:
            first.obstacle, first.suspect = first.obstacle or str(mismatch), mismatch.run
            return first
        added, second = {loop.site: [guess.condition for guess in loop.guesses] for loop in found}, first
        if any(added.values()):
            second = replace(self._once(replace(first.approach, added=added)), inferred=found)
        if second.obstacle is None or not is_stuck:
            return first if second.obstacle else second
        stuck = second if _says_more(second, first, users) else first
        if stuck.broken_state and not stuck.broken_state.rough:
            stuck.obstacle = f"{stuck.obstacle}; no condition that was guessed from real runs mends that"
        return stuck

    def _once(self, approach: Approach, limits: Limits | None = None) -> Attempt:
        task, result = self.task, Attempt(approach=approach)
        unrolling = Unrolling(approach.taken_for_long, limits)
        try:
            result.interpreter = interpreter = followed(task, approach, unrolling=unrolling)
        except Unfollowable as refusal:
            result.obstacle = advice.of_a_refusal(refusal)
            return result
        finally:
            result.unrolled = list(unrolling.passes)
        result.assumes, result.passed_over = _assumptions(task, interpreter.context), interpreter.passed_over
        result.unused_steps = [step for step in task.replacements if step not in interpreter.steps_taken]
        stated = (condition for function in interpreter.followed for condition in conditions_of(function))
        result.unused_conditions = [
            condition for condition in stated if condition not in interpreter.reader.established
        ]
        # Cutting the loops may be quicker than more patience, for which there is a later attempt.
        is_patient = not (limits is CHEAP and result.unrolled and self.with_real_runs)
        try:
            _decide(interpreter, result, is_patient, self.progress)
        except (RecursionError, ArgumentError) as error:
            # Inside a call of Z3's, any error becomes an ArgumentError, and so does Ctrl-C.
            if "RecursionError" not in repr(error):
                raise
            result.obligations, result.obstacle = [], advice.of_a_refusal(Unfollowable(TOO_DEEP))
        if result.obstacle or not self.with_real_runs:
            result.obstacle = result.obstacle or NOT_COVERED
            return result
        branches = Branches(task, interpreter)
        try:
            result.conformance, result.answers = conformance(task, interpreter, branches)
        except Mismatch as mismatch:
            result.obstacle, result.suspect = str(mismatch), mismatch.run
            return result
        result.missed_branches = branches.missed
        result.termination, result.always_ends, rests_on_progress = termination(task, interpreter)
        if rests_on_progress:
            result.assumes.append(PROGRESS_ENDS)
        return result


def _says_more(second: Attempt, first: Attempt, loops: Sequence[CutLoop]) -> bool:
    """Whether guesses got the second past the failure of the first, to one that is the program's own."""
    guesses = [condition for added in second.approach.added.values() for condition in added]
    fails_at_a_guess = second.failed_purpose is not None and second.failed_purpose.condition in guesses
    borrowed_ones_fit = (
        any(loop.frame.conditions.key_variables for loop in loops) and not first.fails_at_first
    )
    return second.failed not in ("", first.failed) and not fails_at_a_guess and not borrowed_ones_fit


def _choices_of(places: Sequence[str]) -> list[frozenset[str]]:
    """Each by itself, if there are only a few, and then all."""
    singles = [frozenset([place]) for place in places] if 1 < len(places) <= MOST_RANGES_TRIED_SINGLY else []
    return [*singles, frozenset(places)] if places else []


def _assumptions(task: ProofTask, context: Context) -> list[str]:
    changed = ", ".join(f"{name}={value}" for name, value in task.parameters.changed().items())
    return [
        CONTRACTS_HOLD,
        HAS_A_NODE,
        "the parameters are the defaults" + (f", but for {changed}" if changed else ""),
        *context.assumes,
        *([LAWS] if context.totals else []),
        *task.theorem.assumes,
    ]


def suspects(task: ProofTask, failed: Attempt) -> list[tuple[Instance, int]]:
    """Runs, each with its seed, in which the fault that stopped a proof may show."""
    found = [failed.suspect] if failed.suspect else []
    for instance, _ in broken_instances(task, failed):
        found += [(instance, seed) for seed in range(SEEDS_ON_A_BROKEN_GRAPH)]
    return found


def broken_instances(task: ProofTask, failed: Attempt) -> Iterator[tuple[Instance, BrokenState]]:
    """Each state that breaks an obligation, after an input on its graph."""
    for state in filter(None, (obligation.state for obligation in failed.obligations)):
        edges = [(u, v, max(1, min(weight, LARGEST_WEIGHT))) for u, v, weight in state.edges]
        yield instance_on(task, Graph(state.n, edges), state.source), state


def exported(task: ProofTask, attempt: Attempt | None = None) -> dict[str, str]:
    """Each obligation as the solvers get it, by its file's name. Code that cannot be followed has none."""
    files = {}
    with suppress(Unfollowable):
        context = followed(task, attempt.approach if attempt else Approach()).context
        queries = Queries(context.totals)
        for number, goal in enumerate(context.goals, start=1):
            name = re.sub(r"[^\w-]+", "-", goal.name, flags=re.ASCII)
            files[f"{number:03}-{name:.100}.proof.smt2"] = (
                proved_query(goal, queries, "brief")
                or proved_query(goal, queries, "patient")
                or query_of(goal, queries)
            )
    return files


def _decide(interpreter: Interpreter, result: Attempt, is_patient: bool, progress: Progress) -> None:
    """Each obligation assumes those before it, so nothing is tried after one has failed."""
    goals, queries = interpreter.context.goals, Queries(interpreter.context.totals)
    for number, goal in enumerate(goals, start=1):
        if result.obstacle:
            result.obligations.append(DecidedObligation(goal.name, goal.place, "not tried"))
            continue
        progress(f"[{number}/{len(goals)}] {goal.name}")
        result.obligations.append(outcome := decided(goal, queries, interpreter.context, is_patient))
        if outcome.status != "proved":
            before = [loop for loop in interpreter.reader.loops if loop.goals < number]
            result.obstacle = advice.of_an_obligation(outcome, before)
