"""Holds a finished proof to real runs, so that neither a false assumption nor a fault here passes for one.

Every condition is run on the real variables. And at each checkpoint, the formulas must admit a step that
really happened, which also shows that they do not contradict each other.
"""

import ast
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import z3

from invariants.instance import Instance
from invariants.judge import Judgement
from invariants.specification import Specification
from proofs_checks.engine import judge_on_contracts
from proofs_checks.solvers import solved
from proofs_checks.verify.branches import Branches
from proofs_checks.verify.conditions import OLD, Condition
from proofs_checks.verify.interpreter.calls import Interpreter
from proofs_checks.verify.interpreter.reading import Checkpoint
from proofs_checks.verify.real_graph import RealGraph
from proofs_checks.verify.solving.finite import RESOURCES, Universe
from proofs_checks.verify.strength import RealAnswer
from proofs_checks.verify.task import ProofTask, Supervisor, program_for, sample_instances
from proofs_checks.verify.watching import Visit, Watcher
from reference.model.graph import Graph
from reference.model.node import Node, Program, Replacements
from reference.model.violation import Violation

# Each quantifier over nodes is written out, so the formulas grow as a power of this.
MOST_NODES_FOR_A_SOLVER = 5
# So does the time that Python takes for a condition.
MOST_NODES_FOR_ALL_CONDITIONS, MOST_NODES_FOR_THE_ANSWER = 24, 300

# Once a run has used up its steps, the others are likely to, and get only so many.
STEPS_AFTER_A_LONG_RUN = 200

States = Sequence[Mapping[str, Any]]


class Mismatch(Exception):
    """A real run is not as the proof has it. `run` has its instance and its seed, if they are known."""

    def __init__(self, reason: str, instance: Instance | None = None, seed: int = 0) -> None:
        super().__init__(reason)
        self.run = (instance, seed) if instance else None


class Conformance(NamedTuple):
    """How many real `runs` there were, conditions were true on them, and real `steps` the formulas admit."""

    runs: int
    lines: int  # the conditions, by the name that the JSON of a result has
    steps: int


def conformance(
    task: ProofTask, interpreter: Interpreter, branches: Branches
) -> tuple[Conformance, list[RealAnswer]]:
    """Gives what was compared, and the samples' answers. Raises `Mismatch` where the two differ."""
    answers: list[RealAnswer] = []
    checkpoints = interpreter.reader.checkpoints
    conditions_at: dict[ast.AST | None, dict[Condition, None]] = defaultdict(dict)
    unwitnessed: dict[object, list[Checkpoint]] = defaultdict(list)
    for checkpoint in checkpoints:
        conditions_at[checkpoint.site].update(dict.fromkeys(checkpoint.conditions))
        if checkpoint.states:
            unwitnessed[checkpoint.site, checkpoint.calls].append(checkpoint)
    watcher = Watcher([site for site in conditions_at if site], list(branches.places), branches.reached)
    samples, conditions, steps, seed = sample_instances(task), 0, 0, -1
    with watcher.installed(interpreter.followed):
        for seed, instance in enumerate(chain(samples, branches.further_instances())):
            is_a_sample = seed < len(samples)
            program, graph = watcher.watched(program_for(task, instance)), RealGraph(instance)
            if len(answers) < min(seed, len(samples)):
                instance = replace(
                    instance, parameters=replace(instance.parameters, round_budget=STEPS_AFTER_A_LONG_RUN)
                )
            problem = task.problem if is_a_sample else _with_no_check_of_its_own(task.problem)
            judgement = real_run(task.supervised, problem, instance, program, seed, interpreter.replacements)
            seen: list[tuple[ast.AST | None, Sequence[Visit]]] = list(watcher.visits(instance.n))
            seen = seen if is_a_sample or instance.n <= MOST_NODES_FOR_ALL_CONDITIONS else []
            if not judgement.violation:
                answers += [(instance, judgement.outputs)] * is_a_sample
                outputs = [Visit((), {"output": output}, None) for output in judgement.outputs]
                seen += [(None, outputs)] * (is_a_sample or instance.n <= MOST_NODES_FOR_THE_ANSWER)
            elif _speaks_against_the_proof(judgement.violation, instance, task):
                raise Mismatch(f"a real run fails {judgement.violation}", instance, seed)
            for site, visits in seen:
                for condition in conditions_at[site]:
                    if (
                        holds := _holds(condition, _graph_for(condition, instance, graph, visits), visits)
                    ) is False:
                        raise Mismatch(
                            f"the condition {condition.name!r} is false on a real run", instance, seed
                        )
                    conditions += bool(holds)
                states = [[visit.variables for visit in visits]]
                if isinstance(site, ast.For | ast.While):
                    states.insert(0, [visit.earlier or {} for visit in visits])
                key = site, visits[0].calls
                if key in unwitnessed and all(states[0]) and instance.n <= MOST_NODES_FOR_A_SOLVER:
                    _require_admitted(interpreter, unwitnessed.pop(key), instance, states)
                    steps += 1
    for first, *_ in unwitnessed.values():
        universes = (Universe(n, interpreter.context.totals) for n in (2, 3, 4))
        if not any(solved(universe.solver(first.facts), RESOURCES) == z3.sat for universe in universes):
            raise Mismatch(f"no real run and no model gets to {first.place}, so its premises may be empty")
    return Conformance(seed + 1, conditions, steps), answers


def _with_no_check_of_its_own(problem: Specification) -> Specification:
    """On what a solver has chosen, that may be slow or not defined. The proof's conditions judge the run."""
    return replace(problem, answer_checks={}, round_limit=None, phases=None, phase_checks={})


def _speaks_against_the_proof(violation: Violation, instance: Instance, task: ProofTask) -> bool:
    """The budget is only ours. And a proof does not claim that any input whatever fits into a message."""
    if violation.check == "message.size":
        return all(value in task.inputs for value in instance.inputs)
    return violation.check != "run.round-budget"


def real_run(
    supervised: Supervisor,
    problem: Specification,
    instance: Instance,
    program: Program[Any],
    seed: int,
    replacements: Replacements,
) -> Judgement:
    judge = partial(
        judge_on_contracts, problem, instance, program, seed, replacements=replacements, on_crash=as_a_crash
    )
    judgement: Judgement = supervised(instance, seed, lambda beat: judge(observers=[beat])[0])
    return judgement


def as_a_crash(error: BaseException) -> Violation:
    return Violation("run.crash", f"{type(error).__name__}: {error}")


def _graph_for(
    condition: Condition, instance: Instance, whole: RealGraph, visits: Sequence[Visit]
) -> RealGraph:
    nodes = [visit.variables.get("node") for visit in visits]
    others = [node for node in nodes if isinstance(node, Node) and hasattr(node, "original")]
    if not (condition.is_ours and others):
        return whole
    edges = [(node.id, v, node.weight(v)) for node in others for v in node.neighbors if node.id < v]
    return RealGraph(replace(instance, graph=Graph(instance.n, edges)))


def _holds(condition: Condition, graph: RealGraph, visits: Sequence[Visit]) -> bool | None:
    """None where it does not apply."""
    if condition.role in ("progress", "ranking") and visits[0].earlier is None:
        return None
    if condition.role == "ranking":
        return falls(condition, graph, visits)
    states = []
    for _, variables, earlier in visits:
        old = {OLD + name: value for name, value in (earlier or {}).items()}
        is_about_a_call = condition.role in ("requires", "ensures") and earlier is not None
        states.append(
            {**(earlier or {}), "result": variables["result"]} if is_about_a_call else {**variables, **old}
        )
    try:
        tables = {name: [state[name] for state in states] for name in condition.variables}
        return bool(condition.holds(**condition.arguments(graph, tables)))
    except Exception:
        return False


def falls(ranking: Condition, graph: RealGraph, visits: Sequence[Visit]) -> bool:
    """Whether it fell in the turn that ends with these visits."""

    def rank(variables: Mapping[str, Any] | None) -> tuple[Any, ...]:
        value = ranking.holds(**ranking.arguments(graph, variables or {}))
        return value if isinstance(value, tuple) else (value,)

    try:
        pairs = [(rank(visit.earlier), rank(visit.variables)) for visit in visits]
        return all(min(old) >= 0 and new <= old for old, new in pairs) and any(
            new < old for old, new in pairs
        )
    except Exception:
        return False


def _require_admitted(
    interpreter: Interpreter, candidates: Sequence[Checkpoint], instance: Instance, states: Sequence[States]
) -> None:
    universe, answers = Universe(instance.n, interpreter.context.totals), []
    for checkpoint in candidates:
        pins = [
            pin
            for variables, real in zip(checkpoint.states, states, strict=True)
            for pin in universe.have(variables, real)
        ]
        answers.append(
            solved(
                universe.solver([*checkpoint.facts, *universe.is_the_graph_of(instance), *pins]), RESOURCES
            )
        )
        if answers[-1] == z3.sat:
            return
    verdict = "do not admit" if all(answer == z3.unsat for answer in answers) else "were not seen to admit"
    raise Mismatch(f"the formulas at {candidates[0].place} {verdict} a step of a real run")
