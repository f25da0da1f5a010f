"""`prove`."""

import json
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from nodecap.cli.display import print_table
from nodecap.cli.options import Json
from nodecap.errors import InputError
from nodecap.json_form import FORMAT, plain
from proofs_checks.claim import Claim, Depth, Outcome, Verdict

DEPTHS: dict[str, Depth] = {"quick": "quick", "deep": "deep"}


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
    # Z3 is slow to load, and no other command needs it.
    from proofs_checks.ledger import LEDGER, decide, select
    from proofs_checks.smt.obligation import Proof

    if depth not in DEPTHS:
        raise InputError(f"--depth is quick or deep, not {depth!r}")
    chosen = select(claims or ())
    if only_list:
        if as_json:
            print(json.dumps({"format": FORMAT, "claims": [_described(claim) for claim in chosen]}))
        else:
            print_table(("id", "label", "claim"), [(c.id, c.label or "", c.statement) for c in chosen])
        return 0

    entries = []
    for number, claim in enumerate(chosen, start=1):
        print(f"[{number}/{len(chosen)}] {claim.id}", file=sys.stderr)
        if export and isinstance(claim.check, Proof):
            claim.check.export(DEPTHS[depth], export / claim.id)
        entries.append(_entry(claim, decide(claim, DEPTHS[depth])))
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
            print(f"{among} the paper's {total} statements: {_tally(verdicts)}")
        if failed:
            print(f"FAILED: {', '.join(failed)}")
    return 1 if failed else 0


def _tally(verdicts: Sequence[str]) -> str:
    # Zeros are shown, since "0 proved" is what a reader most needs to know.
    shown = [verdict for verdict in get_args(Verdict) if verdict != "undecided" or verdict in verdicts]
    return ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in shown)


def _described(claim: Claim) -> dict[str, Any]:
    names = "id", "label", "section", "statement", "code", "method", "paper"
    return {name: getattr(claim, name) for name in names}


def _entry(claim: Claim, outcome: Outcome) -> dict[str, Any]:
    return {**_described(claim), **plain(outcome), "ok": outcome.holds}


def markdown_table(entries: Sequence[Mapping[str, Any]]) -> str:
    lines = ["| Id | Section and label | Claim | Code | Method | Verdict |", "|---|---|---|---|---|---|"]
    for entry in entries:
        place = entry["section"] + (f" `{entry['label']}`" if entry["label"] else "")
        cells = f"`{entry['id']}`", place, entry["statement"], f"`{entry['code']}`", entry["method"]
        lines.append(
            "| " + " | ".join(cell.replace("|", "\\|") for cell in (*cells, entry["verdict"])) + " |"
        )
    return "\n".join(lines)
