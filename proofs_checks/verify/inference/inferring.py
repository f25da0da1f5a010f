"""From a proof that is stuck, or that does not show the end, to the conditions that its loops lack."""

import ast
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count

from proofs_checks.verify.following import Added, Approach, followed
from proofs_checks.verify.inference import guesses
from proofs_checks.verify.inference.phrases import calls_of
from proofs_checks.verify.inference.selection import Selection
from proofs_checks.verify.inference.states import real_states
from proofs_checks.verify.inference.written import Inferred, Written
from proofs_checks.verify.interpreter.calls import Interpreter
from proofs_checks.verify.interpreter.reading import CutLoop
from proofs_checks.verify.symbolic.logic import Unfollowable
from proofs_checks.verify.task import ProofTask
from proofs_checks.verify.termination import ends

# The final proof is more patient, and may get past so many goals that the guesses did not soon prove.
MOST_GOALS_LEFT_OPEN = 2


def inferred_conditions(
    task: ProofTask,
    first: Interpreter,
    approach: Approach,
    cut: Sequence[CutLoop],
    is_stuck: bool,
    progress: Callable[[str], None],
) -> list[Inferred]:
    """`first` has followed the program as it is written, and has `cut` these loops of the user's."""
    progress("real runs, to guess from")
    loops = list({loop.site: loop for loop in cut}.values())
    states, traits = real_states(task, first, [loop.site for loop in loops]), guesses.traits_of(first)
    loops = [loop for loop in loops if states[loop.site]]
    # Borrowed conditions give way to inferred ones, and their progress goes with them.
    open_ended = [
        loop
        for loop in loops
        if not (loop.is_over_a_range if loop.frame.conditions.key_variables else ends(loop))
    ]
    rankings = {loop.site: guesses.rankings(loop, states[loop.site], traits) for loop in open_ended}
    if not (is_stuck or any(rankings.values())):
        return []

    def chosen_from(invariants: Callable[[CutLoop], list[Written]]) -> tuple[list[Inferred], bool]:
        """And whether every loop that real runs gave a ranking has got one."""
        offered = {loop.site: [*invariants(loop), *rankings.get(loop.site, ())] for loop in loops}
        conditions = [guess.condition for own in offered.values() for guess in own]
        added: Added = {site: [guess.condition for guess in own] for site, own in offered.items()}
        context = followed(task, replace(approach, added=added), conditions).context
        selection = Selection(context, _tiers([guess for own in offered.values() for guess in own]), progress)
        left_open = 0
        for goal in selection.goals_of[None] if is_stuck else ():
            left_open += left_open <= MOST_GOALS_LEFT_OPEN and not selection.prove([goal])
        ranked = []
        for own in filter(None, rankings.values()) if not left_open else ():
            places = (conditions.index(guess.condition) for guess in own)
            ranked.append(next((n for n in places if selection.prove(selection.goals_of[n])), None))
        selection.drop_what_is_spare()
        chosen, numbers = {conditions[n] for n in (*selection.chosen, *ranked) if n is not None}, count(1)
        found = [
            Inferred.of(
                loop,
                [
                    _numbered(guess, next(numbers))
                    for guess in offered[loop.site]
                    if guess.condition in chosen
                ],
            )
            for loop in loops
        ]
        return found, None not in ranked

    try:
        if not is_stuck:  # The written invariants are as a rule enough for a ranking.
            found, is_complete = chosen_from(lambda loop: [])
            if is_complete:
                return found
        return chosen_from(lambda loop: guesses.invariants(task, loop, states[loop.site], traits))[0]
    except Unfollowable:
        return []


def _tiers(offered: Sequence[Written]) -> list[set[int]]:
    """A guess about more than a node or an edge may drown the solver, and one that counts even more so."""
    invariants = {
        n: guess.function.tree for n, guess in enumerate(offered) if guess.condition.role == "invariant"
    }
    uncounted = {n for n, tree in invariants.items() if not calls_of("sum", tree)}
    return [{n for n in uncounted if _is_local(invariants[n])}, uncounted, set(invariants)]


def _is_local(guess: ast.expr) -> bool:
    """It neither says that something exists, nor takes any node for v."""
    for node in ast.walk(guess):
        match node:
            case ast.comprehension(ast.Name("v"), ast.Attribute(ast.Name("g"), "nodes")):
                return False
    return not calls_of("any", guess)


def _numbered(guess: Written, number: int) -> Written:
    return Written(replace(guess.condition, name=f"inferred-{number}"), guess.function)
