"""Solve a problem, check an answer, or simulate a program, on a networkx graph with any labels."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import networkx as nx

from invariants.answer_form import BY_NODE, read_answer
from invariants.catalog import possible_checks
from invariants.instance import Instance
from invariants.judge import Judgement, judge_answer
from invariants.specification import Shape
from nodecap.base.errors import InputError
from nodecap.base.text import note
from nodecap.files.output import FilePath
from nodecap.graphs.labels import LabelledGraph
from nodecap.running.results import Report, Run, Solution
from nodecap.running.task import InputsGiven, Task, task_of
from nodecap.running.trace import traced
from nodecap.steps import Step, replacements
from nodecap.variants.runner import JUDGES, Runner
from nodecap.variants.slips import name_the_slips, slips_in_a_pass
from nodecap.variants.variant import CodeGiven, ProblemGiven, StepsGiven, Variant
from proofs_checks.engine import Work
from reference.algorithms.among_strangers import with_stand_ins
from reference.model.collector import rare_collections
from reference.model.costs import Stats
from reference.model.network import Adversary, Observer
from reference.model.node import Output, Program
from reference.model.parameters import Parameters
from reference.model.randomness import require_seed

DEFAULTS = Parameters()

EDGE_VIEWS = nx.reportviews.OutEdgeView, nx.reportviews.OutEdgeDataView, nx.reportviews.OutMultiEdgeDataView


def solve(
    problem: ProblemGiven,
    graph: nx.Graph[Any] | LabelledGraph,
    seed: int = 0,
    engine: str = "network",
    source: Hashable | None = None,
    *,
    parameters: Parameters = DEFAULTS,
    skip: Collection[str] = (),
    variant: CodeGiven | None = None,
    replace: StepsGiven | None = None,
    inputs: InputsGiven | None = None,
    trace: FilePath | None = None,
    observers: Sequence[Observer] = (),
    adversary: Adversary | None = None,
    shuffle: int | None = None,
    big_as_strings: bool = False,
) -> Solution:
    """Run a problem's program on a graph, in this process and under all checks.

    Args:
        problem: A `Problem`, "FILE.py:NAME" of one, or the name of one of the six.
        graph: A networkx graph with any labels. It is made simple and undirected.
        seed: Decides every coin, and any inputs that are drawn.
        engine: "network" sends every message. "contracts" computes each primitive at once, and counts no
            rounds. "sequential" asks the problem's twin.
        source: The label of the BFS source; by default that of id 0.
        parameters: The run's constants.
        skip: Checks to switch off, by name.
        variant: `async def program(node)` or `def solve(graph, seed)`, or "FILE.py:NAME" of one, to run in
            place of the problem's own program.
        replace: Stand-ins for steps of the reference, by the names in `STEPS`.
        inputs: Each node's input by its label, or a JSON file of that. By default the nodes' attribute
            `input`, or else values from the problem's strategy.
        trace: A file that gets every message.
        big_as_strings: Write its integers from 2⁵³ on as strings of digits, which JavaScript and jq keep.
        observers: Functions that get each `Round`.
        adversary: `(round, receiver, messages, capacity)`, which returns what an overloaded node gets.
        shuffle: A seed for the order in which the nodes of a round compute.

    Returns:
        A `Solution`. A failed check is in its verdict, and so is a crash of a variant or of a user's program.

    Example:
        >>> nodecap.solve("mis", nx.star_graph(3), seed=1).answer
        [1, 2, 3]
    """
    with Variant.of(problem, variant, replace, travels=False).loaded() as runner, rare_collections():
        task = task_of(runner.whole_problem, graph, seed, source, parameters, inputs)
        network: dict[str, Any] = {"adversary": adversary, "shuffle": shuffle}
        if variant is None and runner.whole_problem.is_the_papers:
            network["on_crash"] = (
                None  # An error in a stand-in for a step passes through, as under `simulate`.
            )
        return solve_task(runner, task, engine, skip, trace, observers, big_as_strings, **network)


def solve_task(
    runner: Runner,
    task: Task,
    engine: str,
    skip: Collection[str],
    trace: FilePath | None = None,
    observers: Sequence[Observer] = (),
    big_as_strings: bool = False,
    **network: Any,
) -> Solution:
    if runner.function:
        task = task.with_the_files_weights("the function")
    problem, (labelled, instance, seed, _) = runner.whole_problem, task
    runner.require_engine(engine)
    is_watched = trace or observers or network.get("adversary") or network.get("shuffle") is not None
    if (engine == "sequential" or runner.function) and is_watched:
        silent = "a plain function" if runner.function else "the sequential engine"
        raise InputError(f"{silent} sends no message, so there is nothing to trace, watch or replace")
    _require_rounds_to_show(engine, trace, observers)
    judge = partial(runner.judge, instance, seed, skip, engine, **network)
    judgement, stats = traced(judge, problem.name, instance, seed, trace, observers, big_as_strings)
    remark_on(runner, task, judgement)
    answer = labelled.labelled(problem.specification.shape, judgement.answer)
    weight = labelled.total_weight(judgement.answer) if problem.has_a_weight and answer is not None else None
    summary = "none" if answer is None else problem.summary(answer)
    return Solution(
        verdict=runner.verdict(instance, seed, judgement, stats, skip=skip, engine=engine, **network),
        checks=judgement.checks,
        labels=labelled.labels,
        problem=problem.name,
        seed=seed,
        nodes=instance.n,
        edges=len(instance.graph.edges),
        answer=answer,
        weight=weight,
        stats=stats if isinstance(stats, Stats) else None,
        work=stats if isinstance(stats, Work) else None,
        reached=frozenset(judgement.reached),
        never_fired=_never_fired(possible_checks(problem.specification), judgement),
        inputs=dict(zip(labelled.labels, instance.inputs, strict=False)),
        summary=summary if weight is None else f"{summary}, weight {weight}",
        has_a_weight=problem.has_a_weight,
    )


def remark_on(runner: Runner, task: Task, judgement: Judgement) -> None:
    """Say what a user may take wrongly from this run."""
    if judgement.weights_were_read and runner.program:
        task.note_ranks()
    for name in runner.steps_never_called if judgement.verdict == "ok" else ():
        note(runner.name, f"the step {name} was never called, so this run says nothing about its stand-in")
    for slip in slips_in_a_pass(runner.functions, judgement.ending) if judgement.verdict == "ok" else ():
        note(runner.name, slip)


def check(
    problem: ProblemGiven,
    graph: nx.Graph[Any],
    answer: object,
    source: Hashable | None = None,
    *,
    parameters: Parameters = DEFAULTS,
    skip: Collection[str] = (),
    inputs: InputsGiven | None = None,
    seed: int = 0,
) -> Report:
    """Judge a whole answer from anywhere. Every valid answer passes, and not only the reference's.

    Args:
        answer: In the problem's shape, over the graph's labels. For a user's problem, `{label: output}`.
            Edges may be a networkx graph, or come with data, which is ignored. A NumPy array serves as a
            list, or as a mapping from the nodes 0…n−1.
        problem, graph, source, parameters, skip, inputs: As for `solve`.
        seed: Decides the inputs, if they have to be drawn.

    Returns:
        A `Report`, which is true only if all checks held.

    Example:
        >>> print(nodecap.check("mis", nx.path_graph(3), [0]).violation)
        mis.maximal: node 2 could join the set
    """
    with Variant.of(problem, travels=False).loaded() as runner:
        task = task_of(runner.whole_problem, graph, seed, source, parameters, inputs)
        return check_task(runner, task, _plain(answer, runner.whole_problem.specification.shape), skip)


def _plain(answer: Any, shape: Shape) -> object:
    """From forms that only Python has."""
    dimensions = getattr(answer, "ndim", 0)
    if dimensions == 2 and hasattr(answer, "to_numpy"):  # A data frame would give its columns' names.
        answer = answer.to_numpy()
    if shape in BY_NODE and dimensions:
        return dict(answer.items() if hasattr(answer, "items") else enumerate(answer))
    has_data = (dimensions == 2 and answer.shape[1] == 3) or isinstance(answer, EDGE_VIEWS)
    return [tuple(edge)[:2] for edge in answer] if has_data and shape != "nodes" else answer


def check_task(runner: Runner, task: Task, answer: object, skip: Collection[str]) -> Report:
    specification = runner.whole_problem.specification
    if task.inputs_were_drawn:
        note(
            runner.name,
            f"no inputs were given, so the answer is judged on those that the seed {task.seed} draws",
        )
    read = partial(read_answer, specification, answer, task.labelled.id_of)
    judgement = judge_answer(specification, task.instance, read, skip)
    never_fired = _never_fired(specification.answer_checks, judgement)
    return Report(judgement.verdict, judgement.checks, task.labelled.labels, never_fired=never_fired)


def simulate(
    graph: nx.Graph[Any],
    program: Program[Output],
    seed: int = 0,
    *,
    parameters: Parameters = DEFAULTS,
    skip: Collection[str] = (),
    replace: Mapping[str, Step] | None = None,
    trace: FilePath | None = None,
    observers: Sequence[Observer] = (),
    adversary: Adversary | None = None,
    shuffle: int | None = None,
    engine: str = "network",
    big_as_strings: bool = False,
) -> Run[Output]:
    """Run a node program on every node, under the model's limits and the primitives' checks.

    Args:
        graph: A networkx graph with any labels. A node's attribute `input` is its `node.input`.
        program: `async def program(node)`.
        seed, parameters, skip, replace, trace, big_as_strings, observers, adversary, shuffle: As for `solve`.
        engine: "network" or "contracts", as for `solve`.

    Returns:
        A `Run`, with the outputs by label.

    Raises:
        Violation: If a limit or an invariant fails. An error of the program's own passes through.

    Example:
        >>> async def degree(node):
        ...     return len(node.neighbors)
        >>> nodecap.simulate(nx.path_graph("abc"), degree).outputs
        {'a': 1, 'b': 2, 'c': 1}
    """
    if engine not in JUDGES:
        raise InputError(f"a program runs on the engine {' or '.join(JUDGES)}, not {engine!r}")
    _require_rounds_to_show(engine, trace, observers)
    labelled, seed = LabelledGraph.of(graph), require_seed(seed)
    inputs = [labelled.inputs.get(label) for label in labelled.labels] if labelled.inputs else ()
    task = Task(labelled, Instance(labelled.in_the_model(parameters), parameters, inputs=inputs), seed)
    network: dict[str, Any] = {
        "replacements": with_stand_ins(replacements(replace), parameters),
        "adversary": adversary,
        "shuffle": shuffle,
    }
    judge = partial(JUDGES[engine], None, task.instance, program, seed, skip=skip, **network)
    judgement, stats = traced(judge, None, task.instance, seed, trace, observers, big_as_strings)
    if judgement.weights_were_read:
        task.note_ranks()
    name_the_slips(judgement, [program])
    if judgement.violation:
        raise judgement.violation
    for slip in slips_in_a_pass([program], judgement.ending):
        note("the program", slip)
    outputs = dict(zip(labelled.labels, judgement.outputs, strict=True))
    costs, work = (stats if isinstance(stats, Stats) else None), (stats if isinstance(stats, Work) else None)
    never_fired = _never_fired(possible_checks(None), judgement)
    return Run(outputs, costs, judgement.checks, labelled.labels, never_fired, work)


def _require_rounds_to_show(engine: str, trace: FilePath | None, observers: Sequence[Observer]) -> None:
    if engine == "contracts" and (trace or observers):
        raise InputError("the contracts engine runs no rounds, so there is nothing to trace or watch")


def _never_fired(possible: Collection[str], judgement: Judgement) -> list[str]:
    return sorted(set(possible) - {check.name for check in judgement.checks})
