"""Says at once when a simulation will take long."""

import os
import sys
from collections.abc import Sequence

from nodecap.base.errors import InputError
from nodecap.problems.figures import Figures
from nodecap.running.task import Task
from nodecap.variants.runner import Runner

# A rough figure: it decides on a message, and enters no result.
MESSAGES_PER_MINUTE = 5_000_000
MINUTES_WORTH_A_WARNING = 1
MINUTES_REFUSED = 60
# Even reading a file of this size takes seconds.
LARGE_FILE_BYTES = 4_000_000


def announce_a_large_file(path: str) -> None:
    if os.path.isfile(path) and os.path.getsize(path) > LARGE_FILE_BYTES:
        advice = "if its graph is too large to simulate, --engine sequential gives the same answer"
        print(f"nodecap: reading a large file; {advice}", file=sys.stderr)


def announce_effort(runs: Sequence[tuple[Runner, Task]], force: bool) -> None:
    """What a user's own program costs is not known."""
    known = [(runner, task) for runner, task in runs if not (runner.program or runner.function)]
    messages = sum(runner.whole_problem.expected_messages(Figures(task.instance)) for runner, task in known)
    minutes, graph = messages / MESSAGES_PER_MINUTE, runs[0][1].instance.graph
    span = f"{minutes / 60:,.0f} hours" if minutes > 120 else f"{minutes + 1:.0f} minutes"
    message = (
        f"simulating {graph.n:,} nodes and {len(graph.edges):,} edges may take {span}; "
        "run --engine sequential gives the same answer far sooner"
    )
    if minutes > MINUTES_REFUSED and not force:
        raise InputError(f"{message}, and --force simulates anyway")
    if minutes > MINUTES_WORTH_A_WARNING:
        print(f"nodecap: {message}", file=sys.stderr)
