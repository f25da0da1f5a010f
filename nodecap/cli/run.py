"""`run`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from invariants.answer_form import PROBLEMS, require_problem
from nodecap import api
from nodecap.cli import display
from nodecap.cli.effort import announce_a_large_file, announce_effort
from nodecap.cli.options import (
    EXIT_STATUS,
    Encoding,
    Engine,
    FileFormat,
    Force,
    GraphArgument,
    Index,
    Json,
    Seed,
    Settings,
    Skip,
    Source,
    Weight,
    worst,
)
from nodecap.cli.progress import Progress
from nodecap.errors import InputError
from nodecap.files.graphs import read_graph
from nodecap.files.output import refuse_to_overwrite
from nodecap.json_form import all_json, solution_json
from nodecap.labels import LabelledGraph
from nodecap.settings import parse_parameters
from nodecap.text import printable
from reference.model.k_machine import KMachine
from reference.model.network import Observer


def run(
    problem: Annotated[str, typer.Argument(help=f"{', '.join(PROBLEMS)} or all.")],
    graph: GraphArgument,
    seed: Seed = 0,
    source: Source = None,
    engine: Engine = "network",
    trace: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write every message; for all, one file a problem.")
    ] = None,
    machines: Annotated[
        int | None, typer.Option(metavar="K", min=1, help="Also count the rounds on K machines.")
    ] = None,
    settings: Settings = None,
    skip: Skip = None,
    costs: Annotated[bool, typer.Option("--costs", help="Show the costs by primitive and phase.")] = False,
    force: Force = False,
    format: FileFormat = None,
    weight: Weight = None,
    index: Index = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> int:
    """Solve a problem in the model, checking every invariant."""
    if problem != "all":
        require_problem(problem)
    if engine == "sequential" and (machines or costs):
        raise InputError("the sequential engine has no rounds, so --machines and --costs do not apply")
    parameters = parse_parameters(settings or ())
    if engine == "network":
        announce_a_large_file(graph)
    network = read_graph(graph, format=format, weight=weight, index=index, encoding=encoding)
    traces = {name: _trace_path(trace, graph, name, problem) for name in PROBLEMS if problem in (name, "all")}
    if engine == "network":
        announce_effort(list(traces), network, source, parameters, force)
    labelled = LabelledGraph.of(network)
    solutions, on_machines = [], {}
    for name, path in traces.items():
        hosts = [KMachine(labelled.graph.n, machines, seed)] if machines else []
        with Progress(name) as progress:
            observers: list[Observer] = [progress.observe, *hosts] if engine == "network" else []
            options: dict[str, Any] = {"parameters": parameters, "skip": skip or (), "trace": path}
            solution = api.solve(name, labelled, seed, engine, source, observers=observers, **options)
        solutions.append(solution)
        if hosts and solution.stats:
            rounds, messages = hosts[0].rounds(solution.stats.rounds), hosts[0].link_messages
            on_machines[name] = {"machines": machines, "rounds": rounds, "link_messages": messages}

    verdict, first = worst(solution.verdict for solution in solutions), solutions[0]
    if as_json:
        runs = [{**solution_json(solution), "source": source} for solution in solutions]
        for entry in runs if machines else ():
            entry["k_machine"] = on_machines[entry["problem"]]
        print(json.dumps(all_json(runs, verdict) if problem == "all" else runs[0]))
    else:
        print(printable(f"{graph}: {first.nodes:,} nodes, {first.edges:,} edges, seed {seed}"))
        display.print_solutions(solutions)
        for name, counts in on_machines.items():
            print(f"{name} on {machines} machines: {counts['rounds']:,} rounds")
        for solution in solutions:
            if costs and solution.stats:
                display.print_costs(solution.problem, solution.stats)
    return EXIT_STATUS[verdict]


def _trace_path(trace: str | None, graph: str, problem: str, asked: str) -> Path | None:
    if trace is None:
        return None
    path = Path(trace)
    if asked == "all":
        path = path.with_name(f"{path.stem}.{problem}{path.suffix}")
    refuse_to_overwrite(path, graph)
    return path
