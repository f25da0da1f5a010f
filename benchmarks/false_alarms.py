"""Long campaigns that must all pass: the reference, and variants that are right.

Usage: python benchmarks/false_alarms.py [JOBS]
"""

import sys
from collections import Counter
from pathlib import Path

import networkx as nx
from gallery.subtle.right import VARIANTS

import nodecap
from nodecap.cases.workloads import PRIMITIVES
from nodecap.sweeping.direct import direct_mis

EXAMPLES = Path(__file__).parents[1] / "examples"

REFERENCE_CASES = {**dict.fromkeys(nodecap.PROBLEMS, 2500), "mst": 1000, **dict.fromkeys(PRIMITIVES, 700)}

RIGHT_VARIANTS = [
    ("mis", 200, {"variant": f"{EXAMPLES / 'variants.py'}:short_priorities"}),
    ("mis", 3000, {"variant": direct_mis}),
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
    ("mst", 24_000, {"variant": lambda graph, seed: nx.minimum_spanning_tree(graph, algorithm="prim").edges}),
    ("matching", 24_000, {"variant": lambda graph, seed: nx.maximal_matching(graph)}),
    ("coloring", 24_000, {"variant": lambda graph, seed: nx.greedy_color(graph, "smallest_last")}),
    *(
        (right.problem, 900, {"variant": right.variant, "replace": right.replace})
        for right in VARIANTS.values()
    ),
    ("mis", 600, {"variant": f"{EXAMPLES / 'variants.py'}:short_priorities", "max_slowdown": 3}),
]


def main(jobs: int) -> None:
    engines: Counter[str] = Counter()
    for problem, cases, options in [*((*pair, {}) for pair in REFERENCE_CASES.items()), *RIGHT_VARIANTS]:
        campaign = nodecap.fuzz(problem, cases=cases, jobs=jobs, **options)
        engines.update(campaign.coverage.engines, all=campaign.cases)
        load = campaign.coverage.closest.get("capacity.receive")
        closest = f", closest load {load.measure.value} of {load.measure.limit}" if load else ""
        unreached = ", ".join(campaign.coverage.never_reached) or "nothing"
        effort = f"{cases} cases in {campaign.seconds:.0f} s"
        print(f"{problem}, {campaign.subject}: {effort}{closest}; {unreached} unreached", flush=True)
    print(
        f"No alarm in {engines['all']:,} cases: {engines['network']:,} on the network, "
        f"{engines['contracts']:,} on contracts"
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1)
