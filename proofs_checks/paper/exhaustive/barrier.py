"""The barrier under every pattern of finishing times."""

from collections.abc import Sequence
from functools import partial
from itertools import product

from proofs_checks.paper.claim import Depth, Outcome, require
from proofs_checks.paper.exhaustive.runs import checked_outputs
from reference.model.graph import Graph, butterfly_dimension
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import barrier


async def _finish_then_wait(finishes: Sequence[int], node: Node) -> int:
    await node.sleep_until(finishes[node.id])
    await barrier(node)
    return node.round


def releases_together(depth: Depth) -> Outcome:
    largest, window = (5, 3) if depth == "quick" else (9, 3)
    patterns = [p for n in range(1, largest + 1) for p in product(range(1, window + 1), repeat=n)]
    for finishes in patterns:
        n, case = len(finishes), f"finishing rounds {finishes}"
        released = set(checked_outputs(case, Graph(n, []), partial(_finish_then_wait, finishes)))
        in_time = 0 <= min(released) - max(finishes) <= 2 * butterfly_dimension(n)
        require(len(released) == 1 and in_time, f"{case}: released in rounds {released}")
    scope = f"every n up to {largest}, and every pattern of finishing times within {window} rounds"
    return Outcome("checked", scope, {"runs": len(patterns)})
