"""Rounds, messages, time and memory of all six problems on one graph.

Usage: python benchmarks/one_graph.py GRAPH
"""

import sys
from functools import partial

from measuring import measured

import nodecap


def run(problem: str, name: str) -> tuple[str, nodecap.Stats | None]:
    solution = nodecap.solve(problem, nodecap.read_graph(name))
    return solution.verdict, solution.stats


def main(name: str) -> None:
    print("| Problem | Verdict | Rounds | Messages | Load / capacity | Seconds | MB |\n" + "|---" * 7 + "|")
    for problem in nodecap.PROBLEMS:
        (verdict, stats), seconds, megabytes = measured(partial(run, problem, name))
        load = f"{stats.max_load} / {stats.capacity}"
        cells = (
            problem,
            verdict,
            f"{stats.rounds:,}",
            f"{stats.messages:,}",
            load,
            f"{seconds:,.0f}",
            f"{megabytes:.0f}",
        )
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
