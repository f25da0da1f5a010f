"""Values from a Hypothesis strategy, outside any test. Only a draw loads Hypothesis, which is slow."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any

from nodecap.base.limited_calls import around_each_call
from nodecap.base.threads import one_at_a_time


def examples(strategy: Any, count: int, seed: int, with_constants: bool = True) -> list[Any]:
    """Up to `count` values. Hypothesis begins with the simplest, and ends early if there are no more.

    Now and then it draws one of the constants that it knows. Without them, the seed alone decides.
    """
    drawn: list[Any] = []
    _run(drawn.append, strategy, count, seed, with_constants)
    return drawn


class _Fails(Exception):
    """Tells Hypothesis to shrink this value."""


class _Stop(BaseException):
    """Carries an error past Hypothesis, which would take it for a failure to shrink."""


def shrink_an_example(
    strategy: Any, count: int, seed: int, is_it: Callable[[Any], bool], fails: Callable[[Any], bool]
) -> None:
    """Draw the `examples` without constants again, up to the one that `is_it`, and have that one shrunk.

    `fails` is asked about each simpler value, and has to keep the best.
    """
    is_found = False

    def test(value: Any) -> None:
        nonlocal is_found
        try:
            is_found = is_found or is_it(value)
            is_failing = is_found and fails(value)
        except Exception as error:
            raise _Stop(error) from None
        if is_failing:
            raise _Fails

    try:
        _run(test, strategy, count, seed, with_constants=False)
    except _Stop as stop:
        raise stop.args[0] from None
    except (_Fails, import_module("hypothesis.errors").Flaky):
        return


def _run(test: Callable[[Any], None], strategy: Any, count: int, seed: int, with_constants: bool) -> None:
    from hypothesis import currently_in_test_context

    with one_at_a_time(), _tuned(with_constants):
        if not currently_in_test_context():  # Each new thread costs Hypothesis a full garbage collection.
            return _as_a_test(test, strategy, count, seed)
        # In a thread of its own, Hypothesis does not take the draw for part of a test that is running.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(_as_a_test, test, strategy, count, seed).result()


@contextmanager
def _tuned(with_constants: bool) -> Iterator[None]:
    """Both patches are of private names, so each is left out where a release of Hypothesis lacks its name.

    Draws then take longer, or depend on what is imported. A test tells us of that.
    """
    with ExitStack() as stack:

        def patch(owner: object, name: str, stand_in: object) -> None:  # `unittest.mock` is slow to load.
            stack.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, stand_in)

        with suppress(ImportError, AttributeError):
            # It would spend a second of each process on parsing the loaded modules for constants.
            providers = import_module("hypothesis.internal.conjecture.providers")
            known = providers._local_constants
            patch(providers, "_get_local_constants", lambda: known)
        with suppress(ImportError, AttributeError):
            provider = import_module("hypothesis.internal.conjecture.providers").HypothesisProvider
            if not with_constants:
                patch(provider, "_maybe_draw_constant", lambda *a, **k: None)
        yield


def _as_a_test(test: Callable[[Any], None], strategy: Any, count: int, seed: int) -> None:
    import hypothesis
    from hypothesis.configuration import set_hypothesis_home_dir, storage_directory

    # Each draw has the time of one call, as a strategy may hold a user's function that never returns.
    drawing = ExitStack()

    def begin_a_draw() -> None:
        drawing.enter_context(around_each_call.get()("a strategy of the problem"))

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=count,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def given_a_value(value: Any) -> None:
        drawing.close()
        try:
            test(value)
        finally:
            begin_a_draw()

    # Its cache would otherwise be left in the user's directory.
    home: Any = storage_directory(intent_to_write=False)  # A path, or in later releases an object with one.
    set_hypothesis_home_dir(os.devnull)  # It does without a cache that it cannot write.
    try:
        with drawing:
            begin_a_draw()
            given_a_value()
    finally:
        set_hypothesis_home_dir(getattr(home, "path", home))
