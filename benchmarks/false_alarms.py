"""Long campaigns that must all pass: the reference, and variants that are right.

Usage: python benchmarks/false_alarms.py [JOBS]
"""

import sys
from pathlib import Path

import networkx as nx

import nodecap
from nodecap.cases.workloads import PRIMITIVES
from nodecap.sweeping.direct import direct_mis

EXAMPLES = Path(__file__).parents[1] / "examples"

REFERENCE_CASES = {**dict.fromkeys(nodecap.PROBLEMS, 1400), "mst": 750, **dict.fromkeys(PRIMITIVES, 250)}

RIGHT_VARIANTS = [
    ("mis", 200, {"variant": f"{EXAMPLES / 'variants.py'}:short_priorities"}),
    ("mis", 500, {"variant": direct_mis}),
    ("mis", 200, {"replace": {"contention_winner": max}}),
    (
        "coloring",
        200,
        {
            "replace": {
                "draw_color": lambda node, turn, palette: palette[-1 - node.coin("own", turn) % len(palette)]
            }
        },
    ),
    ("mst", 1000, {"variant": lambda graph, seed: nx.minimum_spanning_tree(graph, algorithm="prim").edges}),
    ("matching", 1000, {"variant": lambda graph, seed: nx.maximal_matching(graph)}),
    ("coloring", 1000, {"variant": lambda graph, seed: nx.greedy_color(graph, "smallest_last")}),
]


def main(jobs: int) -> None:
    for problem, cases, options in [*((*pair, {}) for pair in REFERENCE_CASES.items()), *RIGHT_VARIANTS]:
        campaign = nodecap.fuzz(problem, cases=cases, jobs=jobs, **options)
        load = campaign.coverage.closest.get("capacity.receive")
        closest = f", closest load {load.measure.value} of {load.measure.limit}" if load else ""
        unreached = ", ".join(campaign.coverage.never_reached) or "nothing"
        effort = f"{cases} cases in {campaign.seconds:.0f} s"
        print(f"{problem}, {campaign.subject}: {effort}{closest}; {unreached} unreached", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1)
