"""`prove`."""

import json
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from nodecap.base.json_form import FORMAT
from nodecap.cli.display import print_table
from nodecap.cli.options import Json
from nodecap.proving.api import decide_all, described, tally


def prove(
    claims: Annotated[list[str] | None, typer.Argument(help="Ids or LaTeX labels; by default all.")] = None,
    depth: Annotated[str, typer.Option(help="quick or deep.")] = "quick",
    export: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the solver's queries as SMT-LIB.")
    ] = None,
    only_list: Annotated[bool, typer.Option("--list", help="Show the claims, and check none.")] = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's table.")] = False,
    as_json: Json = False,
) -> int:
    """Check the paper's claims by machine."""
    from proofs_checks.ledger import LEDGER, select  # Z3 is slow to load, and no other command needs it.

    if only_list:
        chosen = select(claims or ())
        if as_json:
            print(json.dumps({"format": FORMAT, "claims": [described(claim) for claim in chosen]}))
        else:
            print_table(("id", "label", "claim"), [(c.id, c.label or "", c.statement) for c in chosen])
        return 0

    entries = decide_all(claims or (), depth, export, lambda line: print(line, file=sys.stderr)).claims
    failed = [entry["id"] for entry in entries if not entry["ok"]]

    if as_json:
        print(json.dumps({"format": FORMAT, "depth": depth, "ok": not failed, "claims": entries}))
    elif markdown:
        print(markdown_table(entries))
    else:
        rows = [(e["id"], e["verdict"] + (", repaired" if e["repair"] else ""), e["scope"]) for e in entries]
        print_table(("claim", "verdict", "scope"), rows)
        counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(row[1] for row in rows).items())
        print(f"\n{counts}")
        if verdicts := [entry["verdict"] for entry in entries if entry["paper"]]:
            total = sum(claim.paper for claim in LEDGER)
            among = "Of" if len(verdicts) == total else f"Of {len(verdicts)} of"
            print(f"{among} the paper's {total} statements: {tally(verdicts)}")
        if failed:
            print(f"FAILED: {', '.join(failed)}")
    return 1 if failed else 0


def markdown_table(entries: Sequence[Mapping[str, Any]]) -> str:
    lines = ["| Id | Section and label | Claim | Code | Method | Verdict |", "|---|---|---|---|---|---|"]
    for entry in entries:
        place = entry["section"] + (f" `{entry['label']}`" if entry["label"] else "")
        cells = f"`{entry['id']}`", place, entry["statement"], f"`{entry['code']}`", entry["method"]
        lines.append(
            "| " + " | ".join(cell.replace("|", "\\|") for cell in (*cells, entry["verdict"])) + " |"
        )
    return "\n".join(lines)
