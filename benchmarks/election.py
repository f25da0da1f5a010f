"""A leader election on the real network, for all inputs: the work on which we are compared with CrossHair.

Usage: python benchmarks/election.py nodecap|crosshair, with the repository on PYTHONPATH.

Both tools get the one function `is_right`, and must exhaust its paths. It prints their number and the
processor time, without that of the imports.
"""

import json
import sys
from collections import Counter
from time import process_time

from invariants.instance import Instance
from invariants.judge import judge_run
from reference.model.graph import Graph

# All have one length. Otherwise CrossHair would take a path for each size of a message, and we would not.
LOW, HIGH = 512, 1023


async def elect(node):
    """Chang and Roberts, on the ring of ids. The largest (input, id) wins."""
    right, own = (node.id + 1) % node.n, (node.input, node.id)
    node.send(right, own, "probe")
    while True:
        for message in await node.receive():
            if message.kind == "elected":
                (leader,) = message.payload
                if leader != node.id:
                    node.send(right, (leader,), "elected")
                return leader
            if message.payload > own:
                node.send(right, message.payload, "probe")
            elif message.payload == own:
                node.send(right, (node.id,), "elected")


def is_right(inputs) -> bool:
    n = len(inputs)
    judgement, _ = judge_run(None, Instance(Graph(n, []), inputs=list(inputs)), elect)
    best = max(range(n), key=lambda u: (inputs[u], u))
    return not judgement.violation and list(judgement.outputs) == [best] * n


def on_three_nodes(a: int, b: int, c: int) -> bool:
    """
    pre: LOW <= a <= HIGH and LOW <= b <= HIGH and LOW <= c <= HIGH
    post: _
    """
    return is_right([a, b, c])


def with_nodecap() -> tuple[int, float]:
    """Each path is run twice, as it is confirmed with plain ints."""
    from proofs_checks.paper.all_paths import all_paths
    from proofs_checks.small.exploring import Explorer
    from proofs_checks.small.numbers import unknown

    def inputs_on(path):
        return [unknown(path, "input", u, LOW, HIGH, usual=LOW) for u in range(3)]

    started = process_time()
    results = [result for _, _, result in all_paths(Explorer(), inputs_on, is_right)]
    if not all(results):
        raise RuntimeError("the election is wrong")
    return len(results), process_time() - started


def with_crosshair() -> tuple[int, float]:
    from crosshair.core_and_libs import MessageType, analyze_function, run_checkables
    from crosshair.options import AnalysisOptionSet

    stats = Counter()
    options = AnalysisOptionSet(
        per_condition_timeout=3600,
        per_path_timeout=3600,
        max_uninteresting_iterations=sys.maxsize,
        stats=stats,
    )
    started = process_time()
    messages = run_checkables(analyze_function(on_three_nodes, options))
    if [message.state for message in messages] != [MessageType.CONFIRMED]:
        raise RuntimeError(f"CrossHair did not confirm it on all paths: {messages}")
    return stats["num_paths"], process_time() - started


if __name__ == "__main__":
    print(json.dumps({"nodecap": with_nodecap, "crosshair": with_crosshair}[sys.argv[1]]()))
