"""`run`."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from invariants.answer_form import PROBLEMS
from nodecap.base.errors import InputError
from nodecap.base.settings import parse_parameters
from nodecap.base.text import printable
from nodecap.cli import display
from nodecap.cli.effort import announce_a_large_file, announce_effort
from nodecap.cli.options import (
    EXIT_STATUS,
    Assume,
    BigAsStrings,
    Encoding,
    Ends,
    Engine,
    FileFormat,
    Force,
    GraphArgument,
    Index,
    Inputs,
    Json,
    OtherProgram,
    Replace,
    Seed,
    Settings,
    Skip,
    Source,
    Weight,
    steps_of,
)
from nodecap.cli.progress import Progress
from nodecap.files.graphs import read_graph
from nodecap.files.output import PACKERS, require_a_place_for
from nodecap.graphs.labels import LabelledGraph
from nodecap.running import api
from nodecap.running.json_results import all_json, solution_json
from nodecap.running.results import worst
from nodecap.running.task import task_of
from nodecap.running.trace import TRACE
from nodecap.variants.variant import Variant
from reference.model.collector import rare_collections
from reference.model.k_machine import KMachine
from reference.model.network import Observer
from reference.model.pram import Pram
from reference.model.words import counted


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
    settings: Settings = None,
    skip: Skip = None,
    costs: Annotated[bool, typer.Option("--costs", help="Show the costs by primitive and phase.")] = False,
    force: Force = False,
    format: FileFormat = None,
    weight: Weight = None,
    index: Index = None,
    encoding: Encoding = None,
    ends: Ends = None,
    assume: Assume = None,
    as_json: Json = False,
    big_as_strings: BigAsStrings = False,
    pram: Annotated[bool, typer.Option("--pram", help="Also count the steps on a CRCW PRAM.")] = False,
) -> int:
    """Solve a problem in the model, under every check."""
    if engine == "sequential" and (machines or costs):
        raise InputError("the sequential engine has no rounds, so --machines and --costs do not apply")
    if engine == "contracts" and machines:
        raise InputError("the contracts engine has no rounds, so --machines does not apply")
    if pram and engine != "network":
        raise InputError(f"the {engine} engine has no rounds, so --pram does not apply")
    if big_as_strings and not trace:
        raise InputError("--big-as-strings is for the file of --trace")
    if problem == "all" and variant:
        raise InputError("a variant is a program for one problem, so name that one in place of all")
    parameters, solutions = parse_parameters(settings or ()), []
    on_machines: dict[str, dict[str, int]] = {}
    on_a_pram: dict[str, dict[str, int]] = {}
    variants = [
        Variant.of(name, variant, steps_of(replace)) for name in (PROBLEMS if problem == "all" else [problem])
    ]
    with ExitStack() as stack:
        runners = [stack.enter_context(chosen.loaded()) for chosen in variants]
        if runners[0].function and (machines or costs):
            raise InputError("a plain function has no rounds, so --machines and --costs do not apply")
        if runners[0].function and pram:
            raise InputError("a plain function has no rounds, so --pram does not apply")
        if is_simulated := engine == "network" and not runners[0].function:
            announce_a_large_file(graph)
        with rare_collections():
            labelled = LabelledGraph.of(
                read_graph(
                    graph,
                    format=format,
                    weight=weight,
                    index=index,
                    encoding=encoding,
                    ends=ends,
                    assume=assume,
                )
            )
        runs = [(r, task_of(r.whole_problem, labelled, seed, source, parameters, inputs)) for r in runners]
        traces = [_trace_path(trace, runner.name, problem) for runner in runners]
        if is_simulated:
            announce_effort(runs, force)
        for (runner, task), path in zip(runs, traces, strict=True):
            hosts = [KMachine(labelled.graph.n, machines, seed)] if machines else []
            prams = [Pram(labelled.graph.n, seed, task.instance.parameters)] if pram else []
            with Progress(runner.name) as progress, rare_collections():
                observers: list[Observer] = [progress.observe, *hosts, *prams] if is_simulated else []
                solution = api.solve_task(runner, task, engine, skip or (), path, observers, big_as_strings)
            solutions.append(solution)
            if machines and solution.stats:
                rounds, messages = hosts[0].rounds(solution.stats.rounds), hosts[0].link_messages
                on_machines[runner.name] = {"machines": machines, "rounds": rounds, "link_messages": messages}
            if prams and solution.stats:
                limits = {name: getattr(prams[0], name) for name in ("cells", "slowest_round", "factor")}
                on_a_pram[runner.name] = {"steps": prams[0].steps(solution.stats.rounds), **limits}

    verdict, first = worst(solution.verdict for solution in solutions), solutions[0]
    if as_json:
        entries = [{**solution_json(solution), "source": source} for solution in solutions]
        for entry in entries if machines else ():
            entry["k_machine"] = on_machines[entry["problem"]]
        for entry in entries if pram else ():
            entry["pram"] = on_a_pram[entry["problem"]]
        print(json.dumps(all_json(entries, verdict) if problem == "all" else entries[0]))
    else:
        facts = [
            f"{counted(first.nodes, 'node')}, {counted(first.edges, 'edge')}, seed {seed}",
            variants[0].label,
        ]
        if runs[0][1].inputs_were_drawn:
            facts.append("inputs drawn from the seed")
        print(printable(f"{graph}: {', '.join(filter(None, facts))}"))
        display.print_solutions(solutions)
        for name, counts in on_machines.items():
            print(f"{name} on {counted(counts['machines'], 'machine')}: {counted(counts['rounds'], 'round')}")
        for name, counts in on_a_pram.items():
            slowest = f"at most {counts['slowest_round']:,} for a round, of {counts['factor']:,} allowed"
            print(f"{name} on a PRAM: {counted(counts['steps'], 'step')}, {slowest}")
        for solution in solutions:
            if costs and solution.stats:
                display.print_costs(solution.problem, solution.stats)
            elif costs and solution.work:
                print()
                rows = [(name, f"{count:,}") for name, count in solution.work.calls.items()]
                display.print_table((f"{solution.problem} by primitive", "calls"), rows)
    return EXIT_STATUS[verdict]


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
