"""Rounds against each theorem's bound, and for a user's problem against n."""

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from statistics import mean, median
from typing import Any

from nodecap.base.errors import InputError
from nodecap.files.output import FileKind, require_a_place_for, whole_binary_file
from nodecap.problems.problem import NO_BOUND
from nodecap.sweeping.measurement import Point, Result
from nodecap.sweeping.methods import METHODS

IMAGE_FORMATS = ".png", ".svg", ".pdf"
PANELS_IN_A_ROW = 4
MOST_TICKS = 8

TITLE = "A sweep by nodecap"  # It is in the file's metadata, and is not drawn.
PLOT = FileKind("a plot", TITLE.encode())


def require_plotting(path: str) -> None:
    """Called before the sweep, which may take hours."""
    if not path.lower().endswith(IMAGE_FORMATS):
        raise InputError(f"{path}: a plot's name must end in one of {', '.join(IMAGE_FORMATS)}")
    require_a_place_for(path, PLOT)
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError('--plot needs the plot extra: pip install ".[plot]"') from None


def write_plot(path: str, results: Mapping[Point, Result]) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator

    runs = {point: result for point, result in results.items() if result.verdict == "ok"}
    present = sorted({point.problem for point in runs})
    problems = [name for name in dict.fromkeys([*METHODS, *present]) if name in present]
    columns = max(1, min(PANELS_IN_A_ROW, len(problems)))
    rows = max(1, -(-len(problems) // columns))
    size = (3.4 * columns, 3.1 * rows) if columns > 1 else (5.5, 4.5)
    figure = Figure(figsize=size, layout="constrained")
    # One colour for a family and arboricity throughout, and so one legend. A variant has its own marker.
    series = sorted({(point.family, point.a, point.parameters) for point in runs})
    variants = sorted({"", *(point.variant for point in runs)})
    handles = {}
    for place, problem in enumerate(problems, start=1):
        axes = figure.add_subplot(rows, columns, place, xscale="log", yscale="log", ylabel="rounds")
        axes.tick_params(which="minor", labelbottom=False, labelleft=False)
        if problem in METHODS and METHODS[problem].program:
            _draw_crossing(axes, problem, runs)
            continue
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if columns == 1 else (1, 3)))
            axis.set_major_formatter("{x:,.0f}")
        own = {point: result for point, result in runs.items() if point.problem == problem}
        is_the_papers = problem in METHODS
        for (number, kind), (place_of_variant, variant) in product(enumerate(series), enumerate(variants)):
            chosen = {
                p: r for p, r in own.items() if (p.family, p.a, p.parameters, p.variant) == (*kind, variant)
            }
            if chosen:
                family, a, parameters = kind
                label = " ".join(filter(None, (family, f"a = {a}" if a else "", parameters)))
                if variant:
                    label += f", {variant}".replace("$", r"\$")  # A $ would begin a formula.
                marker = "x+1234"[(place_of_variant - 1) % 6] if variant else "os^D"[number // 10 % 4]
                style: dict[str, Any] = {"color": f"C{number}", "marker": marker}
                if is_the_papers:
                    points = [r.bound for r in chosen.values()], [r.rounds for r in chosen.values()]
                    handles[number, label] = axes.scatter(*points, s=40 if variant else 16, **style)
                else:
                    handles[number, label] = _draw_growth(axes, chosen, style, "--" if variant else "-")
        if is_the_papers:
            _draw_bound(axes, problem, list(own.values()))
        else:
            _draw_the_shape_of_the_bound(axes, problem, own, series)
    if handles:
        ordered = sorted(handles)
        labels = [label for _, label in ordered]
        place_of_legend: dict[str, Any] = {
            "loc": "outside lower center",
            "ncols": 2 * columns if variants == [""] else columns,
        }
        figure.legend([handles[key] for key in ordered], labels, frameon=False, **place_of_legend)
    with whole_binary_file(path, PLOT) as file:
        figure.savefig(file, format=os.path.splitext(path)[1][1:].lower(), dpi=100, metadata={"Title": TITLE})


def _draw_bound(axes: Any, problem: str, results: list[Result]) -> None:
    constant = max(result.rounds / result.bound for result in results)
    ends = min(result.bound for result in results), max(result.bound for result in results)
    formula = results[0].formula
    axes.plot(
        ends,
        [constant * end for end in ends],
        color="grey",
        linewidth=1,
        label=f"{constant:,.{0 if constant >= 10 else 2}f} · {formula}",
    )
    axes.set(title=problem, xlabel=formula)
    axes.legend(frameon=False, loc="upper left")


def _by_n(runs: Mapping[Point, Result]) -> dict[int, list[Result]]:
    by_n = defaultdict(list)
    for point, result in sorted(runs.items(), key=lambda run: run[0].n):
        by_n[point.n].append(result)
    return by_n


def _draw_growth(axes: Any, runs: Mapping[Point, Result], style: Mapping[str, str], line: str) -> Any:
    """The median over the seeds, in a band from the fewest rounds to the most."""
    rounds = {n: [result.rounds for result in results] for n, results in _by_n(runs).items()}
    fewest, middle, most = ([pick(counts) for counts in rounds.values()] for pick in (min, median, max))
    axes.fill_between(list(rounds), fewest, most, color=style["color"], alpha=0.2, linewidth=0)
    return axes.plot(list(rounds), middle, linestyle=line, markersize=5, **style)[0]


def _draw_the_shape_of_the_bound(
    axes: Any, problem: str, runs: Mapping[Point, Result], series: Sequence[tuple[str, int, str]]
) -> None:
    """It is scaled to touch the highest run. Its own constant may be so large that it would hide the runs."""
    sizes = sorted({point.n for point in runs})
    axes.set(title=problem, xlabel="n, the number of nodes")
    axes.set_xticks(sizes[:: -(-len(sizes) // MOST_TICKS)])
    if len({point.seed for point in runs}) > 1:
        axes.set(ylabel="rounds: median and range over the seeds")
    constant = max(result.rounds / result.bound for result in runs.values())
    bounded = {point: result for point, result in runs.items() if result.formula != NO_BOUND.formula}
    for number, kind in enumerate(series):
        by_n = _by_n({p: r for p, r in bounded.items() if (p.family, p.a, p.parameters) == kind})
        heights = [constant * max(result.bound for result in results) for results in by_n.values()]
        axes.plot(list(by_n), heights, color=f"C{number}", linestyle=":", linewidth=1)
    if bounded:
        axes.plot([], [], color="grey", linestyle=":", linewidth=1, label=f"{constant:.2g} · its bound")
        axes.legend(frameon=False, loc="upper left")


def _draw_crossing(axes: Any, name: str, runs: Mapping[Point, Result]) -> None:
    """Talking directly and the paper's way, against n."""
    for family in sorted({point.family for point in runs if point.problem == name}):
        for problem, label, style in (
            (name, "directly", "k--o"),
            (METHODS[name].problem, "by the paper", "k-s"),
        ):
            by_n = _by_n(
                {p: r for p, r in runs.items() if (p.problem, p.family, p.variant) == (problem, family, "")}
            )
            if by_n:
                axes.plot(
                    list(by_n),
                    [mean(result.rounds for result in results) for results in by_n.values()],
                    style,
                    markersize=3,
                    label=f"{family}, {label}",
                )
    axes.set(title=name, xlabel="n")
    axes.legend(frameon=False)
