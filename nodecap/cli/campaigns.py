"""`fuzz`, `compare` and `replay`."""

import gc
import json
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache
from importlib import import_module
from typing import Annotated, Any

import typer

from nodecap.base.examples import examples
from nodecap.base.settings import parse_parameters
from nodecap.cli.options import (
    EXIT_STATUS,
    BigAsStrings,
    Command,
    Json,
    ProblemOrPrimitive,
    Replace,
    Saved,
    Settings,
    Skip,
    steps_of,
    with_flags,
)
from nodecap.cli.progress import Progress
from nodecap.files.graphs import read_graph
from nodecap.fuzzing.api import compare_command, fuzz_variant
from nodecap.fuzzing.case_file import read_case
from nodecap.fuzzing.options import DECLARED, Options
from nodecap.fuzzing.outcome import Campaign
from nodecap.fuzzing.replaying import replay_case
from nodecap.fuzzing.summary import campaign_json, campaign_text
from nodecap.variants.variant import Variant
from reference.model.collector import rare_collections

Verbose = Annotated[bool, typer.Option("--verbose", help="Give the whole record of a pass.")]
Keep = Annotated[list[str] | None, typer.Option(metavar="NAME", help=DECLARED["keep"][1].help)]

# The options that a command line spells otherwise than Python does: each one's flag, and how it is read.
_SPELLED: dict[str, tuple[Any, Callable[[Any], Any]]] = {
    "skip": (Skip, lambda names: names or ()),
    "keep": (Keep, lambda names: names or ()),
    "parameters": (Settings, lambda assignments: parse_parameters(assignments or ())),
}


def _with_shared_flags(command: Command) -> Command:
    flags = {}
    for name, (kind, option) in DECLARED.items():
        kind = str if isinstance(option.default, str) else kind
        flag = Annotated[kind, typer.Option(metavar=option.metavar, help=option.help)]  # type: ignore[valid-type]
        flags[name] = (_SPELLED[name][0], None) if name in _SPELLED else (flag, option.default)
    return with_flags(command, flags)


@cache
def _load_hypothesis() -> None:
    """Modules are never garbage, yet Python's collector would spend a quarter of a short campaign on them.

    It would go through them as they load, when Hypothesis starts, and at the exit. This comes before any
    code of the user's has run, whose objects must still be collected.
    """
    with rare_collections():
        # Its first draw looks for what refers to its generator, and would not find what is frozen.
        examples(import_module("nodecap.cases.drawing").recipes(), count=1, seed=0)
        gc.freeze()


def _options(flags: Any) -> Options:
    options: Options = flags | {name: read(flags[name]) for name, (_, read) in _SPELLED.items()}
    return options


@_with_shared_flags
def fuzz(
    problem: ProblemOrPrimitive,
    variant: Annotated[
        str | None,
        typer.Argument(help="FILE.py:NAME, a node program or a plain function; else the problem's own."),
    ] = None,
    replace: Replace = None,
    as_json: Json = False,
    max_slowdown: Annotated[
        float | None, typer.Option(metavar="X", help="More than X times the reference's cost is a finding.")
    ] = None,
    verbose: Verbose = False,
    **flags: Any,
) -> int:
    """Search for the smallest case on which a program fails."""
    _load_hypothesis()
    with Progress(problem) as progress:
        campaign = fuzz_variant(
            Variant.of(problem, variant, steps_of(replace)), _options(flags), progress.show, max_slowdown
        )
    return _conclude(campaign, as_json, verbose)


@_with_shared_flags
def compare(
    problem: ProblemOrPrimitive,
    command: Annotated[list[str], typer.Argument(help="After --, the command that answers the cases.")],
    exact: Annotated[
        bool, typer.Option("--exact", help="Demand the reference's very answer or messages.")
    ] = False,
    graphs: Annotated[
        list[str] | None, typer.Option("--graph", metavar="FILE", help="Try this graph too.")
    ] = None,
    as_json: Json = False,
    nodes: Annotated[
        bool, typer.Option("--nodes", help="The command plays the nodes, round by round.")
    ] = False,
    big_as_strings: BigAsStrings = False,
    verbose: Verbose = False,
    **flags: Any,
) -> int:
    """Search for the smallest case that a program in any language answers wrongly."""
    _load_hypothesis()
    with Progress(problem) as progress:
        own = map(read_graph, graphs or ())
        asked = {"exact": exact, "nodes": nodes, "big_as_strings": big_as_strings}
        campaign = compare_command(problem, command, asked, own, _options(flags), progress.show)
    return _conclude(campaign, as_json, verbose)


def replay(
    case: Annotated[str, typer.Argument(help="A file that fuzz or compare saved.")],
    variant: Annotated[str | None, typer.Argument(help="FILE.py:NAME, to try another variant on it.")] = None,
    replace: Replace = None,
    saved: Saved = False,
    problem: Annotated[
        str | None, typer.Option(metavar="FILE.py:NAME", help="The problem, if it could not be saved.")
    ] = None,
    as_json: Json = False,
    seeds: Annotated[
        int | None, typer.Option(metavar="N", help="Also give the failure rate of N fresh seeds.")
    ] = None,
    trace: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write every message and event, as JSON Lines.")
    ] = None,
    pdb: Annotated[
        bool, typer.Option("--pdb", help="Run it here, where breakpoint() works and a crash opens pdb.")
    ] = False,
) -> int:
    """Try a saved counterexample again."""
    # The debugger talks on standard output, unless that is kept for the JSON.
    with nullcontext() if pdb and not as_json else Progress(case):
        campaign = replay_case(read_case(case), variant, steps_of(replace), saved, problem, seeds, trace, pdb)
    return _conclude(campaign, as_json)


def _conclude(campaign: Campaign, as_json: bool, verbose: bool = False) -> int:
    print(json.dumps(campaign_json(campaign)) if as_json else campaign_text(campaign, verbose))
    return EXIT_STATUS[campaign.verdict]
