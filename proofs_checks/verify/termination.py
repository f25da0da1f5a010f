"""What a finished proof shows of the program's end.

Code that can be followed has no recursion, and all nodes reach each primitive together. So it ends if each
loop that takes rounds does.
"""

import ast
from collections.abc import Sequence
from typing import NamedTuple

from proofs_checks.verify.conditions import Condition, Conditions
from proofs_checks.verify.interpreter.calls import Interpreter
from proofs_checks.verify.interpreter.reading import CutLoop
from proofs_checks.verify.six.theorems import ENDING, THEOREMS, Theorem
from proofs_checks.verify.solving.obligations import proved_query
from proofs_checks.verify.solving.queries import Queries
from proofs_checks.verify.task import ProofTask
from reference.algorithms.programs import PROGRAMS

MAY_NOT_END = "It is not proved that the program ends."
PROGRESS_ENDS = "a loop ends if each phase makes the progress that was proved of it"


class Termination(NamedTuple):
    """`rests_on_progress` if a step from our own progress conditions to the end is argued by hand."""

    words: str = MAY_NOT_END
    is_proved: bool = False
    rests_on_progress: bool = False


def _has(loop: CutLoop, ways: Sequence[Conditions]) -> bool:
    def of_loops(conditions: Conditions) -> set[Condition]:
        return {*conditions.in_role("invariant"), *conditions.in_role("progress")}

    return set(loop.conditions) in map(of_loops, ways)


def _is_a_step_of_the_six(loop: CutLoop) -> bool:
    """FindMin's conditions show its end only because the reference keeps its bounds as they are."""
    return loop.frame.is_the_references and _has(loop, ENDING)


def _theorem_that_ends_it(loop: CutLoop) -> Theorem | None:
    return next((t for t in THEOREMS.values() if t.always_ends and _has(loop, t.conditions)), None)


def _ends_by_our_conditions(loop: CutLoop) -> bool:
    return _is_a_step_of_the_six(loop) or _theorem_that_ends_it(loop) is not None


def ends(loop: CutLoop) -> bool:
    return loop.is_over_a_range or loop.bounds is not None or _ends_by_our_conditions(loop)


def termination(task: ProofTask, interpreter: Interpreter) -> Termination:
    """The theorem's words hold if all its conditions were used, in one call, with no other loop but ours."""
    theorem, loops = task.theorem, interpreter.reader.loops
    own = [loop for loop in loops if _has(loop, theorem.conditions)]
    is_one_call = len(own) == 1 or all(
        loop.frame.is_the_references and loop.frame is own[0].frame for loop in own
    )
    shown = [loop for loop in loops if not _is_a_step_of_the_six(loop)]
    if own and is_one_call and all(_has(loop, theorem.conditions) for loop in shown):
        if theorem.always_ends:
            return Termination(theorem.progress, True, True)
        # Whether it gets anywhere depends on how it uses its coins, which no condition is about.
        is_ours = task.program in PROGRAMS.values() and not task.replacements
        only_by_chance = "That it ends holds only with probability 1, and is not proved."
        return Termination(f"{theorem.progress} {only_by_chance if is_ours else MAY_NOT_END}")

    queries = Queries(interpreter.context.totals)
    sentences = list(dict.fromkeys(filter(None, (_of_a_loop(loop, queries) for loop in shown))))
    if not all(map(ends, loops)):
        users = (loop for loop in loops if not (ends(loop) or loop.frame.is_the_references))
        unranked = (f"No ranking was found for the loop at {loop.place}; you may give one." for loop in users)
        return Termination(" ".join([*sentences, *dict.fromkeys(unranked), MAY_NOT_END]))
    words = (
        " ".join(["It always ends.", *sentences])
        if sentences
        else "It always ends, after a fixed number of steps."
    )
    return Termination(words, True, any(map(_ends_by_our_conditions, loops)))


def _of_a_loop(loop: CutLoop, queries: Queries) -> str:
    subject = f"The loop at {loop.place}"
    if isinstance(loop.site, ast.For) and loop.is_over_a_range:
        return f"{subject} has at most one phase for each number of `{ast.unparse(loop.site.iter)}`."
    if loop.bounds is not None:
        if not all(proved_query(goal, queries, "hasty") for goal in loop.bounds if goal):
            return f"{subject} has a ranking, but no bound in n was found for that."
        most = _most_turns(loop)
        return f"{subject} has a ranking, so it completes at most {most} phase{'' if most == '1' else 's'}."
    if theorem := _theorem_that_ends_it(loop):
        return f"In one call of {loop.frame.name}: {theorem.progress}"
    names = ", ".join(condition.name for condition in loop.conditions if condition.role == "progress")
    return f"Each phase of the loop at {loop.place} makes the progress {names}." if names else ""


def _most_turns(loop: CutLoop) -> str:
    """A flag has 2 values and a number n + 1, and each turn moves some node to a lower combination."""
    flags = sum(goal is None for goal in loop.bounds or ())
    numbers = len(loop.bounds or ()) - flags
    if (flags, numbers) == (1, 0):
        return "1" if loop.rank_is_common else "n"
    factors = [str(2**flags) * bool(flags), "n" * (not loop.rank_is_common), "(n + 1)" * numbers]
    product = "".join(factors)
    return "n + 1" if product == "(n + 1)" else product or "0"
