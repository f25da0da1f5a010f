"""`prove`."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from nodecap.base.errors import InputError
from nodecap.base.json_form import FORMAT
from nodecap.cli.display import console, print_table
from nodecap.cli.options import Json
from nodecap.cli.progress import Progress
from nodecap.cli.prove_summary import summary
from nodecap.proving.api import Proofs, decide_all, described, modelling_steps, tally, unproved_premises
from proofs_checks.paper.claim import Claim


def prove(
    claims: Annotated[list[str] | None, typer.Argument(help="Ids or LaTeX labels; by default all.")] = None,
    depth: Annotated[str, typer.Option(help="quick or deep.")] = "quick",
    export: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the solver's queries as SMT-LIB.")
    ] = None,
    only_list: Annotated[bool, typer.Option("--list", help="Show the claims, and check none.")] = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's table.")] = False,
    as_json: Json = False,
    premises: Annotated[
        bool, typer.Option("--premises", help="Also check all that the claims rest on.")
    ] = False,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Processes; by default one for each core.")
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Give each claim's scope, as naming claims does.")
    ] = False,
) -> int:
    """Check the paper's claims by machine."""
    from proofs_checks.paper.ledger import (  # Z3 is slow to load, and no other command needs it.
        LEDGER,
        select,
    )

    if only_list:
        if markdown:
            raise InputError("the table of --markdown has the verdicts, which --list does not work out")
        chosen = select(claims or (), premises)
        if as_json:
            listed = {
                "claims": [described(claim) for claim in chosen],
                "assumed": unproved_premises(chosen),
                "modelling_steps": modelling_steps(chosen),
            }
            print(json.dumps({"format": FORMAT, **listed}))
        else:
            print_table(("id", "label", "claim"), [(c.id, c.label or "", c.statement) for c in chosen])
        return 0

    with Progress("prove") as progress:
        proofs = decide_all(claims or (), depth, export, progress.show, premises, jobs)
    entries = proofs.claims
    failed = [entry["id"] for entry in entries if not entry["ok"]]

    if as_json:
        found = {"depth": depth, "ok": not failed, "claims": entries, "assumed": proofs.assumed}
        print(json.dumps({"format": FORMAT, **found, "modelling_steps": proofs.modelling_steps}))
    elif markdown:
        print(markdown_table(entries))
    elif not (claims or verbose):
        print("\n".join(summary(proofs)))
    else:
        rows = [(e["id"], e["verdict"] + (", repaired" if e["repair"] else ""), e["scope"]) for e in entries]
        print_table(("claim", "verdict", "scope"), rows)
        if claims:
            _print_foundations(select(claims), {claim.id: claim for claim in LEDGER}, proofs.assumed)
        _print_what_is_untested(proofs)
        if failed:
            print(f"\nFAILED: {', '.join(failed)}")
        counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(row[1] for row in rows).items())
        print(f"\n{counts}")
        if verdicts := [entry["verdict"] for entry in entries if entry["paper"]]:
            total = sum(claim.paper for claim in LEDGER)
            among = "Of" if len(verdicts) == total else f"Of {len(verdicts)} of"
            print(f"{among} the paper's {total} statements: {tally(verdicts)}")
    return 1 if failed else 0


def _print_foundations(
    claims: Sequence[Claim], ledger: Mapping[str, Claim], assumed: Mapping[str, str]
) -> None:
    """Each premise stands once, as near to the claim as it is used."""
    from rich.text import Text
    from rich.tree import Tree

    for claim in (claim for claim in claims if claim.premises):
        tree, expanded = Tree(Text(f"\n{claim.id} rests on")), {claim.id}
        branches = [(tree, claim)]
        for branch, outer in branches:
            for id in outer.premises:
                if id not in expanded:
                    expanded.add(id)
                    twig = branch.add(Text(f"{id}: {ledger[id].statement if id in ledger else assumed[id]}"))
                    branches += [(twig, ledger[id])] if id in ledger else []
        console().print(tree)


def _print_what_is_untested(proofs: Proofs) -> None:
    steps = proofs.modelling_steps
    if not steps:
        return
    with_readings = sum(bool(step["readings"]) for step in steps.values())
    print(f"\nModelling steps that are assumed: {len(steps)}. Tested on real runs: {with_readings}.")
    rows = [
        (id, "partly tested" if step["readings"] else "untested", step["untested"])
        for id, step in steps.items()
        if step["untested"]
    ]
    if rows:
        print_table(("modelling step", "is", "because"), rows)


def markdown_table(entries: Sequence[Mapping[str, Any]]) -> str:
    lines = ["| Id | Section and label | Claim | Code | Method | Verdict |", "|---|---|---|---|---|---|"]
    for entry in entries:
        place = entry["section"] + (f" `{entry['label']}`" if entry["label"] else "")
        cells = f"`{entry['id']}`", place, entry["statement"], f"`{entry['code']}`", entry["method"]
        lines.append(
            "| " + " | ".join(cell.replace("|", "\\|") for cell in (*cells, entry["verdict"])) + " |"
        )
    return "\n".join(lines)
