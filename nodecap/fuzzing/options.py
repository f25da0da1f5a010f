"""The options that `fuzz` and `compare` share, for the functions and for the commands alike."""

import inspect
import math
from collections.abc import Callable, Collection
from dataclasses import fields
from functools import wraps
from typing import Annotated, Any, NamedTuple, ParamSpec, TypedDict, TypeVar, get_args, get_type_hints

from nodecap.base.errors import InputError, require_positive
from nodecap.files.output import FilePath
from nodecap.processes.sandbox.limits import DEFAULT_MEMORY, DEFAULT_TIMEOUT, Limits
from reference.model.parameters import Parameters
from reference.model.randomness import require_seed

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

DEFAULT_SECONDS = 15.0


class Option(NamedTuple):
    default: Any
    metavar: str
    help: str


class Options(TypedDict, total=False):
    seconds: Annotated[
        float | None, Option(None, "S", f"Search this long; {DEFAULT_SECONDS:g} s unless cases is given.")
    ]
    cases: Annotated[int | None, Option(None, "N", "Try this many cases.")]
    seed: Annotated[int, Option(0, "N", "Decides the cases.")]
    jobs: Annotated[int, Option(1, "N", "Use this many local processes.")]
    scheduler: Annotated[str | None, Option(None, "ADDRESS", "Use the Dask cluster at this address.")]
    skip: Annotated[Collection[str], Option((), "CHECK", "Switch checks off, by name.")]
    parameters: Annotated[Parameters | None, Option(None, "NAME=VALUE", "Change the run's constants.")]
    keep: Annotated[
        Collection[str], Option((), "NAME", "Do not vary these constants, even at their defaults.")
    ]
    timeout: Annotated[float, Option(DEFAULT_TIMEOUT, "S", "So many seconds with no progress are a hang.")]
    memory: Annotated[float, Option(DEFAULT_MEMORY, "GB", "Taking more gigabytes than this is a finding.")]
    shrink_seconds: Annotated[float, Option(30.0, "S", "Shrink a failure at most this long.")]
    out: Annotated[FilePath, Option("counterexamples", "DIR", "The directory in which a failure is saved.")]


# By name, each one's type and `Option`.
DECLARED: dict[str, tuple[Any, ...]] = {
    name: get_args(hint) for name, hint in get_type_hints(Options, include_extras=True).items()
}


def limits_of(options: Options) -> Limits:
    return Limits(options["timeout"], options["memory"])


def seconds_of(options: Options) -> float:
    return options["seconds"] or (math.inf if options["cases"] else DEFAULT_SECONDS)


def checked(options: Options) -> Options:
    """With the seed as Python's own int. Raises `InputError` for a value that no campaign can have."""
    cases, known = options["cases"], [field.name for field in fields(Parameters)]
    if cases is not None and (type(cases) is not int or cases < 1):
        raise InputError(f"cases must be a whole number of at least 1, not {cases!r:.40}")
    if options["seconds"] is not None:
        require_positive("seconds", options["seconds"])
    if options["shrink_seconds"] != 0:
        require_positive("the time for shrinking", options["shrink_seconds"])
    for name in options["keep"]:
        if name not in known:
            raise InputError(f"there is no constant {name!r:.40} to keep; choose from {', '.join(known)}")
    return {**options, "seed": require_seed(options["seed"])}


def with_shared_options(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Spells out a function's `**options` in its signature and docstring, and fills in their defaults."""
    own = inspect.signature(function)
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=kind)
        for name, (kind, option) in DECLARED.items()
    ]
    signature = own.replace(parameters=[*list(own.parameters.values())[:-1], *shared])

    @wraps(function)
    def completed(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        __tracebackhide__ = True
        bound = signature.bind(*arguments, **keywords)
        bound.apply_defaults()
        return function(*bound.args, **bound.kwargs)

    described = "\n        ".join(f"{name}: {option.help}" for name, (_, option) in DECLARED.items())
    doc = inspect.cleandoc(function.__doc__ or "").replace("**options", described.replace(" " * 8, " " * 4))
    vars(completed)["__signature__"], completed.__doc__ = signature, doc
    return completed
