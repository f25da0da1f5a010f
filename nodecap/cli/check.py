"""`check`."""

import json
from typing import Annotated

import typer

from invariants.answer_form import require_problem
from nodecap import api
from nodecap.cli import display
from nodecap.cli.options import (
    EXIT_STATUS,
    Encoding,
    FileFormat,
    GraphArgument,
    Index,
    Json,
    Problem,
    Settings,
    Skip,
    Source,
    Weight,
)
from nodecap.errors import InputError
from nodecap.files.answers import read_answer_file
from nodecap.files.graphs import read_graph
from nodecap.json_form import report_json
from nodecap.settings import parse_parameters


def check(
    problem: Problem,
    graph: GraphArgument,
    answer: Annotated[str, typer.Argument(help="A JSON file: a bare answer, or the output of run --json.")],
    source: Source = None,
    settings: Settings = None,
    skip: Skip = None,
    format: FileFormat = None,
    weight: Weight = None,
    index: Index = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> int:
    """Judge an answer from anywhere."""
    require_problem(problem)
    parameters = parse_parameters(settings or ())
    network = read_graph(graph, format=format, weight=weight, index=index, encoding=encoding)
    claimed, stored_source = read_answer_file(answer, problem)
    origin = stored_source if source is None else source
    report = api.check(problem, network, claimed, origin, parameters=parameters, skip=skip or ())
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
