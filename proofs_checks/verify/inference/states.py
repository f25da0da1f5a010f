"""The states in which real runs find a loop."""

import ast
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from random import Random
from typing import NamedTuple

from proofs_checks.verify.conformance import Mismatch, real_run
from proofs_checks.verify.interpreter.calls import Interpreter
from proofs_checks.verify.real_graph import RealGraph
from proofs_checks.verify.task import ProofTask, instance_on, program_for
from proofs_checks.verify.watching import Visit, Watcher
from reference.model.graph import Graph

RUNS, MOST_NODES = 60, 12
# A run that takes longer is cut off. It may never end, so after a few of those no other is tried.
MOST_STEPS, MOST_RUNS_THAT_LONG = 2000, 3
# Of a long run, the first turns and the last show the most.
FIRST_TURNS, LAST_TURNS = 7, 3


class State(NamedTuple):
    """All nodes at the head of a loop. `visits` are by id."""

    graph: RealGraph
    visits: Sequence[Visit]


def _graphs(random: Random) -> Iterator[Graph]:
    """A false guess should fail on one of these, so some are deep, dense or disconnected, or have a hub."""
    for number in range(RUNS):
        n = random.randint(1 if number < RUNS / 2 else 5, 6 if number < RUNS / 2 else MOST_NODES)
        order, density = random.sample(range(n), n), random.choice((0, 0.1, 0.2, 0.4, 0.6, 0.9))
        pairs = {pair for pair in combinations(range(n), 2) if random.random() < density}
        spine = [pairwise(order), ((order[0], v) for v in order[1:]), (), ()][number % 4]
        pairs |= {(min(pair), max(pair)) for pair in spine}
        heaviest = random.choice((1, 3, 30))
        yield Graph(n, [(u, v, random.randint(1, heaviest)) for u, v in sorted(pairs)])


def real_states(
    task: ProofTask, interpreter: Interpreter, loops: Sequence[ast.AST]
) -> Mapping[ast.AST, list[State]]:
    """They depend on no seed. Raises `Mismatch` if a run fails, as no invariant could then help."""
    random, watcher, states = Random(0), Watcher(loops), defaultdict[ast.AST, list[State]](list)
    instances = task.fitted(
        [instance_on(task, graph, random.randrange(graph.n)) for graph in _graphs(random)]
    )
    cut_off = 0
    with watcher.installed(interpreter.followed):
        for seed, instance in enumerate(instances):
            brief = replace(instance, parameters=replace(instance.parameters, round_budget=MOST_STEPS))
            program = watcher.watched(program_for(task, instance))
            judgement = real_run(task.supervised, task.problem, brief, program, seed, task.replacements)
            seen = list(watcher.visits(instance.n))
            if judgement.violation and judgement.violation.check != "run.round-budget":
                raise Mismatch(f"a real run fails {judgement.violation}", instance, seed)
            for loop in loops:
                turns = [State(RealGraph(instance), visits) for site, visits in seen if site is loop]
                states[loop] += [*turns[:FIRST_TURNS], *turns[FIRST_TURNS:][-LAST_TURNS:]]
            cut_off += judgement.violation is not None
            if cut_off == MOST_RUNS_THAT_LONG:
                break
    return states
