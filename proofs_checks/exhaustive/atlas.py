"""Each algorithm on every small graph."""

import networkx as nx

from proofs_checks.claim import Depth, Outcome
from proofs_checks.exhaustive.runs import checked_outputs
from reference.algorithms.programs import program_for
from reference.model.graph import Graph
from reference.model.randomness import coin


def solves_the_atlas(problem: str, depth: Depth) -> Outcome:
    largest = 5 if depth == "quick" else 7
    atlas = [graph for graph in nx.graph_atlas_g() if len(graph) <= largest]
    for number, shape in enumerate(atlas):
        graph = Graph.ranked(len(shape), [(u, v, coin(number, "weight", u, v) % 3) for u, v in shape.edges])
        checked_outputs(
            f"atlas graph {number} with seed {number}", graph, program_for(problem), problem, number
        )
    scope = f"all {len(atlas)} graphs of up to {largest} nodes; one labelling, weighting and seed each"
    return Outcome("checked", scope, {"runs": len(atlas)})
