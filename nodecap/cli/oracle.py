"""`vectors`, `audit` and `trace-diff`."""

import json
import sys
from typing import Annotated

import typer

from nodecap.base.big_integers import ADVICE
from nodecap.base.json_form import FORMAT
from nodecap.base.settings import parse_parameters
from nodecap.base.text import printable
from nodecap.cli.options import EXIT_STATUS, Json, Settings
from nodecap.oracle import audit as auditing
from nodecap.oracle import trace_diff as diffing
from nodecap.oracle.vectors import check_vectors, write_vectors
from nodecap.running.json_results import check_json, stats_json
from reference.model.violation import Violation
from reference.model.words import counted, shortened

HEADER_KEYS_SHOWN = 10  # Our own headers have fewer.


def _print(lines: list[str]) -> None:
    for line in lines:
        print(printable(shortened(line)))


def vectors(
    directory: Annotated[str, typer.Argument(help="Gets one JSON file for each suite.")],
    small: Annotated[bool, typer.Option("--small", help="Write only the small set.")] = False,
    check: Annotated[bool, typer.Option("--check", help="Write nothing; check the files there.")] = False,
    as_json: Json = False,
) -> int:
    """Write the conformance suite."""
    try:
        counts, differences = check_vectors(directory) if check else (write_vectors(directory, small), [])
    except Violation as violation:
        counts, differences = {}, [f"the reference fails, so the suite is not whole: {violation}"]
    verdict = "violated" if differences else "ok"
    if as_json:
        print(
            json.dumps({"format": FORMAT, "verdict": verdict, "vectors": counts, "differences": differences})
        )
    else:
        done = f"{len(differences)} differ" if check else "written"
        _print([*differences, f"{directory}: {counted(sum(counts.values()), 'vector')}, {done}"])
    return int(bool(differences))


def audit(
    trace: Annotated[str, typer.Argument(help="A trace from anywhere, or - for standard input.")],
    settings: Settings = None,
    as_json: Json = False,
) -> int:
    """Hold a trace to the model's limits."""
    found = auditing.audit(trace, parse_parameters(settings) if settings else None)
    stats = found.stats
    if as_json:
        # A header may claim any n, so the labels are not listed.
        checks = [check_json(check, range(sys.maxsize)) for check in found.checks]
        more = {"stats": stats_json(stats), "cut_off": found.is_cut_off, "failed": found.failed}
        print(json.dumps({"format": FORMAT, "verdict": found.verdict, "checks": checks, **more}))
        return EXIT_STATUS[found.verdict]
    size = f"{counted(stats.messages, 'message')} in {counted(stats.rounds, 'round')}"
    if stats.local_messages:
        size += f", {counted(stats.local_messages, 'local message')}"
    lines = [f"{trace}: {found.verdict}; {size}, peak load {stats.max_load}/{stats.capacity}"]
    for witness in (check.witness for check in found.checks if check.witness):
        lines.append(
            f"{witness}" + (f" (line {witness.evidence['line']})" if "line" in witness.evidence else "")
        )
    if found.is_cut_off:
        lines.append("it is cut off, so this covers only a part of the run")
    if found.failed:
        lines.append(f"its end line says that the run failed {found.failed}")
    _print(lines)
    return EXIT_STATUS[found.verdict]


def trace_diff(
    first: Annotated[str, typer.Argument(help="A trace, as run --trace writes it.")],
    second: Annotated[str, typer.Argument(help="Another.")],
    as_json: Json = False,
) -> int:
    """Show the first round and message in which two traces differ."""
    diff = diffing.trace_diff(first, second)
    letters = [letter and letter.to_json() for letter in diff.only_in]
    if as_json:
        print(json.dumps({"format": FORMAT, **vars(diff), "only_in": letters}))
        return int(diff.verdict != "same")
    in_headers = [f"in {key}: {json.dumps(values)}" for key, values in diff.headers.items()]
    lines = [f"the headers differ {difference}" for difference in in_headers[:HEADER_KEYS_SHOWN]]
    step = f"phase: {' / '.join(diff.phases) or 'none'}; primitive: {' / '.join(diff.primitives) or 'none'}"
    agreed = counted(diff.messages, "message")
    if diff.verdict == "different":
        lines.append(f"the traces first differ in round {diff.round} ({step}), after {agreed}")
        lines += [
            f"  only in {name}: {json.dumps(letter)}"
            for name, letter in zip((first, second), letters, strict=True)
            if letter
        ]
        if diff.rounding:
            more = (
                f"round {diff.beyond_rounding} differs in more"
                if diff.beyond_rounding
                else "nothing else differs"
            )
            lines.append(f"that is only rounding: {ADVICE}; {more}")
    elif diff.verdict == "cut-off":
        where = f" by round {diff.round} ({step})" if diff.round else ""
        lines += [
            f"{name} is cut off{where}; until then the traces agree on {agreed}" for name in diff.cut_off
        ]
    else:
        lines.append(f"the traces have the same {agreed}")
    _print(lines)
    return int(diff.verdict != "same")
