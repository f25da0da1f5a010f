"""Output for people."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from invariants.luck import remark_on_luck
from nodecap.base.text import listed, printable
from nodecap.running.json_results import stats_json
from nodecap.running.results import Report, Solution
from reference.model.costs import Stats

if TYPE_CHECKING:  # rich is slow to load, and a campaign prints no table.
    from rich.console import Console


def console() -> "Console":
    from rich.console import Console

    screen = Console()
    if not screen.is_terminal:
        screen.width = 200
    return screen


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from rich.table import Column, Table
    from rich.text import Text

    table = Table(*(Column(heading, overflow="fold") for heading in headings), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console().print(table)


def tally(report: Report) -> str:
    held = sum(check.ok for check in report.checks)
    return f"{held}/{len(report.checks)} {report.verdict}"


def print_solutions(solutions: Sequence[Solution]) -> None:
    rows = [(s.problem, s.summary, *_costs(s).values(), tally(s)) for s in solutions]
    print_table(("problem", "answer", *_costs(solutions[0]), "checks"), rows)
    for solution in solutions:
        print_failures(solution.problem, solution)
    print_never_fired(solutions)


def _costs(solution: Solution) -> dict[str, str]:
    """By heading."""
    if stats := solution.stats:
        load = f"{stats.max_load}/{stats.capacity}" + (f", {stats.dropped} dropped" if stats.dropped else "")
        messages = f"{stats.messages:,}"
        if stats.local_messages:
            messages += f" + {stats.local_messages:,} local"
        return {"rounds": f"{stats.rounds:,}", "messages": messages, "peak load": load}
    if work := solution.work:
        phases = (
            ", ".join(f"{count:,} {problem}" for problem, count in work.phases.items()) or "none reported"
        )
        return {
            "calls": f"{work.calls.total():,}",
            "phases": phases,
            "direct messages": f"{work.direct_messages:,}",
        }
    return {}


def print_checks(solution: Solution) -> None:
    rows = [
        (
            check.name,
            "ok" if check.ok else "violated",
            f"{check.closest.value:,} of {check.closest.limit:,} ({check.closest.quantity})"
            if check.closest
            else "",
        )
        for check in solution.checks
    ]
    print()
    print_table((f"check of {solution.problem}", "result", "closest to its bound"), rows)


def print_costs(solution: Solution) -> None:
    if solution.stats:
        _print_rounds_and_messages(solution.problem, solution.stats)
    elif solution.work:
        print()
        rows = [(name, f"{count:,}") for name, count in solution.work.calls.items()]
        print_table((f"{solution.problem} by primitive", "calls"), rows)


def _print_rounds_and_messages(problem: str, stats: Stats) -> None:
    costs, columns = stats_json(stats), ["rounds", "messages"]
    if stats.local_messages:
        columns.append("local_messages")
    for heading in ("primitive", "phase"):
        print()
        rows = [
            (name, *(f"{cost[key]:,}" for key in columns)) for name, cost in costs[f"by_{heading}"].items()
        ]
        print_table((f"{problem} by {heading}", *(key.replace("_", " ") for key in columns)), rows)


def print_failures(problem: str, report: Report) -> None:
    for check in report.checks:
        if check.witness:
            print(printable(f"{problem}: {check.witness}"))
            named = [(id, str(report.labels[id])) for id in dict.fromkeys(check.witness.nodes[:8])]
            if any(str(id) != label for id, label in named):
                print(
                    printable("  (ids: " + ", ".join(f"{id} is {label!r:.60}" for id, label in named) + ")")
                )
    if report.violation and (remark := remark_on_luck(report.violation, report.verdict)):
        print(f"{problem}: {remark}")


def print_never_fired(reports: Sequence[Report]) -> None:
    """What a pass does not show."""
    fired = {check.name for report in reports for check in report.checks}
    names = sorted({name for report in reports for name in report.never_fired} - fired)
    if names and all(reports):
        print("\n".join(listed("checks that never fired", names)))
