"""`verify`."""

import json
from typing import Annotated

import typer

from nodecap.base.settings import parse_parameters
from nodecap.cli.options import Json, Problem, Replace, Settings, steps_of
from nodecap.cli.progress import Progress
from nodecap.proving.verification import verification_json, verification_text
from nodecap.proving.verifying import DEFAULT_SECONDS, verify_variant
from nodecap.variants.variant import Variant


def verify(
    problem: Problem,
    variant: Annotated[
        str | None, typer.Argument(help="FILE.py:NAME, a node program; else the problem's own.")
    ] = None,
    replace: Replace = None,
    seconds: Annotated[
        float, typer.Option(metavar="S", help="With no proof, search this long for a failing run.")
    ] = DEFAULT_SECONDS,
    seed: Annotated[int, typer.Option(metavar="N", help="Decides that search's cases.")] = 0,
    out: Annotated[
        str, typer.Option(metavar="DIR", help="The directory in which a failure is saved.")
    ] = "counterexamples",
    export: Annotated[
        str | None, typer.Option(metavar="DIR", help="Also write the obligations as SMT-LIB.")
    ] = None,
    as_json: Json = False,
    settings: Settings = None,
) -> int:
    """Prove a program for every graph and all coins."""
    options = {"seconds": seconds, "seed": seed, "out": out, "parameters": parse_parameters(settings or ())}
    with Progress(problem) as progress:
        result = verify_variant(
            Variant.of(problem, variant, steps_of(replace)), options, export, progress.show
        )
    print(json.dumps(verification_json(result)) if as_json else verification_text(result))
    return 0 if result else 1
