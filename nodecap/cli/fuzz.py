"""`fuzz` and `replay`."""

import json
from typing import Annotated

import typer

from invariants.answer_form import PROBLEMS
from nodecap.cli.options import EXIT_STATUS, Jobs, Json, Scheduler, Settings, Skip
from nodecap.cli.progress import Progress
from nodecap.errors import InputError
from nodecap.fuzzing.api import fuzz_variant
from nodecap.fuzzing.campaign import Campaign
from nodecap.fuzzing.case_file import read_case
from nodecap.fuzzing.search import DEFAULT_DIRECTORY, DEFAULT_SECONDS, DEFAULT_SHRINK_SECONDS, Options
from nodecap.fuzzing.summary import campaign_json, campaign_text
from nodecap.fuzzing.trial import DEFAULT_MEMORY, DEFAULT_TIMEOUT, Limits
from nodecap.fuzzing.variant import Variant
from nodecap.fuzzing.workloads import PRIMITIVES
from nodecap.replaying import replay_case
from nodecap.settings import parse_parameters
from nodecap.steps import STEPS

Seconds = Annotated[
    float | None,
    typer.Option(metavar="S", help=f"Search this long; {DEFAULT_SECONDS:g} unless --cases is given."),
]
Cases = Annotated[int | None, typer.Option(metavar="N", help="Try this many cases.")]
CampaignSeed = Annotated[int, typer.Option(help="Decides the cases.")]
Timeout = Annotated[float, typer.Option(metavar="S", help="So long with no progress is a hang.")]
Memory = Annotated[float, typer.Option(metavar="GB", help="Taking more memory than this is a finding.")]
ShrinkSeconds = Annotated[float, typer.Option(metavar="S", help="Shrink a failure at most this long.")]
Out = Annotated[str, typer.Option(metavar="DIR", help="Where a counterexample is saved.")]
Replace = Annotated[
    list[str] | None, typer.Option(metavar="STEP=FILE.py:NAME", help=f"Replace one of {', '.join(STEPS)}.")
]


def _steps(assignments: list[str] | None) -> dict[str, str]:
    steps = {}
    for assignment in assignments or ():
        name, equals, code = assignment.partition("=")
        if not equals or name in steps:
            raise InputError(f"--replace {assignment}: expected STEP=FILE.py:NAME, once for each step")
        steps[name] = code
    return steps


def fuzz(
    problem: Annotated[str, typer.Argument(help=f"{', '.join(PROBLEMS)}; or {', '.join(PRIMITIVES)}.")],
    variant: Annotated[
        str | None,
        typer.Argument(help="FILE.py:NAME, a node program or a plain function; else the reference."),
    ] = None,
    replace: Replace = None,
    seconds: Seconds = None,
    cases: Cases = None,
    seed: CampaignSeed = 0,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    skip: Skip = None,
    settings: Settings = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    memory: Memory = DEFAULT_MEMORY,
    shrink_seconds: ShrinkSeconds = DEFAULT_SHRINK_SECONDS,
    out: Out = DEFAULT_DIRECTORY,
    as_json: Json = False,
) -> int:
    """Search for the smallest case on which a variant fails."""
    subject = Variant.of(problem, variant, _steps(replace), skip or (), Limits(timeout, memory))
    options = Options(
        cases, seconds, seed, jobs, scheduler, shrink_seconds, out, parse_parameters(settings or ())
    )
    with Progress(problem) as progress:
        campaign = fuzz_variant(subject, options, progress.show)
    return conclude(campaign, as_json)


def replay(
    case: Annotated[str, typer.Argument(help="A file that fuzz or compare saved. Its code is run.")],
    variant: Annotated[str | None, typer.Argument(help="FILE.py:NAME, to try another variant on it.")] = None,
    replace: Replace = None,
    saved: Annotated[bool, typer.Option("--saved", help="Run the case's own copy of the code.")] = False,
    as_json: Json = False,
) -> int:
    """Try a saved counterexample again."""
    return conclude(replay_case(read_case(case), variant, _steps(replace), saved), as_json)


def conclude(campaign: Campaign, as_json: bool) -> int:
    print(json.dumps(campaign_json(campaign)) if as_json else campaign_text(campaign))
    return EXIT_STATUS[campaign.verdict]
