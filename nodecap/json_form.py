"""Results and events as JSON values."""

from collections.abc import Hashable, Mapping, Sequence, Set
from dataclasses import fields, is_dataclass
from typing import Any

from invariants.answer_form import Answer
from invariants.findings import Check
from nodecap.results import Report, Solution
from reference.model.aggregates import AggregateFunction
from reference.model.costs import Stats

FORMAT = 1


def plain(value: Any) -> Any:
    """A JSON value that is the same in every run. Functions go by their names."""
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, AggregateFunction):
        return value.name
    if isinstance(value, Mapping):
        if all(isinstance(key, str) for key in value):
            return {key: plain(item) for key, item in value.items()}
        return sorted(([plain(key), plain(item)] for key, item in value.items()), key=repr)
    if isinstance(value, Set):
        return sorted(map(plain, value), key=repr)
    if isinstance(value, Sequence):
        return [plain(item) for item in value]
    if is_dataclass(value) and not isinstance(value, type):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    return getattr(value, "__name__", None) or repr(value)


def answer_json(answer: Answer) -> Any:
    """An answer over ids, as the oracle protocol has it."""
    return plain({str(u): value for u, value in answer.items()} if isinstance(answer, Mapping) else answer)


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
        "format": FORMAT,
        "verdict": report.verdict,
        "checks": checks,
        "never_fired": list(report.never_fired),
    }


def stats_json(stats: Stats) -> dict[str, Any]:
    return {
        **{field.name: getattr(stats, field.name) for field in fields(stats) if field.name != "accounts"},
        "by_primitive": {name: cost._asdict() for name, cost in stats.by_primitive().items()},
        "by_phase": {name: cost._asdict() for name, cost in stats.by_phase().items()},
    }


def solution_json(solution: Solution) -> dict[str, Any]:
    return {
        **report_json(solution),
        "problem": solution.problem,
        "seed": solution.seed,
        "nodes": solution.nodes,
        "edges": solution.edges,
        "answer": solution.answer,
        **({"weight": solution.weight} if solution.problem == "mst" else {}),
        **({"stats": stats_json(solution.stats)} if solution.stats else {}),
    }


def all_json(runs: Sequence[Mapping[str, Any]], verdict: str) -> dict[str, Any]:
    """The runs of `run all` under one verdict, with the keys that a single run has."""
    whole = {key: runs[0][key] for key in ("format", "seed", "nodes", "edges")}
    whole["checks"] = [{**check, "problem": run["problem"]} for run in runs for check in run["checks"]]
    whole |= {
        key: {run["problem"]: run[key] for run in runs} for key in ("answer", "stats") if key in runs[0]
    }
    fired = {check["name"] for check in whole["checks"]}
    whole["never_fired"] = sorted({name for run in runs for name in run["never_fired"]} - fired)
    return {**whole, "problem": "all", "verdict": verdict, "runs": runs}
