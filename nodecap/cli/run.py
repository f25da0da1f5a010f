"""`run`."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from invariants.answer_form import PROBLEMS
from nodecap.base.big_integers import all_digits
from nodecap.base.errors import InputError
from nodecap.base.settings import parse_parameters
from nodecap.base.text import printable
from nodecap.cli import display
from nodecap.cli.effort import announce_a_large_file, announce_effort
from nodecap.cli.options import (
    EXIT_STATUS,
    BigAsStrings,
    Engine,
    Force,
    GraphArgument,
    Inputs,
    Json,
    OtherProgram,
    Replace,
    Seed,
    Settings,
    Skip,
    Source,
    steps_of,
    with_graph_flags,
)
from nodecap.cli.other_machines import OtherMachines
from nodecap.cli.progress import Progress
from nodecap.files.graphs import read_graph
from nodecap.files.output import PACKERS, require_a_place_for
from nodecap.graphs.labels import LabelledGraph
from nodecap.running import api
from nodecap.running.json_results import all_json, solution_json
from nodecap.running.results import Solution, worst
from nodecap.running.task import task_of
from nodecap.running.trace import TRACE
from nodecap.variants.runner import Runner
from nodecap.variants.variant import Variant
from reference.model.collector import rare_collections
from reference.model.words import counted


@with_graph_flags
def run(
    problem: Annotated[str, typer.Argument(help=f"{', '.join(PROBLEMS)}, all, or FILE.py:NAME of your own.")],
    graph: GraphArgument,
    seed: Seed = 0,
    source: Source = None,
    engine: Engine = "network",
    variant: OtherProgram = None,
    replace: Replace = None,
    inputs: Inputs = None,
    trace: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write every message; for all, one file a problem.")
    ] = None,
    machines: Annotated[
        int | None, typer.Option(metavar="K", min=1, help="Also count the rounds on K machines.")
    ] = None,
    pram: Annotated[bool, typer.Option("--pram", help="Also count the steps on a CRCW PRAM.")] = False,
    settings: Settings = None,
    skip: Skip = None,
    costs: Annotated[bool, typer.Option("--costs", help="Show the costs by primitive and phase.")] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="List the checks, with how close each bound came.")
    ] = False,
    force: Force = False,
    as_json: Json = False,
    big_as_strings: BigAsStrings = False,
    **reading: Any,
) -> int:
    """Solve a problem in the model, under every check."""
    if big_as_strings and not trace:
        raise InputError("--big-as-strings is for the file of --trace")
    if problem == "all" and variant:
        raise InputError("a variant is a program for one problem, so name that one in place of all")
    parameters, names = parse_parameters(settings or ()), PROBLEMS if problem == "all" else [problem]
    variants = [Variant.of(name, variant, steps_of(replace)) for name in names]
    results: list[tuple[Solution, OtherMachines]] = []
    with ExitStack() as stack:
        runners = [stack.enter_context(chosen.loaded()) for chosen in variants]
        _require_something_to_count(runners[0], engine, bool(machines), pram, costs)
        if is_simulated := engine == "network" and not runners[0].function:
            announce_a_large_file(graph)
        with rare_collections():
            labelled = LabelledGraph.of(read_graph(graph, **reading))
        runs = [(r, task_of(r.whole_problem, labelled, seed, source, parameters, inputs)) for r in runners]
        traces = [_trace_path(trace, runner.name, problem) for runner in runners]
        if is_simulated:
            announce_effort(runs, force)
        for (runner, task), path in zip(runs, traces, strict=True):
            others = OtherMachines(task, machines, pram)
            with Progress(runner.name) as progress, rare_collections():
                observers = [progress.observe, *others.observers] if is_simulated else []
                solution = api.solve_task(runner, task, engine, skip or (), path, observers, big_as_strings)
            results.append((solution, others))

    verdict = worst(solution.verdict for solution, _ in results)
    if as_json:
        entries = [{**solution_json(one), "source": source, **others.to_json(one)} for one, others in results]
        with all_digits():
            print(json.dumps(all_json(entries, verdict) if problem == "all" else entries[0]))
    else:
        size = f"{counted(labelled.graph.n, 'node')}, {counted(len(labelled.graph.edges), 'edge')}"
        drawn = "inputs drawn from the seed" if runs[0][1].inputs_were_drawn else ""
        print(
            printable(f"{graph}: {', '.join(filter(None, (size, f'seed {seed}', variants[0].label, drawn)))}")
        )
        _print_results(results, costs, verbose)
    return EXIT_STATUS[verdict]


def _require_something_to_count(runner: Runner, engine: str, machines: bool, pram: bool, costs: bool) -> None:
    runner.require_engine(engine)
    if engine == "network" and not runner.function:
        return
    counts_calls = engine == "contracts" and not runner.function
    for flag, is_given in (
        ("--machines", machines),
        ("--pram", pram),
        ("--costs", costs and not counts_calls),
    ):
        if is_given:
            silent = "a plain function" if runner.function else f"the {engine} engine"
            raise InputError(f"{silent} has no rounds, so {flag} does not apply")


def _print_results(results: Sequence[tuple[Solution, OtherMachines]], costs: bool, verbose: bool) -> None:
    display.print_solutions([solution for solution, _ in results])
    for solution, others in results:
        for line in others.lines(solution):
            print(line)
    for solution, _ in results:
        if costs:
            display.print_costs(solution)
        if verbose:
            display.print_checks(solution)


def _trace_path(trace: str | None, problem: str, asked: str) -> Path | None:
    if trace is None:
        return None
    path = Path(trace)
    if asked == "all":
        packing = path.suffix if path.suffix.lower() in PACKERS else ""
        plain = Path(path.name.removesuffix(packing))
        path = path.with_name(f"{plain.stem}.{problem}{plain.suffix}{packing}")
    require_a_place_for(path, TRACE)
    return path
