"""Runs real code on all paths of its unknown numbers. What falls short of that leaves a claim undecided."""

from collections.abc import Callable, Iterator
from typing import Any

from proofs_checks.paper.claim import Undecided, presuppose
from proofs_checks.small.exploring import Explorer, GaveUp
from proofs_checks.small.numbers import value_of
from proofs_checks.small.path import Path, Patience

# A loop that counts up to an unknown has paths without end.
MOST_PATHS = 2_000


def all_paths(
    explorer: Explorer, inputs_on: Callable[[Path], Any], run: Callable[[Any], Any]
) -> Iterator[tuple[Path, Any, Any]]:
    """Each path, with its inputs and what `run` makes of them. With plain ints it must give the same."""
    try:
        for count, path in enumerate(explorer.paths(Patience())):
            presuppose(count < MOST_PATHS, f"the code has more than {MOST_PATHS} paths")
            inputs = inputs_on(path)
            plain_inputs = with_each(value_of, inputs)
            expected = run(plain_inputs)  # It comes first, so that any counterexample is a real one.
            result = run(inputs)
            path.is_over = True
            presuppose(
                with_each(value_of, result) == expected,
                f"on {plain_inputs} the code goes otherwise with unknown numbers than with plain ints",
            )
            presuppose(not path.left_out, f"it leaves out {'; '.join(sorted(path.left_out))}")
            yield path, inputs, result
    except GaveUp:
        raise Undecided("Z3 cannot tell whether the code has more paths") from None


def with_each(change: Callable[[Any], Any], value: Any) -> Any:
    """A copy of nested tuples, lists and dicts, with all that they hold changed."""
    if type(value) is dict:
        return {key: with_each(change, part) for key, part in value.items()}
    if type(value) in (tuple, list):
        return type(value)(with_each(change, part) for part in value)
    return change(value)
