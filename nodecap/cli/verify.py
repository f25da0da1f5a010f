"""`verify`."""

import json
from typing import Annotated, Any

import typer

from nodecap.base.settings import parse_parameters
from nodecap.cli.options import (
    EXIT_STATUS,
    Jobs,
    Json,
    ProblemOrPrimitive,
    Replace,
    Scheduler,
    Settings,
    Skip,
    steps_of,
)
from nodecap.cli.progress import Progress
from nodecap.proving.verification import verification_json, verification_text
from nodecap.proving.verifying import DEFAULT_SECONDS, Request, verify_variant
from nodecap.variants.variant import Variant


def verify(
    problem: ProblemOrPrimitive,
    variant: Annotated[
        str | None, typer.Argument(help="FILE.py:NAME, a node program; else the problem's own.")
    ] = None,
    replace: Replace = None,
    up_to: Annotated[
        int | None, typer.Option(metavar="N", help="In place of a proof, check every case of up to N nodes.")
    ] = None,
    coins: Annotated[
        int, typer.Option(metavar="K", help="So many of a node's coins of each purpose take all values.")
    ] = 1,
    seconds: Annotated[
        float | None,
        typer.Option(
            metavar="S", help=f"Stop --up-to then. With no proof, search this long ({DEFAULT_SECONDS:g})."
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="Decides the other coins, and a search's cases.")
    ] = 0,
    out: Annotated[
        str, typer.Option(metavar="DIR", help="The directory in which a failure is saved.")
    ] = "counterexamples",
    export: Annotated[
        str | None, typer.Option(metavar="DIR", help="Also write the obligations as SMT-LIB.")
    ] = None,
    as_json: Json = False,
    settings: Settings = None,
    skip: Skip = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> int:
    """Prove a program for every graph and all coins, or check it on all small cases."""
    options: dict[str, Any] = {
        "seconds": seconds,
        "seed": seed,
        "out": out,
        "parameters": parse_parameters(settings or ()),
    }
    options |= {"skip": skip or (), "jobs": jobs, "scheduler": scheduler}
    with Progress(problem) as progress:
        request = Request(options, up_to, coins, export, progress.show, progress.announce)
        result = verify_variant(Variant.of(problem, variant, steps_of(replace)), request)
    print(json.dumps(verification_json(result)) if as_json else verification_text(result))
    return EXIT_STATUS["interrupted"] if result.campaign.interrupted else 0 if result else 1
