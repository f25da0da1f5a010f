"""The page's data, and the page itself in headless Chromium."""

import os
import re
from pathlib import Path

import networkx as nx
import pytest
from helpers import ROOT, failure_of, sampled

import nodecap
from nodecap.reporting import drawing, load

HOSTILE = [
    "</script><script>document.title='hit'</script>",
    "<img src=x onerror=document.title='hit'>",
    "=1+1",
    "\x1b[31m",
]


def test_the_data_is_the_runs(page_data):
    data, solution = (
        page_data("matching florentine --seed 3"),
        nodecap.solve("matching", nx.florentine_families_graph(), 3),
    )
    labels = dict(data["nodes"])
    assert [(labels[u], labels[v]) for u, v in data["steps"][-1]["pairs"]] == solution.answer
    assert data["steps"][0]["problem"] == "orientation" and data["steps"][-2]["problem"] == "matching"
    assert max(data["load"]["peaks"]) == max(solution.stats.max_sent, solution.stats.max_received)
    assert not re.search(r"https?:|src=|href=|url\(", Path("run.html").read_text())


def test_spreading_packets_lie_on_their_trees(page_data):
    butterfly = page_data("mst petersen")["butterfly"]
    spreading = [frame for frame in butterfly["frames"] if frame["spreading"] and frame["packets"]]
    assert len(spreading) > 50
    for frame in spreading:
        assert all(packet in butterfly["trees"][frame["trees"]] for packet in frame["packets"])


def test_a_large_run_is_summarised(page_data, monkeypatch):
    monkeypatch.setattr(drawing, "MOST_NODES", 20)
    monkeypatch.setattr(drawing, "MOST_PHASES", 8)
    monkeypatch.setattr(load, "MOST_BARS", 10)
    data = page_data("bfs path:45")
    assert (len(data["nodes"]), data["stride"], data["butterfly"]["frames"]) == (20, 8, [])
    assert len(data["load"]["peaks"]) <= 10 and max(data["load"]["peaks"]) == max(
        data["stats"]["max_sent"], data["stats"]["max_received"]
    )
    assert "stats" not in page_data("bfs path:45 --engine sequential")


def test_bad_input_leaves_no_page(cli):
    Path("g").write_text("1 2")
    for arguments in (
        "mis",
        "mis missing",
        "nope g",
        "g",
        "mis g -o g",
        "mis g -o no/run.html",
        "mis g --seed -1",
    ):
        assert cli(f"report {arguments}")[0] == 2
    assert os.listdir() == ["g"]


@pytest.mark.parametrize("problem", sampled(nodecap.PROBLEMS, 3))
def test_every_step_of_every_problem_draws(show, problem):
    data, find = show(f"{problem} levels:2")
    assert len(find("#graph .node")) == 5 and find("#graph output")[0].text == "the answer"
    assert find("#graph .note")[0].text, "the problem has no legend"
    chosen = {"mst": 4, "bfs": 4, "orientation": 4, "matching": 1}.get(problem, 0)
    assert len(find("#graph .chosen, #graph .directed")) == chosen
    for _ in data["steps"]:
        find("#graph .back")[0].click()
    assert find("#graph output")[0].text == "the input" and not find("#graph .chosen")
    assert len(find("#checks tr")) == len(data["checks"]) + 1 and find("#load .bar") and find("#costs meter")

    before = find("#butterfly output")[0].text
    assert find("#butterfly .packet") and find("#butterfly .wire")
    find("#butterfly .next")[0].click()
    assert find("#butterfly output")[0].text != before


@pytest.mark.parametrize("graph", ["empty:0", "empty:1", "empty:3", "grid:30x30 --engine sequential"])
def test_the_smallest_and_largest_draw(show, graph):
    data, find = show(f"mis {graph}")
    assert len(find("#graph .node")) == min(data["n"], 400)


def test_a_users_problem_is_drawn_with_its_phases_and_inputs(show):
    data, find = show(f"{ROOT}/examples/components.py:components path:3")
    assert [step["states"] for step in data["steps"] if step["problem"] == "components"][:2] == [
        [0, 0, 1],
        [0, 0, 0],
    ]
    assert len({node.get_attribute("fill") for node in find("#graph .node")}) == 1
    _, find = show(f"{ROOT}/examples/nearest_depot.py:nearest_depot path:3")
    assert "(id 0, input " in find("#graph .node title")[0].get_attribute("textContent")


def test_labels_stay_text(show, browser):
    Path("<b>.csv").write_text("source,target\n" + "".join(f'"{label}",hub\n' for label in HOSTILE))
    _, find = show("mis '<b>.csv'")
    tips = [tip.get_attribute("textContent") for tip in find("#graph .node title")]
    assert browser.title == "mis on <b>.csv" and not find("img, b")
    assert all(any(tip.startswith(label.replace("\x1b", "\\x1b")) for tip in tips) for label in HOSTILE)


def test_a_counterexample_shows_its_witness(show):
    _, find = show(f"{ROOT}/tests/stored/case-1.json --saved")
    assert len(find("#graph .ring")) == 2 and len(find("#graph .edge.witness")) == 1
    assert "mis.independent" in find(".finding")[0].text and len(find('#graph .node[fill="#1565c0"]')) == 4


async def shouts(node):
    for _ in range(99 * len(node.neighbors)):
        node.send(0)
    return True


@pytest.mark.slow
def test_a_broken_limit_shows_in_the_load(show):
    _, find = show(f"mis {failure_of(nodecap.fuzz, 'mis', shouts, cases=3).counterexample.file} --saved")
    assert len(find("#load .over")) == len(find("#graph .ring")) == 1
