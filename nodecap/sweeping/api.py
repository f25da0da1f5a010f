"""`sweep`."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from invariants.answer_form import PROBLEMS
from invariants.findings import Verdict
from nodecap.base.errors import InputError
from nodecap.base.showing import Shown, Table
from nodecap.files.output import FilePath
from nodecap.problems.problem import Problem
from nodecap.processes.starting import require_unix
from nodecap.running.results import worst
from nodecap.sweeping.measurement import Variants
from nodecap.sweeping.methods import METHODS
from nodecap.sweeping.plot import require_plotting, write_plot
from nodecap.sweeping.sweep import constants, grid, run_sweep
from nodecap.variants.code import Code
from nodecap.variants.loading import refuse_while_loading
from nodecap.variants.variant import CodeGiven, ProblemGiven, StepsGiven, Variant
from reference.model.parameters import Parameters
from reference.model.words import counted


@dataclass(frozen=True, repr=False)
class Sweep(Shown):
    """What `sweep` measured. It is true only if every run held.

    Attributes:
        verdict: The worst among the runs.
        rows: A dict for each run that was asked for, with the columns of the CSV file.
        constants: For each problem, variant and family in the file, the range of rounds over the bound.
        file: The CSV file, if there is one.

    Example:
        >>> nodecap.sweep("mis", sizes=[8, 16], arboricities=[1])
        <Sweep ok, 2 runs>
    """

    verdict: Verdict
    rows: Sequence[Mapping[str, Any]]
    constants: Sequence[Mapping[str, Any]]
    file: str | None

    def __bool__(self) -> bool:
        return self.verdict == "ok"

    def _headline(self) -> str:
        return f"{self.verdict}, {counted(len(self.rows), 'run')}" + (f" in {self.file}" if self.file else "")

    def _tables(self) -> list[Table]:
        keys = "problem", "variant", "family", "n", "arboricity", "rounds", "messages", "bound", "verdict"
        return [(keys, [[row[key] for key in keys] for row in self.rows])]


def sweep(
    problems: ProblemGiven | Iterable[ProblemGiven] = PROBLEMS,
    *,
    variant: CodeGiven | None = None,
    replace: StepsGiven | None = None,
    families: str | Collection[str] = ("forests",),
    sizes: Collection[int] = (16, 32, 64),
    arboricities: Collection[int] = (1, 4),
    seeds: Collection[int] = (0,),
    parameters: Parameters | None = None,
    output: FilePath | None = None,
    plot: FilePath | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[str], None] = lambda line: None,
) -> Sweep:
    """Measure rounds against each problem's bound, for every combination and under all checks.

    Args:
        problems: One or several, each as `solve` takes it, or "mst-unpacked" or "mis-direct".
        variant, replace: As for `solve`. The variant runs beside the problem's own program.
        families: Names of the families that `fuzz` draws from.
        sizes: Numbers of nodes.
        arboricities: For the family "forests".
        seeds: Each decides a graph, its inputs and the coins.
        parameters: The runs' constants.
        output: A CSV file. Rows that it holds are kept, and not run again unless your code has changed.
        plot: A PNG, SVG or PDF file, which gets all the rows.
        jobs, scheduler: As for `fuzz`.
        progress: Gets a line after each run.

    Returns:
        The `Sweep`.

    Example:
        >>> [row["n"] for row in nodecap.sweep("bfs", families="path", sizes=[4, 8]).rows]
        [4, 8]
    """
    require_unix("sweep")
    refuse_while_loading()
    variants = _variants(
        [problems] if isinstance(problems, str | Problem) else list(problems), variant, replace
    )
    given = parameters or Parameters()
    # A constant that is set to our default counts only if a problem has another.
    own = {name for chosen in variants.values() for name in chosen.definition.parameters}
    changed = " ".join(f"{name}={value}" for name, value in given.changed(own & given.given().keys()).items())
    families = [families] if isinstance(families, str) else families
    points = grid(variants, families, sizes, arboricities, seeds, changed)
    if plot is not None:
        require_plotting(os.fspath(plot))
    file = None if output is None else os.fspath(output)
    results = run_sweep(points, variants, file, jobs, scheduler, progress)
    if plot is not None:
        write_plot(os.fspath(plot), results)
    rows = [point._asdict() | results[point]._asdict() for point in points]
    return Sweep(worst(row["verdict"] for row in rows), rows, constants(results), file)


def _variants(
    problems: Sequence[ProblemGiven], variant: CodeGiven | None, steps: StepsGiven | None
) -> Variants:
    if variant is not None and len(problems) != 1:
        raise InputError("a variant is a program for one problem, so name exactly that one")
    variants: dict[tuple[str, str], Variant] = {}
    for problem in problems:
        method = METHODS.get(problem) if isinstance(problem, str) else None
        if isinstance(problem, str) and not method and ":" not in problem:
            raise InputError(
                f"there is no problem {problem!r}; choose from {', '.join(METHODS)}, or FILE.py:NAME"
            )
        asked = Variant.of(method.problem if method else problem, variant, steps)
        name = str(problem) if method else asked.name
        if isinstance(asked.problem, Code) and (name in METHODS or (name, "") in variants):
            raise InputError(f"two problems of this sweep have the name {name!r}")
        variants[name, ""] = Variant(asked.problem)
        # A spreadsheet would take the name of such a file for a formula.
        label = f"./{asked.label}" if asked.label.startswith(tuple("=+-@")) else asked.label
        variants[name, label] = asked
    return variants
