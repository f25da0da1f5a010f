"""The rounds of the six with `knowledge=contacts`, beside those of the default.

Usage: python benchmarks/few_ids.py [NODES…]
"""

import sys

import nodecap

CONTACTS = nodecap.Parameters(knowledge="contacts")


def main(sizes: list[int]) -> None:
    print(f"| Nodes | The overlay | {' | '.join(nodecap.PROBLEMS)} |\n|{'---|' * 8}")
    for n in sizes:
        graph, cells = nodecap.read_graph(f"attachment:{n}:3"), []
        for problem in nodecap.PROBLEMS:
            plain, few = nodecap.solve(problem, graph), nodecap.solve(problem, graph, parameters=CONTACTS)
            if not (plain and few and plain.answer == few.answer):
                raise RuntimeError(
                    f"{problem} on {n} nodes: {few.violation or plain.violation or 'another answer'}"
                )
            cells.append(f"{few.stats.rounds:,} / {plain.stats.rounds:,}")
        overlay = sum(
            account.rounds for account in few.stats.accounts.walk() if "overlay" in account.primitives
        )
        print(f"| {n:,} | {overlay} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main([int(n) for n in sys.argv[1:]] or [64, 256, 1024])
