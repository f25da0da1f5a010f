"""`report`."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass
from html import escape
from typing import Any

import networkx as nx

from invariants.answer_form import PROBLEMS
from invariants.findings import Verdict
from nodecap.base.errors import InputError
from nodecap.base.showing import Shown
from nodecap.base.text import note
from nodecap.files.output import FileKind, FilePath, require_a_place_for, whole_file
from nodecap.fuzzing.case_file import read_case
from nodecap.fuzzing.replaying import NeedsConsent, variant_of
from nodecap.problems.problem import Problem
from nodecap.reporting.contents import Contents, contents_of_a_case, contents_of_a_run
from nodecap.reporting.page import page
from nodecap.running.task import InputsGiven, task_of
from nodecap.variants.variant import CodeGiven, ProblemGiven, StepsGiven, Variant
from reference.model.parameters import Parameters

PAGE = FileKind("a page", rb"(?s)\A<!doctype html>.*?<title>nodecap report</title>")


@dataclass(frozen=True, repr=False)
class Page(Shown):
    """A page that `report` made. A notebook shows the page itself. It is true only if all checks held.

    Attributes:
        verdict: That of the run or the saved case.
        html: The whole page, which loads nothing from elsewhere.
        file: Where it was written, if anywhere.

    Example:
        >>> nodecap.report("mis", nx.path_graph(3), "run.html")
        <Page ok, in run.html>
    """

    verdict: Verdict
    html: str
    file: str | None

    def __bool__(self) -> bool:
        return self.verdict == "ok"

    def _headline(self) -> str:
        return self.verdict + (f", in {self.file}" if self.file else "")

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 720px; border: 0; background: white"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{escape(self.html)}"></iframe>'


def report(
    problem: ProblemGiven | FilePath,
    graph: nx.Graph[Any] | None = None,
    output: FilePath | None = None,
    *,
    seed: int = 0,
    engine: str = "network",
    source: Hashable | None = None,
    parameters: Parameters | None = None,
    skip: Collection[str] = (),
    variant: CodeGiven | None = None,
    replace: StepsGiven | None = None,
    inputs: InputsGiven | None = None,
    saved: bool = False,
) -> Page:
    """Make a page that shows a run with its messages, or a saved counterexample with its witness.

    Args:
        problem: As for `solve`; or, with no graph, the file of a saved case.
        graph: A networkx graph.
        output: A file that gets the page.
        seed, engine, source, parameters, skip, variant, replace, inputs: As for `solve`.
        saved: As for `replay`, whose verdict the page of a saved case has.

    Returns:
        The `Page`.

    Example:
        >>> nodecap.report("bfs", nx.path_graph(4)).html.startswith("<!doctype html>")
        True
    """
    if graph is None:
        return report_a_case(problem, output, bool(variant or replace), saved)
    refuse_saved_with_a_graph(saved)
    if not isinstance(problem, str | Problem):
        raise InputError("a saved case has its own graph")
    chosen = Variant.of(problem, variant, replace, travels=False)
    with chosen.loaded() as runner:
        task = task_of(runner.whole_problem, graph, seed, source, parameters or Parameters(), inputs)
        title = graph.name or "a graph"
        return written(output, title, lambda: contents_of_a_run(runner, chosen.label, task, engine, skip))


def refuse_saved_with_a_graph(saved: bool) -> None:
    if saved:
        raise InputError("only a saved case has its own copy of the code, and this is a run on a graph")


def report_a_case(
    path: Problem | FilePath,
    output: FilePath | None,
    is_varied: bool,
    saved: bool,
    problem: str | None = None,
) -> Page:
    """With `problem`, the case stands in a graph's place, and must be one of that problem."""
    if (
        isinstance(path, Problem)
        or path in PROBLEMS
        or (".py:" in os.fspath(path) and not os.path.exists(path))
    ):
        raise InputError(f"a report on {path.name if isinstance(path, Problem) else path} needs a graph")
    if is_varied:
        raise InputError(
            "a saved case is shown with the program that it was found in; replay tries other code on it"
        )
    name, stored = os.fspath(path), read_case(path)
    if problem:
        given = Variant.of(problem)
        if given.name != stored.problem:
            raise InputError(f"{name} is a case of {stored.problem}, not of {problem}")
        # Whoever takes the file for a graph does not expect it to choose any code.
        named = {(code.file, code.name) for code in given.codes}
        for code in () if saved else variant_of(stored).codes:
            if code.file and (code.file, code.name) not in named:
                raise NeedsConsent(stored, f"{code} from {code.file} when it stands in a graph's place")
    return written(output, os.path.basename(name), lambda: contents_of_a_case(stored, saved))


def written(output: FilePath | None, title: str, gather: Callable[[], Contents]) -> Page:
    if output is not None:
        require_a_place_for(output, PAGE)
    contents = gather()
    html = page(str(title), contents)
    try:
        if output is not None:
            with whole_file(output, PAGE) as file:
                file.write(html)
    except OSError:
        for check in (check for check in contents["checks"] if not check["ok"]):
            note(check["name"], check["witness"]["reason"])  # The page would have shown it.
        raise
    return Page(contents["verdict"], html, None if output is None else os.fspath(output))
