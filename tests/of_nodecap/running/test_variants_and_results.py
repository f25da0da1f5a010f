"""A variant goes wherever the reference goes, and results show themselves briefly."""

import csv
import json
from pathlib import Path

import networkx as nx
import pytest
from helpers import greedy

import nodecap

MINE = """
import nodecap

async def slow(node):
    await node.sleep_until(101)
    return await nodecap.PAPERS_PROBLEMS["mis"].program(node)

async def everyone(node):
    return True

def nobody(graph, seed):
    return []

def always(own, lowest):
    return True

def crashes(own, lowest):
    raise KeyError
"""


@pytest.fixture(autouse=True)
def mine(in_a_directory_of_its_own):
    Path("mine.py").write_text(MINE)


@pytest.mark.parametrize(
    ("flag", "check"),
    [
        ("--variant mine.py:slow", None),
        ("--variant mine.py:everyone", "mis.independent"),
        ("--variant mine.py:nobody", "mis.maximal"),
        ("--replace mis_joins=mine.py:always", "mis.independent"),
        ("--replace mis_joins=mine.py:crashes", "run.crash"),
    ],
)
def test_run_and_report_take_a_variant(cli, flag, check):
    status, out, _ = cli(f"run mis path:5 {flag} --json")
    failed = [entry["name"] for entry in json.loads(out)["checks"] if not entry["ok"]]
    assert (status, failed) == ((1, [check]) if check else (0, []))
    assert cli(f"report mis path:5 {flag}")[0] == status and "mine.py:" in Path("run.html").read_text()


def test_a_stand_in_that_was_never_called_is_pointed_out(caplog):
    assert nodecap.solve("bfs", nx.path_graph(2), replace={"mis_joins": "mine.py:always"})
    assert "mis_joins was never called" in caplog.text


def test_a_variants_forest_may_have_pairs_that_are_no_edges():
    solution = nodecap.solve("mst", nx.path_graph(3), variant=lambda graph, seed: [(0, 2), (2, 2)])
    assert (solution.violation.check, solution.weight) == ("mst.forest", None)


def test_an_error_in_a_stand_in_still_passes_through_solve():
    with pytest.raises(KeyError):
        nodecap.solve("mis", nx.path_graph(2), replace={"mis_joins": "mine.py:crashes"})


@pytest.mark.slow
def test_a_sweep_has_the_variant_beside_the_reference_and_follows_its_edits(cli):
    def rounds():
        status, _, _ = cli("sweep mis --variant mine.py:slow --sizes 4 --arboricities 1 --plot p.svg")
        rows = list(csv.DictReader(Path("sweep.csv").read_text().splitlines()))
        assert status == 0 and [row["variant"] for row in rows] == ["", "mine.py:slow"]
        return [int(row["rounds"]) for row in rows]

    reference, slow = rounds()
    assert slow > reference + 90 and "mine.py:slow" in Path("p.svg").read_text()
    Path("sweep.csv").write_text(Path("sweep.csv").read_text().replace(f",{slow},", ",7,"))
    assert rounds() == [reference, 7]
    Path("mine.py").write_text(MINE.replace("101", "1"))
    assert rounds() == [reference, reference] and ",7," in Path("sweep.outdated-1.csv").read_text()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("sweep mis --variant mine.py:nobody", "no rounds"),
        ("sweep --variant mine.py:slow", "exactly that one"),
        ("run all path:2 --variant mine.py:slow", "in place of all"),
        ("run mis path:2 --variant mine.py:slow --engine sequential", "runs the twin"),
        ("run mis path:2 --variant mine.py:nobody --trace t", "a plain function"),
    ],
)
def test_where_a_variant_makes_no_sense(cli, command, cause):
    status, _, err = cli(command)
    assert status == 2 and cause in err


@pytest.mark.slow
def test_python_does_what_the_commands_do(cli):
    swept = nodecap.sweep("mis", replace={"mis_joins": lambda own, lowest: True}, sizes=[4], arboricities=[1])
    assert [row["verdict"] for row in swept.rows] == ["ok", "violated"] and not swept
    assert (
        nodecap.report("mis", nx.path_graph(3), "p.html", variant=greedy).html == Path("p.html").read_text()
    )
    assert list(nodecap.prove(["outdegree"]).claims) == json.loads(cli("prove outdegree --json")[1])["claims"]


def test_results_are_short_and_keep_text_as_text():
    graph = nx.relabel_nodes(nx.karate_club_graph(), {0: "<script>"})
    results = [
        nodecap.solve("mis", graph),
        nodecap.check("mis", graph, ["<script>" * 99]),
        nodecap.simulate(graph, nodecap.barrier),
        nodecap.info(graph),
        nodecap.fuzz("mis", greedy, cases=2),
        nodecap.sweep("mis", sizes=[4], arboricities=[1]),
        nodecap.report("mis", graph),
        nodecap.prove("chernoff"),
        nodecap.PAPERS_PROBLEMS["mis"],
    ]
    for result in results:
        assert len(repr(result)) < 160 and "<script>" not in result._repr_html_()
    assert "mis.independent" in results[0]._repr_html_() and "&lt;script&gt;" in results[2]._repr_html_()
