import json
import re
from importlib import import_module

import pytest
from helpers import ROOT

from proofs_checks.paper import errata
from proofs_checks.paper.claim import Refuted, Undecided
from proofs_checks.paper.errata import algorithms
from proofs_checks.paper.errata.harness import choice, erratum
from reference.algorithms import find_min, identification, matching, mst, orientation
from reference.model.aggregates import SUM
from reference.model.parameters import Parameters
from reference.primitives import aggregate_and_broadcast, aggregation, butterfly, transfer, trees

FAULTS = {claim.id for claim in errata.CLAIMS if claim.method == "counterexample"}
CHOICES = {claim.id for claim in errata.CLAIMS} - FAULTS

identify, run_aggregation = identification.identify, aggregation.run_aggregation


async def zero_for_an_empty_group(*arguments):
    return await run_aggregation(*arguments) or {1: (0,)}


async def always(node, condition):
    return True


async def never(node, condition):
    return False


BREAKS = {
    "erratum-2": (orientation, "is_active", lambda degree, total, count: degree * count < 2 * total),
    "erratum-4": (identification, "identify", lambda *arguments: identify(*arguments[:-1])),
    "erratum-7": (Parameters, "palette_size", lambda self, bound: 3 * bound),
    "erratum-8": (find_min, "edge_key", lambda u, v, w, n: w * n * n - 1 - min(u, v) * n - max(u, v)),
    "erratum-9": (find_min, "anyone", always),
    "erratum-10": (mst, "merges", lambda own, other: True),
    "erratum-12": (find_min, "XOR", SUM),
    "erratum-13": (
        aggregation,
        "deliver",
        lambda node, letters, load: transfer.deliver(node, [(0, word) for _, word in letters], load),
    ),
    "erratum-16": (aggregation, "run_aggregation", zero_for_an_empty_group),
    "erratum-17": (matching, "anyone", never),
    "erratum-18": (
        aggregate_and_broadcast,
        "tree_position",
        lambda *arguments: butterfly.tree_position(*arguments)._replace(slack=0),
    ),
    "erratum-19": (transfer, "delivery_window", lambda load, log_n: -(-load // log_n)),
    "slip-halving": (Parameters, "first_step", lambda self, n, bound: (7, 7 * bound)),
    "slip-star": (
        import_module("reference.algorithms.broadcast_trees"),
        "set_up_trees",
        lambda node, shared, *_: trees.set_up_trees(node, shared, node.neighbors),
    ),
}


@pytest.mark.parametrize("id", sorted(CHOICES))
def test_a_choice_is_checked_and_fails_with_the_real_code(cli, monkeypatch, id):
    def result():
        status, out, _ = cli(f"prove {id} --json")
        [entry] = json.loads(out)["claims"]
        return status, entry["verdict"], entry["repair"]

    assert result() == (0, "checked", None)
    monkeypatch.setattr(*BREAKS[id])
    assert result() == (1, "refuted", None)


@pytest.mark.parametrize(("halves", "error"), [((False, True), Undecided), ((True, False), Refuted)])
def test_a_choice_must_arise_and_hold(halves, error):
    with pytest.raises(error):
        choice("c", "1", "statement", "code", lambda: ("scope", *halves)).check("quick")


def test_each_id_is_on_the_page_of_its_kind():
    def listed(page):
        text = (ROOT / f"docs/{page}.md").read_text()
        return set(re.findall(r"^\| `(erratum-\d+|slip-[\w-]+|gap-[\w-]+|chernoff)` \|", text, re.MULTILINE))

    assert (listed("errata"), listed("algorithms")) == (FAULTS, CHOICES)
    assert {f"erratum-{number}" for number in range(1, 20)} <= FAULTS | CHOICES


def test_the_reference_calls_only_faults_errata():
    source = "".join(path.read_text() for path in (ROOT / "reference").rglob("*.py"))
    assert {f"erratum-{number}" for number in re.findall(r"(?i)errat(?:um|a) (\d+)", source)} <= FAULTS


def test_polynomials_hide_only_an_aligned_cut():
    assert algorithms._vanishing_powers(range(8, 16)) == 7
    assert algorithms._vanishing_powers([*range(8, 15), 16]) == 1


@pytest.mark.parametrize(("halves", "error"), [((False, True), Undecided), ((True, False), Refuted)])
def test_an_erratum_needs_both_halves(halves, error):
    with pytest.raises(error):
        erratum("e", "1", "literal", "repair", "code", lambda: ("case", *halves)).check("quick")
