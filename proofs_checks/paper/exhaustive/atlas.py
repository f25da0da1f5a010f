"""Each algorithm on every small graph, beside its sequential twin."""

from typing import NamedTuple

import networkx as nx

from invariants.answer_form import Answer, assemble
from invariants.refinement import PhaseLog, Phases, first_differing_entry, first_differing_state
from proofs_checks.paper.claim import Depth, Outcome, Refuted, Undecided, shared
from proofs_checks.paper.exhaustive.runs import checked_outputs
from reference.algorithms.programs import program_for
from reference.model.graph import Graph
from reference.model.parameters import Parameters
from reference.model.randomness import coin
from reference.sequential.twins import run_twin


class _AtlasRun(NamedTuple):
    graph: Graph
    answer: Answer
    phases: Phases


def _runs(problem: str, depth: Depth) -> list[_AtlasRun]:
    return shared(("atlas", problem, depth), lambda: _run_all(problem, depth))


def _run_all(problem: str, depth: Depth) -> list[_AtlasRun]:
    """A graph's number in the atlas is its seed."""
    runs = []
    for number, shape in enumerate(nx.graph_atlas_g()):
        if len(shape) <= (5 if depth == "quick" else 7):
            graph = Graph.ranked(
                len(shape), [(u, v, coin(number, "weight", u, v) % 3) for u, v in shape.edges]
            )
            case, log = f"atlas graph {number} with seed {number}", PhaseLog(problem)
            outputs = checked_outputs(case, graph, program_for(problem), problem, number, [log])
            runs.append(_AtlasRun(graph, assemble(problem, outputs), log.phases))
    return runs


def solves_the_atlas(problem: str, depth: Depth) -> Outcome:
    return _covering(_runs(problem, depth))


def _covering(runs: list[_AtlasRun]) -> Outcome:
    scope = (
        f"all {len(runs)} graphs of up to {runs[-1].graph.n} nodes; one labelling, weighting and seed each, "
        "at the default parameters and with BFS from node 0"
    )
    return Outcome("checked", scope, {"runs": len(runs)})


def refines_its_twin(problem: str, depth: Depth) -> Outcome:
    try:
        runs = _runs(problem, depth)
    except Refuted as failure:
        raise Undecided(f"nothing was compared, as a run broke an invariant: {failure}") from None
    for number, run in enumerate(runs):
        log = PhaseLog(problem)
        answer = run_twin(problem, run.graph, number, 0, Parameters(), log.add)
        fault = first_differing_state(run.phases, log.phases) or first_differing_entry(run.answer, answer)
        if fault:
            raise Refuted(f"atlas graph {number} with seed {number}: {fault.reason}")
    return _covering(runs)
