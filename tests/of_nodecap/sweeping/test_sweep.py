import csv
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from helpers import ROOT, wait_for

import nodecap
from nodecap.sweeping.direct import direct_mis
from nodecap.sweeping.measurement import measure
from nodecap.sweeping.methods import METHODS
from nodecap.sweeping.table import read_results
from nodecap.variants.runner import Runner

SWEEP = "sweep mis bfs --families forests,star --sizes 7,16 --arboricities 1,4 --seeds 0,1"


def rows(path="sweep.csv"):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_a_sweep_has_a_row_for_each_point_and_a_plot(cli):
    status, out, _ = cli(f"{SWEEP} --jobs 2 --plot p.png --json")
    assert (status, json.loads(out)["runs"], len(rows())) == (0, 20, 20)
    assert all(row["arboricity"] == row["a"] for row in rows() if row["family"] == "forests")
    assert {row["bound"] for row in rows() if (row["problem"], row["n"], row["a"]) == ("mis", "16", "4")} == {
        "32"
    }
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_an_interrupted_sweep_goes_on(cli):
    process = subprocess.Popen([sys.executable, "-m", "nodecap", *SWEEP.split(), "--sizes", "7,16,2000"])
    wait_for(lambda: Path("sweep.csv").exists() and rows())
    process.send_signal(signal.SIGKILL)
    process.wait()
    # A row that is there is not run again, so this mark survives.
    first = rows()[0]
    Path("sweep.csv").write_text(
        Path("sweep.csv").read_text().replace(f",{first['messages']},", ",123456789,", 1)
    )
    assert cli(SWEEP)[0] == cli(f"{SWEEP} -o whole.csv")[0] == 0
    assert [row for row in rows() if row not in rows("whole.csv")] == [{**first, "messages": "123456789"}]
    assert len(rows()) == 20


def test_other_constants_are_other_rows_and_a_failure_is_reported(cli):
    assert cli("sweep mis --sizes 40 --arboricities 4")[0] == 0
    status, out, _ = cli("sweep mis --sizes 40 --arboricities 4 --set capacity_factor=1")
    assert status == 1 and "violated" in out and [row["verdict"] for row in rows()] == ["ok", "violated"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("nope", "no problem"),
        ("--families stars", "no family"),
        ("--sizes 1,x", "whole numbers"),
        ("--sizes 4 --arboricities 3", "nothing to run"),
        ("--plot p.gif", ".png"),
        ("-o mine.csv", "left as it is"),
        ("-o no/s.csv", "no/s.csv"),
    ],
)
def test_bad_input_costs_no_file(cli, arguments, cause):
    Path("mine.csv").write_text("a,b\n")
    status, _, err = cli(f"sweep {arguments}")
    assert status == 2 and cause in err and Path("mine.csv").read_text() == "a,b\n"


def test_talking_directly_gives_the_same_set_in_n_over_capacity_rounds():
    star = nx.star_graph(200)
    run = nodecap.simulate(star, direct_mis, 5)
    assert [u for u in star if run.outputs[u]] == nodecap.solve("mis", star, 5, "sequential").answer
    assert run.stats.by_primitive()["direct"].rounds == 2 * 2 * -(-201 // 64) and run.stats.max_received == 64


@pytest.mark.slow
def test_the_published_sweep_is_what_the_code_gives(cli):
    published = read_results(str(ROOT / "docs/table-1.csv"))
    small = [
        point for point in published if point.n <= 16 and point.a <= 2 and point.problem != "mst-unpacked"
    ]
    assert len(small) > 10 and all(
        measure(point, Runner(nodecap.PAPERS_PROBLEMS[METHODS[point.problem].problem]))._replace(
            version="unknown"
        )
        == published[point]
        for point in small
    )
    shutil.copy(ROOT / "docs/table-1.csv", "sweep.csv")
    summary = json.loads(cli("sweep mis --sizes 16 --arboricities 1 --json --plot p.svg")[1])["constants"]
    page = (ROOT / "docs/sweeps.md").read_text()
    for row in summary:
        assert "| {:,}–{:,} |".format(*row["constant"]) in page


@pytest.mark.parametrize(
    ("name", "family", "seed"),
    [("forests:20:3", "forests", 0), ("forests:20:3:7", "forests", 7), ("clique:20", "clique", 0)],
)
def test_a_name_is_the_same_graph_here_as_elsewhere(name, family, seed):
    def check(graph, answer):
        edges = {(int(u), int(v), w) for u, v, w in nodecap.read_graph(name).edges(data="weight")}
        same = {(min(u, v), max(u, v), w) for u, v, w in edges} == set(graph.edges(data="weight"))
        return None if same or (family == "clique" and len(graph.edges) == len(edges)) else "another graph"

    async def idle(node):
        return None

    assert nodecap.sweep(
        nodecap.Problem("p", idle, check), families=family, sizes=[20], arboricities=[3], seeds=[seed]
    )


def test_a_row_of_a_clique_with_a_tail_is_set_aside(cli):
    cli(command := "sweep mis --families clique --sizes 5")
    Path("sweep.csv").write_text(old := Path("sweep.csv").read_text().replace(",,10,", ",,7,"))
    cli(command)
    assert ",,10," in Path("sweep.csv").read_text() and Path("sweep.outdated-1.csv").read_text() == old
