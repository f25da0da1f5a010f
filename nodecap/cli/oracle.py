"""`vectors` and `trace-diff`."""

import json
from typing import Annotated

import typer

from nodecap.base.json_form import FORMAT
from nodecap.base.text import counted, printable
from nodecap.cli.options import Json
from nodecap.oracle import trace_diff as diffing
from nodecap.oracle.vectors import check_vectors, write_vectors
from reference.model.violation import Violation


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
        for line in (*differences, f"{directory}: {counted(sum(counts.values()), 'vector')}, {done}"):
            print(printable(line))
    return int(bool(differences))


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
    lines = [f"the headers differ in {key}: {json.dumps(values)}" for key, values in diff.headers.items()]
    step = f"phase: {' / '.join(diff.phases) or 'none'}; primitive: {' / '.join(diff.primitives) or 'none'}"
    agreed = counted(diff.messages, "message")
    if diff.verdict == "different":
        lines.append(f"the traces first differ in round {diff.round} ({step}), after {agreed}")
        lines += [
            f"  only in {name}: {json.dumps(letter)}"
            for name, letter in zip((first, second), letters, strict=True)
            if letter
        ]
    elif diff.verdict == "cut-off":
        where = f" by round {diff.round} ({step})" if diff.round else ""
        lines += [
            f"{name} is cut off{where}; until then the traces agree on {agreed}" for name in diff.cut_off
        ]
    else:
        lines.append(f"the traces have the same {agreed}")
    print("\n".join(map(printable, lines)))
    return int(diff.verdict != "same")
