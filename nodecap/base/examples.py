"""Values from a Hypothesis strategy, outside any test. Only a draw loads Hypothesis, which is slow."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from tempfile import TemporaryDirectory
from typing import Any


def examples(strategy: Any, count: int, seed: int) -> list[Any]:
    """Up to `count` values. Hypothesis begins with the simplest, and ends early if there are no more."""
    from hypothesis import currently_in_test_context

    if not currently_in_test_context():  # Each new thread costs Hypothesis a full garbage collection.
        return _draw(strategy, count, seed)
    # In a thread of its own, Hypothesis does not take the draw for part of a test that is running.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_draw, strategy, count, seed).result()


def _draw(strategy: Any, count: int, seed: int) -> list[Any]:
    from unittest.mock import patch

    import hypothesis
    from hypothesis.configuration import set_hypothesis_home_dir, storage_directory
    from hypothesis.internal.conjecture import providers

    drawn: list[Any] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=count,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def keep(value: Any) -> None:
        drawn.append(value)

    # Its cache would otherwise be left in the user's directory.
    home: Any = storage_directory(intent_to_write=False)  # A path, or in later releases an object with one.
    # It would spend a second of each process on parsing the loaded modules for constants, which we never
    # draw.
    known = getattr(providers, "_local_constants", None)
    no_parsing = (
        patch.object(providers, "_get_local_constants", lambda: known) if known is not None else nullcontext()
    )
    with TemporaryDirectory() as directory, no_parsing:
        set_hypothesis_home_dir(directory)
        try:
            keep()
        finally:
            set_hypothesis_home_dir(getattr(home, "path", home))
    return drawn
