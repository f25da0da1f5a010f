import html
import json
import re
import runpy
from collections import Counter
from itertools import takewhile
from pathlib import Path

import pytest
import z3
from helpers import ROOT

from nodecap import PROBLEMS
from nodecap.cli.prove import markdown_table
from nodecap.cli.prove_summary import summary
from nodecap.proving import api
from proofs_checks.paper import ledger
from proofs_checks.paper.claim import Undecided
from proofs_checks.paper.smt import obligation
from proofs_checks.paper.smt.obligation import Obligation, Proof
from proofs_checks.paper.smt.rules import is_true, result_of
from reference.algorithms import coloring, find_min, matching, mis, mst, orientation, peeling
from reference.model import aggregates
from reference.model.parameters import Parameters
from reference.primitives import (
    aggregate_and_broadcast,
    aggregation,
    broadcast,
    butterfly,
    gather,
    many_groups,
    multi_aggregation,
    multicast,
    routing,
)

LABELS = """
lem:generalChernoffBound thm:aggregateAndBroadcast thm:aggregationProblem thm:treesetup thm:multicastProblem
thm:multiaggregationProblem lemma:Sketch lem:orientationHighLevel lem:collision lem:orientationPhase
lem:step1fail lem:step2 lem:stage1 lem:highdeg lem:lowdeg lem:stage2 lem:stage3 thm:orientation
lem:broadcasttrees cor:broadmultiaggregation thm:sssp thm:coloringAlgorithm thm:conversion1 cor:conversion2
lem:preprocessing thm:combining1 rr_le1 rr_le2 lem:postprocessing thm:multiAggregation
"""
# The paper's statements that have no LaTeX label.
UNLABELLED = """
mst orientation-capacity mis matching combining aggregation-restated tree-setup-restated multicast-restated
"""


def assert_each_modelling_step_is_tested_or_marked(found):
    read = {quantity for claim in found["claims"] for quantity in claim["details"].get("quantities", ())}
    assert set(found["modelling_steps"]) == {id for id in found["assumed"] if id.startswith("assumed:")}
    for id, step in found["modelling_steps"].items():
        assert step["readings"] or step["untested"], id
        assert set(step["readings"]) <= read, f"{id} names a reading that no quick run has"


@pytest.mark.slow
def test_the_quick_ledger_holds_and_the_manual_shows_it(cli):
    status, out, _ = cli("prove --json")
    claims = json.loads(out)["claims"]
    assert [(claim["id"], claim["scope"]) for claim in claims if not claim["ok"]] == [] and status == 0
    assert Counter(claim["label"] for claim in claims if claim["label"]) == Counter(LABELS.split())
    ids = {claim["id"] for claim in claims}
    assert len(ids) == len(claims)
    assert ids >= {kind + problem for kind in ("", "atlas-", "twin-") for problem in PROBLEMS}
    assert {claim["method"] for claim in claims if claim["verdict"] == "proved"} == {"SMT", "verify", "model"}
    verified = [claim["details"] for claim in claims if claim["method"] == "verify"]
    assert len(verified) == 7 and all(details["real_runs"]["steps"] >= 7 for details in verified)
    worst = {claim["id"]: claim["scope"][-6:] for claim in claims if claim["id"].startswith("all-coins")}
    assert worst == {"all-coins-mis": "1.8000", "all-coins-matching": "1.7290"}
    assert all("coroutine" in claim["scope"] for claim in claims if claim["method"] == "SMT")
    manual = (ROOT / "docs/claims.md").read_text()
    assert markdown_table([claim for claim in claims if claim["paper"]]) in manual, (
        "paste the rows of the paper's statements from `nodecap prove --markdown` into docs/claims.md"
    )
    assert f"statements: {api.tally([claim['verdict'] for claim in claims if claim['paper']])}." in manual
    assert [claim["id"] for claim in claims if "could not have refuted" in claim["scope"]] == []
    found = json.loads(out)
    assert_each_modelling_step_is_tested_or_marked(found)
    lines = list(summary(api.Proofs(claims, "quick", found["assumed"], found["modelling_steps"])))
    assert len(lines) <= 20 and max(map(len, lines)) <= 100
    assert sum(int(line.split()[0]) for line in lines[: lines.index("")]) == len(claims)

    graph, picture = (
        runpy.run_path(str(ROOT / "docs/draw_claims.py"))["shown"](claims),
        (ROOT / "docs/claims.svg").read_text(),
    )
    drawn = re.findall(r'class="(?:edge|node (\w+))">\n<title>(.*)</title>', html.unescape(picture))
    arrows = {("", f"{premise}->{id}") for premise, id in graph.edges}
    assert set(drawn) == arrows | {(verdict, id) for id, verdict in graph.nodes("verdict")}, (
        "run docs/draw_claims.py"
    )


def test_the_papers_statements_are_flagged_and_tallied(cli):
    claims = json.loads(cli("prove --list --json")[1])["claims"]
    assert {claim["id"] for claim in claims if claim["paper"] and not claim["label"]} == set(
        UNLABELLED.split()
    )
    assert all(claim["paper"] is True for claim in claims if claim["label"])
    assert sum(claim["paper"] for claim in claims) == 38
    tally = "Of 2 of the paper's 38 statements: 0 proved, 1 derived, 0 checked, 0 measured, 1 refuted\n"
    assert cli("prove chernoff rr_le2 half-leave")[1].endswith(tally)
    assert "statements" not in cli("prove half-leave")[1]


def only_these(monkeypatch, *ids):
    monkeypatch.setattr(ledger, "LEDGER", ledger.select(ids))


def test_the_whole_ledger_gets_a_summary_and_its_scopes_on_request(cli, monkeypatch):
    only_these(monkeypatch, "half-leave", "chernoff", "delay-sequence-count")
    status, out, _ = cli("prove --jobs 1")
    assert status == 0 and re.findall(r"^ +(\d) (\w+)", out, re.M) == [
        ("1", "proved"),
        ("1", "derived"),
        ("1", "refuted"),
    ]
    assert "Of 3 claims at the depth quick, none failed." in out and "Derived is not proved" in out
    assert "any degrees" not in out and "any degrees" in cli("prove --jobs 1 --verbose")[1]


def test_the_summary_shows_a_failure_in_full(cli, monkeypatch):
    only_these(monkeypatch, "half-leave", "palette")
    monkeypatch.setattr(orientation, "is_active", lambda degree, total, count: degree * count <= total)
    status, out, _ = cli("prove --jobs 1")
    [claim] = json.loads(cli("prove half-leave --json")[1])["claims"]
    assert status == 1 and "1 proved" in out and "1 FAILED: half-leave." in out
    assert f"half-leave is refuted. {claim['statement']} {claim['scope']}" in " ".join(out.split())


def one_wave(own, blue, trials_of):
    found = {peeling.lone_red_edge(cell, blue.get(trial, peeling.EMPTY)) for trial, cell in own.items()}
    return peeling.Peeled(list(found - {None}), True)


RARE = (1_234_567_890,)


def with_arguments(step, change):
    """`change` gets those after the node."""
    return lambda node, *arguments: step(node, *change(*arguments))


def without_the_rare_payload(trees, payloads):
    return trees, {tag: payload for tag, payload in payloads.items() if payload != RARE}


def without_the_rare_packet(packets, *others):
    return [packet for packet in packets if packet[routing.VALUE] != RARE], *others


# By what goes wrong: the module or class, its attribute, what replaces that, and the claim to be refuted.
BREAKS = {
    "several red edges pass for one": (
        peeling, "lone_red_edge", lambda own, blue: own[0] ^ blue[0] if own[1] > blue[1] else None,
        "peeling-lone-edge"),
    "edges are joined by or": (
        peeling, "with_edge", lambda cell, edge: (cell[0] | edge, cell[1] + 1), "peeling-lone-edge-whole"),
    "a peeled edge stays in the xor": (
        peeling, "without_edge", lambda cell, edge: (cell[0], cell[1] - 1), "peeling-step"),
    "peeling stops after one wave": (peeling, "peel", one_wave, "peeling-stops"),
    "a packet flips the wrong bits": (
        butterfly, "next_column", lambda column, level, to: column ^ (to & (1 << level)), "butterfly-paths"),
    "a packet never leaves its column": (
        routing, "next_column", lambda column, level, to: column, "routing-placements"),
    "the barrier has no slack": (
        aggregate_and_broadcast, "tree_position", lambda *a: butterfly.tree_position(*a)._replace(slack=0),
        "barrier-patterns"),
    "one value passes for none": (
        aggregate_and_broadcast, "run_aggregate_and_broadcast",
        with_arguments(
            aggregate_and_broadcast.run_aggregate_and_broadcast, lambda f, x: (f, None if x == RARE else x)),
        "all-values-aggregate-and-broadcast"),
    "one item ends a broadcast": (
        broadcast, "run_broadcast",
        with_arguments(broadcast.run_broadcast, lambda items: [list(takewhile(RARE.__ne__, items))]),
        "all-values-broadcast"),
    "one item is not gathered": (
        gather, "combine_packets", with_arguments(routing.combine_packets, without_the_rare_packet),
        "all-values-gather-and-broadcast"),
    "one aggregate is not delivered": (
        aggregation, "deliver",
        with_arguments(aggregation.deliver, lambda mail, most: ([m for m in mail if m[1][1:] != RARE], most)),
        "all-values-aggregation"),
    "one payload is lost among the repeats": (
        multicast, "combine_packets", with_arguments(routing.combine_packets, without_the_rare_packet),
        "all-values-multicast"),
    "one payload does not reach the leaves": (
        multi_aggregation, "spread_to_leaves",
        with_arguments(multicast.spread_to_leaves, lambda trees, x: (trees, None if x == RARE else x)),
        "all-values-multi-aggregation"),
    "one of many payloads is not spread": (
        many_groups, "spread_packets", with_arguments(routing.spread_packets, without_the_rare_packet),
        "all-values-multicast-many"),
    "one of many payloads is not aggregated": (
        many_groups, "_spread_many", with_arguments(many_groups._spread_many, without_the_rare_payload),
        "all-values-multi-aggregation-many"),
    "the sum subtracts": (
        aggregates, "SUM", aggregates.AggregateFunction("sum", lambda a, b: (a[0] - b[0], a[1])),
        "distributive-functions"),
    "a sketch reads two edges only": (
        find_min, "range_parity", lambda edges, low, high: edges[0][1] ^ edges[1][1], "parity-sketch"),
    "an edge's key depends on its direction": (
        find_min, "edge_key", lambda u, v, weight, n: (weight * n + u) * n + v, "edge-keys"),
    "tails join tails": (mst, "merges", lambda own, other: not own, "heads-and-tails"),
    "only nodes of at most average degree are active": (
        orientation, "is_active", lambda degree, total, count: degree * count <= total, "half-leave"),
    "a node of one huge degree is never active": (
        orientation, "is_active", lambda own, total, count: own * count <= 2 * total and own != 10**30,
        "half-leave"),
    "every edge points both ways": (
        orientation, "points_to", lambda own, neighbor, is_active: True, "outdegree"),
    "tied ranks both join": (mis, "mis_joins", lambda own, lowest: own[0] <= lowest[0], "mis-safety"),
    "a node with no rival never joins": (
        mis, "mis_joins", lambda own, lowest: lowest is not None and own < lowest, "mis-safety"),
    "every node joins": (mis, "mis_joins", lambda own, lowest: True, "atlas-mis"),
    "a proposal is a match": (matching, "matching_partner", lambda to, by: to, "matching-safety"),
    "a colour is compared with one neighbour's": (
        coloring, "keeps_color", lambda drawn, others: drawn != others[0], "coloring-safety"),
    "an unanswered proposal is a match": (
        matching, "matching_partner", lambda to, by: to if to in by or not by else None, "matching-safety"),
    "a node takes a proposal that it did not return": (
        matching, "matching_partner", lambda to, by: by[0] if by and (to is None or to == by[0]) else None,
        "matching-safety"),
    "only a node with no rival joins": (
        mis, "mis_joins", lambda own, lowest: lowest is None, "all-coins-mis"),
    "tied ranks join together under some coins": (
        mis, "mis_joins", lambda own, lowest: lowest is None or own[0] <= lowest[0], "all-coins-mis"),
    "a proposal is a match under some coins": (
        matching, "matching_partner", lambda to, by: to, "all-coins-matching"),
    "a node with two proposals stays unmatched": (
        matching, "matching_partner", lambda to, by: to if [to] == by else None, "all-coins-matching"),
    "a palette loses two colours at most": (
        coloring, "narrow_palette", lambda palette, taken: [c for c in palette if c not in taken[:2]],
        "coloring-safety"),
    "no red edge is ever found": (peeling, "lone_red_edge", lambda own, blue: None, "peeling-lone-edge"),
    "the palette has no room to spare": (
        Parameters, "palette_size", lambda self, bound: 2 * bound, "palette"),
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("fault", BREAKS)
def test_breaking_the_real_code_fails_prove(cli, monkeypatch, fault):
    owner, name, broken, claim = BREAKS[fault]
    monkeypatch.setattr(owner, name, broken)
    status, out, _ = cli(f"prove {claim} --json")
    assert (status, json.loads(out)["claims"][0]["verdict"]) == (1, "refuted")


@pytest.mark.slow
def test_a_program_that_is_not_proved_and_does_not_fail_is_undecided(cli, monkeypatch):
    monkeypatch.setattr(orientation, "is_active", lambda degree, total, count: degree * count <= 3 * total)
    status, out, _ = cli("prove outdegree")
    assert status == 1 and "undecided" in out and "active-degree" in out


@pytest.mark.parametrize(
    ("is_sent", "cause"),
    [
        (lambda x: str(x) != "1234", "leaves out"),
        (lambda x: type(x) is int, "only a run with unknown numbers"),
    ],
)
def test_a_primitive_that_is_not_followed_on_all_values_is_undecided(monkeypatch, is_sent, cause):
    step = with_arguments(broadcast.run_broadcast, lambda items: [[x for x in items if is_sent(*x)]])
    monkeypatch.setattr(broadcast, "run_broadcast", step)
    with pytest.raises(Undecided, match=cause):
        ledger.select(["all-values-broadcast"])[0].check("quick")


def test_vacuous_premises_and_a_sound_decoy_are_refused():
    x = z3.Int("x")
    for flawed, cause in (
        (Obligation("o", [x > 0, x < 0], x == 7, decoy_premises=[]), "cannot be met"),
        (Obligation("o", [x > 1], x > 0, decoy_goal=x >= 0), "decoy holds"),
    ):
        with pytest.raises(Undecided, match=cause):
            Proof("", lambda flawed=flawed: [flawed])("quick")


@pytest.mark.parametrize(
    ("owner", "name", "broken", "claim"),
    [
        (mis, "mis_joins", lambda own, lowest: True, "twin-mis"),
        (routing, "next_column", lambda column, level, to: column, "delay-sequence"),
        (Parameters, "capacity", lambda self, n: 1, "k-machine-conversion"),
    ],
)
def test_a_run_that_fails_for_another_reason_refutes_nothing(cli, monkeypatch, owner, name, broken, claim):
    monkeypatch.setattr(owner, name, broken)
    status, out, _ = cli(f"prove {claim} --json")
    [entry] = json.loads(out)["claims"]
    assert (status, entry["verdict"]) == (1, "undecided") and "the check raised" not in entry["scope"]


def test_a_spent_resource_limit_is_undecided(cli, monkeypatch):
    monkeypatch.setattr(obligation, "Z3_RESOURCES", 200)
    status, out, _ = cli("prove peeling-stops-whole")
    assert status == 1 and "undecided" in out


def test_the_second_solver_can_disagree(monkeypatch):
    pytest.importorskip("cvc5")
    assert obligation.cvc5_answer(obligation.smt_lib([z3.Int("x") > 0]), 1000) == "sat"
    monkeypatch.setattr(obligation, "cvc5_answer", lambda query, resources: "sat")
    with pytest.raises(Undecided, match="cvc5 sat"):
        ledger.select(["half-leave"])[0].check("quick")


def test_exported_queries_stand_alone(cli):
    assert cli("prove half-leave --export smt")[0] == 0
    answers = Counter()
    for path in Path("smt/half-leave").iterdir():
        solver = z3.Solver()
        solver.from_file(str(path))
        answers[path.suffixes[0], str(solver.check())] += 1
    assert answers == {(".proof", "unsat"): 3, (".witness", "sat"): 3, (".twin", "sat"): 3}


def test_a_rules_formula_agrees_with_python():
    pairs = [(a, b) for a in range(2) for b in range(2)]
    for left in pairs:
        for right in pairs:
            terms = result_of(min, tuple(map(z3.IntVal, left)), tuple(map(z3.IntVal, right)))
            assert tuple(z3.simplify(term).as_long() for term in terms) == min(left, right)


def test_a_rules_formula_holds_for_ints_of_any_size_and_compares_bit_vectors_as_numbers():
    x, y, a, b = *z3.Ints("x y"), *z3.BitVecs("a b", 2)
    for formula, meaning in (
        (is_true(lambda x, y: x * y - 0 * x > 10**100 or x == -7, x, y), z3.Or(x * y > 10**100, x == -7)),
        (is_true(lambda a, b: a + b > 4, a, b), z3.BV2Int(a) + z3.BV2Int(b) > 4),
        (is_true(lambda a, b: a ^ b < b, a, b), z3.ULT(a ^ b, b)),
    ):
        assert z3.Solver().check(formula != meaning) == z3.unsat


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (lambda x: str(x) != "1234", "leaves out"),
        (lambda x: x < 2.5, "leaves out"),
        (lambda x: x // 2 == 99, "has no formula"),
        (lambda x: type(x) is int, "goes otherwise"),
    ],
)
def test_a_rule_that_is_not_followed_on_all_values_is_undecided(rule, cause):
    with pytest.raises(Undecided, match=cause):
        is_true(rule, z3.Int("x"))


def test_listing_and_bad_names(cli):
    assert re.search(r"delay-sequence +rr_le1", cli("prove --list")[1])
    assert [cli(f"prove {words}")[0] for words in ("nonsense", "--depth x")] == [2, 2]
