"""The two kinds of entry: a fault of the text with its repair, and a choice that the text leaves open."""

from collections.abc import Callable, Iterable
from itertools import combinations, compress, product
from typing import Any

from invariants.instance import Instance
from invariants.judge import Judgement, judge_run
from proofs_checks.paper.claim import Claim, Depth, Outcome, presuppose, require
from reference.algorithms.programs import program_for
from reference.model.events import Event
from reference.model.graph import Edge, Graph
from reference.model.network import Round
from reference.model.node import Program
from reference.model.parameters import Parameters

# Of an erratum: (the counterexample, whether the text failed on it, whether the repair held).
# Of a choice: (the scope, whether the open case arose in it, whether the reference's choice held).
Demonstration = tuple[str, bool, bool]
DEFAULTS = Parameters()


def erratum(
    id: str,
    section: str,
    literal: str,
    repair: str,
    code: str,
    show: Callable[[], Demonstration],
    label: str | None = None,
    paper: bool = False,
) -> Claim:
    def check(depth: Depth) -> Outcome:
        counterexample, literal_fails, repair_holds = show()
        presuppose(literal_fails, f"the literal reading did not fail: {counterexample}")
        require(repair_holds, f"the repair did not hold: {counterexample}")
        return Outcome("refuted", counterexample, {"counterexample": counterexample}, repair)

    return Claim(id, section, literal, code, "counterexample", check, label, paper)


def choice(id: str, section: str, statement: str, code: str, show: Callable[[], Demonstration]) -> Claim:
    def check(depth: Depth) -> Outcome:
        scope, arose, holds = show()
        require(holds, f"the reference's choice failed within: {scope}")
        presuppose(arose, f"the open case never arose within: {scope}")
        return Outcome("checked", scope)

    return Claim(id, section, statement, code, "exhaustive", check)


def graph_of(n: int, edges: Iterable[Edge] = ()) -> Graph:
    return Graph.ranked(n, [(u, v, 1) for u, v in edges])


def star(leaves: int) -> Graph:
    return graph_of(leaves + 1, [(0, leaf) for leaf in range(1, leaves + 1)])


def labelled_graphs(most_nodes: int) -> list[Graph]:
    """Every graph on the nodes 0 to n − 1, with unit weights, for each n from 1."""
    return [
        graph_of(n, compress(combinations(range(n), 2), present))
        for n in range(1, most_nodes + 1)
        for present in product((False, True), repeat=n * (n - 1) // 2)
    ]


PATH = graph_of(3, [(0, 1), (1, 2)])
TRIANGLE = graph_of(3, [(0, 1), (1, 2), (0, 2)])


def solved(problem: str, graph: Graph, parameters: Parameters = DEFAULTS) -> Judgement:
    return judge_run(problem, Instance(graph, parameters), program_for(problem))[0]


def solves(problem: str, graph: Graph) -> bool:
    return solved(problem, graph).verdict == "ok"


def simulated(n: int, program: Program[Any]) -> Judgement:
    return judge_run(None, Instance(graph_of(n)), program)[0]


def reports_of(problem: str, graph: Graph, kind: type[Event]) -> list[Any]:
    """The events of one type in a run of the reference, by round and then by node."""
    reports: list[Any] = []

    def listen(round: Round) -> None:
        reports.extend(event for _, event in round.reports.get(kind, ()))

    judge_run(problem, Instance(graph), program_for(problem), observers=[listen])
    return reports


def divides_by_zero(formula: Callable[[], float]) -> bool:
    try:
        formula()
    except ZeroDivisionError:
        return True
    return False
