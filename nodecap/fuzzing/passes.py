"""What a campaign that found nothing has covered: in a few lines, or as the whole record."""

from collections.abc import Sequence
from itertools import groupby

from nodecap.base.text import listed
from nodecap.cases.case import Case
from nodecap.cases.coins import TOLERATED_BITS, bits_of
from nodecap.cases.sizes import LARGE, band_of
from nodecap.cases.workloads import Primitive
from nodecap.fuzzing.search.coverage import Coverage
from nodecap.fuzzing.search.plan import NODES_TO_OVERLOAD
from nodecap.graphs.catalogue import DRAWS
from nodecap.problems.problem import Problem
from nodecap.trials.runs import RARE_BRANCHES
from reference.model.words import counted

COINS_SHOWN = 4
# A list in the short form stays on one line.
ITEMS_SHOWN = 6


def in_a_few_lines(coverage: Coverage, problem: Problem | Primitive) -> list[str]:
    """At most eleven, so a dozen with the verdict."""
    if not coverage.sizes:
        return []
    smallest, largest = min(coverage.sizes), counted(max(coverage.sizes), "node")
    sizes = (
        f"{len(coverage.sizes)} sizes from {smallest} to {largest}" if len(coverage.sizes) > 1 else largest
    )
    chosen = [f"{counted(coverage.forced, 'case')} with rare coins, such as ties"] if coverage.forced else []
    lines = ["; ".join([f"tried: graphs of {sizes}", *chosen, *_remarks(coverage)])]
    if untried := coverage.untried_sizes:
        lines.append(f"not tried: {len(untried)} of the sizes up to {LARGE} ({_some(_ranges(untried))})")
    if families := _untried_families(coverage):
        lines.append(f"not tried: these families of graphs: {_some(families)}")
    lines += _left_out(coverage)
    if unreached := _unreached(coverage, problem.name):
        lines.append(f"never run: {unreached}")
    if loads := [near for name, near in coverage.closest.items() if name.startswith("capacity.")]:
        load, n, _ = max(loads, key=lambda near: near.measure.share)
        lines.append(
            f"busiest node: {load.value} of the {load.limit} messages allowed in a round, at n = {n:,}"
        )
    beside = "the reference's" if problem.is_the_papers else "that of the problem's own program"
    lines += _growth(coverage) or _cost(coverage, beside)
    if coverage.notes:
        rare = f"coins that have a chance of 2^-{TOLERATED_BITS} or less, which is no failure"
        lines.append(f"note: {_some(sorted(coverage.notes))} can fail with {rare}")
    return [*(f"  {line}" for line in lines), "--verbose gives the whole record."]


def _some(items: Sequence[str]) -> str:
    return ", ".join([*items[:ITEMS_SHOWN], *["…"] * (len(items) > ITEMS_SHOWN)])


def _ranges(numbers: Sequence[int]) -> list[str]:
    """Such as ["3", "5–9"]."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def _untried_families(coverage: Coverage) -> list[str]:
    if coverage.families.keys() <= {"given", "instances"}:
        return []
    return [family for family in DRAWS if family not in coverage.families]


def _left_out(coverage: Coverage) -> list[str]:
    lines = []
    if coverage.too_slow_at:
        size = counted(coverage.too_slow_at, "node")
        lines.append(f"it is too slow for {size} within --timeout, so such cases were left out")
    elif coverage.families.keys() != {"given"} and max(coverage.sizes) < NODES_TO_OVERLOAD:
        advice = "the instances need larger ones" if "instances" in coverage.families else "search for longer"
        lines.append(f"no graph was large enough to overload a hub; {advice}")
    if coverage.unfit:
        lines.append(
            f"left out, as nothing like them keeps `requires`: {counted(coverage.unfit, 'planned case')}"
        )
    return lines


def _unreached(coverage: Coverage, problem: str) -> str:
    """Of our own branches and checks it gives no names, which would tell the user nothing."""
    ours = {branch for branches in RARE_BRANCHES.values() for branch in branches}
    own = [branch for branch in coverage.never_reached if branch not in ours]
    own += [f"the check {check}" for check in coverage.never_fired if check.startswith(f"{problem}.")]
    rare = len(ours.intersection(coverage.never_reached))
    return "; ".join(
        filter(None, [_some(own), f"{counted(rare, 'rare path')} of the reference" if rare else ""])
    )


def _remarks(coverage: Coverage) -> list[str]:
    remarks = []
    if coverage.cut_short:
        remarks.append(
            f"{counted(coverage.cut_short, 'case')} hung or died once, and passed when tried again"
        )
    if coverage.compared_phases is not None:
        remarks.append(f"states per phase: sent and compared in {counted(coverage.compared_phases, 'case')}")
    return remarks


def _cost(coverage: Coverage, beside: str) -> list[str]:
    if not coverage.costs:
        return []
    worst = max(coverage.costs, key=lambda row: row.slowdown)
    if round(worst.slowdown, 1) <= 1:
        return [f"cost: no more than {beside}, on its costliest case of each size"]
    return [f"cost: up to {worst.slowdown:.1f}× {beside} ({worst.family}, {counted(worst.n, 'node')})"]


def _growth(coverage: Coverage) -> list[str]:
    if not coverage.growth:
        return []
    small, large = coverage.growth
    return [
        f"the slowdown GROWS with n: from {small.slowdown:.1f}× the reference's cost at {small.n:,} nodes to "
        f"{large.slowdown:.1f}× at {large.n:,} ({large.family}); --max-slowdown makes that a finding"
    ]


def coincidence_lines(case: Case) -> list[str]:
    if not case.coins:
        return []
    lines = [f"forced: {forced}" for forced in case.coins[:COINS_SHOWN]]
    if len(case.coins) > COINS_SHOWN:
        lines.append(f"forced: {len(case.coins) - COINS_SHOWN} more")
    about = "about " if any(forced.one_in for forced in case.coins) else ""
    return [*lines, f"that coincidence has a chance of {about}2^-{bits_of(case.coins):.3g}"]


def _costs(coverage: Coverage) -> list[str]:
    if not coverage.costs:
        return []
    lines = ["", "costs on the worst case of each size, beside the reference's:"]
    for row in sorted(coverage.costs, key=lambda row: (row.engine != "network", row.n)):
        # A variant need not report its phases.
        costs = [
            f"{own:,} {name} beside {row.reference_costs[name]:,}" for name, own in row.costs.items() if own
        ]
        lines.append(
            f"  {row.family + ', ' + counted(row.n, 'node'):<26}{row.slowdown:>6.1f}×  {', '.join(costs)}"
        )
    return lines + _growth(coverage)


def note_lines(coverage: Coverage) -> list[str]:
    lines = []
    for _, (case, finding, _) in sorted(coverage.notes.items()):
        lines += ["", f"note: with a chance of 2^-{TOLERATED_BITS} or less, which is no failure, {finding}"]
        size = f"case: {counted(case.n, 'node')}, {counted(len(case.edges), 'edge')}, seed {case.seed}"
        lines += [f"  {line}" for line in (size, *coincidence_lines(case))]
    return lines


def whole_record(coverage: Coverage) -> list[str]:
    if not coverage.sizes:
        return []
    by_band: dict[int, list[int]] = {}
    for n in sorted(coverage.sizes):
        by_band.setdefault(band_of(n), []).append(n)
    sizes = [
        f"{ns[0]}{f'–{ns[-1]}' if len(ns) > 1 else ''} ({sum(coverage.sizes[n] for n in ns):,})"
        for ns in by_band.values()
    ]
    families = [f"{family} ({count:,})" for family, count in sorted(coverage.families.items())]
    lines = ["", *listed("nodes (cases)", sizes), *listed("families (cases)", families)]
    if coverage.engines:
        engines = [
            f"{engine} ({count:,})" for engine, count in sorted(coverage.engines.items(), reverse=True)
        ]
        if coverage.forced:
            engines.append(f"{coverage.forced:,} with forced coins")
        lines += listed("engines (cases)", engines)
    lines += listed("sizes not tried", _ranges(coverage.untried_sizes) or [f"none up to {LARGE}"])
    if untried := _untried_families(coverage):
        lines += listed("families not tried", untried)
    lines += _left_out(coverage)
    lines += listed(
        "branches never reached", coverage.never_reached or ["none" if coverage.reachable else "none known"]
    )
    lines += listed("checks that never fired", coverage.never_fired or ["none"])
    lines += _remarks(coverage)
    if coverage.closest:
        lines += ["", "closest approach to each bound (reaching it is allowed):"]
    for name, (measure, n, family) in sorted(coverage.closest.items()):
        lines.append(f"  {name:<24}{measure.value:>8,} of {measure.limit:<9,}{family}, {counted(n, 'node')}")
    return lines + _costs(coverage) + note_lines(coverage)
