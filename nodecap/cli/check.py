"""`check`."""

import json
from typing import Annotated, Any

import typer

from nodecap.base.errors import InputError
from nodecap.base.settings import parse_parameters
from nodecap.cli import display
from nodecap.cli.options import (
    EXIT_STATUS,
    GraphArgument,
    Inputs,
    Json,
    Problem,
    Settings,
    Skip,
    Source,
    with_graph_flags,
)
from nodecap.cli.progress import Progress
from nodecap.files.answers import read_answer_file
from nodecap.files.graphs import read_graph
from nodecap.running import api
from nodecap.running.json_results import report_json
from nodecap.running.task import task_of
from nodecap.variants.variant import Variant


@with_graph_flags
def check(
    problem: Problem,
    graph: GraphArgument,
    answer: Annotated[str, typer.Argument(help="A JSON file: a bare answer, or the output of run --json.")],
    source: Source = None,
    inputs: Inputs = None,
    seed: Annotated[int, typer.Option(help="Decides the inputs, if none are given.")] = 0,
    settings: Settings = None,
    skip: Skip = None,
    as_json: Json = False,
    **reading: Any,
) -> int:
    """Judge an answer from anywhere."""
    parameters = parse_parameters(settings or ())
    with Progress(problem), Variant.of(problem).loaded() as runner:
        known, problem = runner.whole_problem, runner.name
        network = read_graph(graph, **reading)
        claimed, run = read_answer_file(answer, known.specification)
        origin = run.get("source") if source is None else source
        task = task_of(known, network, seed, origin, parameters, inputs or run.get("inputs"))
        report = api.check_task(runner, task, claimed, skip or ())
    if report.violation and report.violation.check == "answer.form":
        raise InputError(f"{answer}: not an answer to {problem}: {report.violation.reason}")
    if as_json:
        print(json.dumps(report_json(report)))
    else:
        display.print_table(
            ("check", "result"), [(c.name, "ok" if c.ok else "violated") for c in report.checks]
        )
        display.print_failures(problem, report)
        display.print_never_fired([report])
    return EXIT_STATUS[report.verdict]
