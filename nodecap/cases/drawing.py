"""The Hypothesis strategy for recipes. Importing this loads Hypothesis."""

from collections.abc import Collection
from functools import reduce

from hypothesis import strategies as st

from nodecap.base.errors import InputError
from nodecap.cases.recipe import CONSTANTS, IDS, WEIGHTS, Recipe


def one_of(what: str, chosen: str | None, known: Collection[str]) -> st.SearchStrategy[str]:
    if chosen is not None and chosen not in known:
        raise InputError(f"there is no {what} {chosen!r}; choose from {', '.join(known)}")
    return st.sampled_from(list(known) if chosen is None else [chosen])


def recipes(ids: str | None = None, weights: str | None = None) -> st.SearchStrategy[Recipe]:
    # Hypothesis mixes constants from the loaded modules into draws beyond 99. Digits keep a seed's cases
    # the same whatever else is imported.
    digits = st.tuples(*[st.integers(0, 99)] * 4)
    entropy = digits.map(lambda drawn: reduce(lambda number, digit: 100 * number + digit, drawn))
    choices = one_of("order of ids", ids, IDS), one_of("kind of weights", weights, WEIGHTS)
    return st.builds(Recipe, *choices, st.sampled_from(CONSTANTS), entropy)
