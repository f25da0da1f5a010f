"""Results as JSON values."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import fields
from typing import Any

from invariants.findings import Check
from nodecap.base.json_form import STAMP, plain
from nodecap.running.results import Report, Solution
from reference.model.costs import Stats


def check_json(check: Check, labels: Sequence[Hashable]) -> dict[str, Any]:
    result: dict[str, Any] = {"name": check.name, "ok": check.ok}
    if check.closest:
        result["closest"] = {"value": check.closest.value, "limit": check.closest.limit}
    if check.witness:
        result["witness"] = {
            "reason": check.witness.reason,
            "round": check.witness.round,
            "nodes": [str(labels[id]) for id in check.witness.nodes],
            "ids": list(check.witness.nodes),
            "evidence": plain(check.witness.evidence),
        }
    return result


def report_json(report: Report) -> dict[str, Any]:
    checks = [check_json(check, report.labels) for check in report.checks]
    return {
        **STAMP,
        "verdict": report.verdict,
        "checks": checks,
        "never_fired": list(report.never_fired),
    }


def stats_json(stats: Stats) -> dict[str, Any]:
    """Local messages are mentioned only if there were any."""
    left_out = {"accounts"} if stats.local_messages else {"accounts", "local_messages"}
    result = {field.name: getattr(stats, field.name) for field in fields(stats) if field.name not in left_out}
    for key, totals in (("by_primitive", stats.by_primitive), ("by_phase", stats.by_phase)):
        result[key] = {name: cost._asdict() for name, cost in totals().items()}
        for name, cost in totals(local=True).items() if stats.local_messages else ():
            result[key][name]["local_messages"] = cost.messages
    return result


def solution_json(solution: Solution) -> dict[str, Any]:
    return {
        **report_json(solution),
        "problem": solution.problem,
        "seed": solution.seed,
        "nodes": solution.nodes,
        "edges": solution.edges,
        "answer": solution.answer,
        **({"weight": solution.weight} if solution.has_a_weight else {}),
        **({"inputs": solution.inputs} if solution.inputs else {}),
        **({"stats": stats_json(solution.stats)} if solution.stats else {}),
        **({"work": vars(solution.work)} if solution.work else {}),
    }


def all_json(runs: Sequence[Mapping[str, Any]], verdict: str) -> dict[str, Any]:
    """The runs of `run all` under one verdict, with the keys that a single run has."""
    whole = {key: runs[0][key] for key in (*STAMP, "seed", "nodes", "edges")}
    whole["checks"] = [{**check, "problem": run["problem"]} for run in runs for check in run["checks"]]
    whole |= {
        key: {run["problem"]: run[key] for run in runs}
        for key in ("answer", "stats", "work")
        if key in runs[0]
    }
    fired = {check["name"] for check in whole["checks"]}
    whole["never_fired"] = sorted({name for run in runs for name in run["never_fired"]} - fired)
    return {**whole, "problem": "all", "verdict": verdict, "runs": runs}
