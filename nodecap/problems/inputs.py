"""The nodes' inputs. They are JSON values, so that a case can be saved and sent to any language."""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Integral
from random import Random
from typing import Any

from invariants.answer_form import is_flag
from nodecap.base.errors import CheckerError, InputError
from nodecap.base.examples import examples
from reference.model.graph import Graph
from reference.model.unknown import as_int

# Enough for a different input at each node of most cases. Hypothesis takes seconds for the largest.
POOL_SIZE, LARGEST_POOL = 300, 3000

# Each redraw has the problem's `requires` look at the whole graph, so a large one gets only a few.
LEAST_REDRAWS, EFFORT_OF_REDRAWS = 20, 30_000


def as_input(value: Any, sequence: Callable[[Any], Any] = tuple) -> Any:
    """One form for what JSON cannot tell apart: every list becomes a tuple."""
    if value is None or isinstance(value, str) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if is_flag(value) or isinstance(value, Integral):
        return bool(value) if is_flag(value) else as_int(value)
    if isinstance(value, tuple | list):
        return sequence(as_input(item, sequence) for item in value)
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {key: as_input(item, sequence) for key, item in value.items()}
    wanted = "None, a bool, a finite number, a string, or a tuple, list or dict (by strings) of such"
    raise InputError(f"a node's input must be {wanted}, not {value!r:.60}")


def simplicity(value: Any) -> tuple[int, str]:
    """Shrinking lowers this."""
    text = json.dumps(value, sort_keys=True)
    return len(text), text


def pool_of(strategy: Any, seed: int, size: int = POOL_SIZE) -> list[Any]:
    """Different values of a strategy, simplest first. Inputs are taken from these, and shrink among them."""
    try:
        drawn = examples(strategy, size, seed, with_constants=False)
    except CheckerError:
        raise
    except Exception as error:
        raise CheckerError(f"the strategy for the inputs raised {type(error).__name__}: {error}") from error
    by_simplicity = {simplicity(value): value for value in map(as_input, drawn)}
    return [by_simplicity[key] for key in sorted(by_simplicity)]


def draws_of_inputs(strategy: Any, graph: Graph, seed: int) -> Iterator[tuple[Any, ...]]:
    """First an independent input for each node, and then others, in case the problem requires something."""
    pool, random = pool_of(strategy, seed, min(max(graph.n, POOL_SIZE), LARGEST_POOL)), Random(seed)
    yield tuple(random.choices(pool, k=graph.n))
    for _ in range(max(LEAST_REDRAWS, EFFORT_OF_REDRAWS // (100 + graph.n + len(graph.edges)))):
        yield tuple(redrawn_inputs(pool, graph.n, random))


def redrawn_inputs(pool: Sequence[Any], n: int, random: Random) -> list[Any]:
    """These also have a node or two that differ from all others, as a source does."""
    if random.random() < 2 / 3 or not n:
        return varied_inputs(pool, n, random)
    inputs = [random.choice((pool[0], random.choice(pool)))] * n
    for u in random.choices(range(n), k=random.randint(1, 2)):
        inputs[u] = random.choice(pool)
    return inputs


def varied_inputs(pool: Sequence[Any], n: int, random: Random) -> list[Any]:
    """Many bugs need ties, and some need none."""
    style = random.randrange(4)
    if style == 0 and n <= len(pool):
        return random.sample(pool, n)
    return random.choices(random.choices(pool, k=random.randint(1, 3)) if style == 1 else pool, k=n)
