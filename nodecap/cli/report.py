"""`report`."""

import json
import os
from functools import partial
from typing import Annotated, Any

import typer

from invariants.answer_form import PROBLEMS
from nodecap.base.json_form import FORMAT
from nodecap.base.settings import parse_parameters
from nodecap.base.text import printable
from nodecap.cli.effort import announce_a_large_file, announce_effort
from nodecap.cli.options import (
    EXIT_STATUS,
    Engine,
    Force,
    Inputs,
    Json,
    OtherProgram,
    Replace,
    Saved,
    Seed,
    Settings,
    Skip,
    Source,
    steps_of,
    with_graph_flags,
)
from nodecap.cli.progress import Progress
from nodecap.files.graphs import read_graph
from nodecap.fuzzing.case_file import is_a_case
from nodecap.reporting.api import refuse_saved_with_a_graph, report_a_case, written
from nodecap.reporting.contents import contents_of_a_run
from nodecap.running.task import task_of
from nodecap.variants.variant import Variant


@with_graph_flags
def report(
    problem: Annotated[
        str, typer.Argument(help=f"{', '.join(PROBLEMS)}, FILE.py:NAME; or a saved counterexample alone.")
    ],
    graph: Annotated[str | None, typer.Argument(help="As for run.")] = None,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE")] = "run.html",
    seed: Seed = 0,
    source: Source = None,
    engine: Engine = "network",
    variant: OtherProgram = None,
    replace: Replace = None,
    inputs: Inputs = None,
    settings: Settings = None,
    skip: Skip = None,
    force: Force = False,
    as_json: Json = False,
    saved: Saved = False,
    **reading: Any,
) -> int:
    """Write a page that shows a run, or a counterexample with its witness."""
    if graph is not None and problem not in PROBLEMS and is_a_case(problem):
        graph, variant = None, graph  # As `replay` takes them, so that the refusal fits.
    if graph is None or (not reading["format"] and is_a_case(graph)):
        with Progress(problem):
            made = report_a_case(graph or problem, output, bool(variant or replace), saved, graph and problem)
    else:
        refuse_saved_with_a_graph(saved)
        chosen, parameters = Variant.of(problem, variant, steps_of(replace)), parse_parameters(settings or ())
        with Progress(problem) as progress, chosen.loaded() as runner:
            if engine == "network":
                announce_a_large_file(graph)
            network = read_graph(graph, **reading)
            task = task_of(runner.whole_problem, network, seed, source, parameters, inputs)
            if engine == "network":
                announce_effort([(runner, task)], force)
            gather = partial(
                contents_of_a_run, runner, chosen.label, task, engine, skip or (), [progress.observe]
            )
            made = written(output, os.path.basename(graph), gather)
    result = {"format": FORMAT, "verdict": made.verdict, "file": output}
    print(json.dumps(result) if as_json else printable(f"{output}: {made.verdict}"))
    return EXIT_STATUS[made.verdict]
