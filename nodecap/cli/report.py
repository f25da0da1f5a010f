"""`report`."""

import json
import os
from typing import Annotated

import typer

from invariants.answer_form import PROBLEMS, require_problem
from invariants.instance import Instance
from nodecap.api import require_engine
from nodecap.cli.effort import announce_a_large_file, announce_effort
from nodecap.cli.options import (
    EXIT_STATUS,
    Encoding,
    Engine,
    FileFormat,
    Force,
    Index,
    Json,
    Seed,
    Settings,
    Skip,
    Source,
    Weight,
)
from nodecap.cli.progress import Progress
from nodecap.errors import InputError
from nodecap.files.graphs import read_graph
from nodecap.files.output import refuse_to_overwrite, whole_file
from nodecap.fuzzing.case_file import read_case
from nodecap.json_form import FORMAT
from nodecap.labels import LabelledGraph
from nodecap.reporting.contents import contents_of_a_case, contents_of_a_run
from nodecap.reporting.page import page
from nodecap.settings import parse_parameters
from nodecap.text import printable
from reference.model.randomness import require_seed


def report(
    problem: Annotated[str, typer.Argument(help=f"{', '.join(PROBLEMS)}; or a saved counterexample alone.")],
    graph: Annotated[str | None, typer.Argument(help="As for run.")] = None,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE")] = "run.html",
    seed: Seed = 0,
    source: Source = None,
    engine: Engine = "network",
    settings: Settings = None,
    skip: Skip = None,
    force: Force = False,
    format: FileFormat = None,
    weight: Weight = None,
    index: Index = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> int:
    """Write a page that shows a run, or a counterexample with its witness."""
    if graph is None and problem in PROBLEMS:
        raise InputError(f"report {problem} needs a graph")
    name = graph or problem
    refuse_to_overwrite(output, name)
    # Opened first, so that a place that cannot be written shows before a long run.
    with whole_file(output) as file:
        if graph is None or graph.lower().endswith(".json"):
            stored = read_case(name)
            if graph and problem != stored.problem:
                raise InputError(f"{name} is a case of {stored.problem}, not of {problem}")
            contents = contents_of_a_case(stored)
        else:
            require_problem(problem)
            require_engine(engine)
            parameters = parse_parameters(settings or ())
            require_seed(seed)
            if engine == "network":
                announce_a_large_file(graph)
            network = read_graph(graph, format=format, weight=weight, index=index, encoding=encoding)
            if engine == "network":
                announce_effort([problem], network, source, parameters, force)
            labelled = LabelledGraph.of(network)
            instance = Instance(labelled.graph, parameters, labelled.source_id(source))
            with Progress(problem) as progress:
                contents = contents_of_a_run(
                    problem, instance, labelled.labels, seed, engine, skip or (), progress.observe
                )
        file.write(page(os.path.basename(name), contents))
    verdict: str = contents["verdict"]
    print(
        json.dumps({"format": FORMAT, "verdict": verdict, "file": output})
        if as_json
        else printable(f"{output}: {verdict}")
    )
    return EXIT_STATUS[verdict]
