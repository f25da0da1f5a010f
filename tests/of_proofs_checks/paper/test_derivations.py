import json
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest
import z3
from helpers import ROOT, plant

from proofs_checks.paper import ledger
from proofs_checks.paper.analysis import algorithms, chances, delays, limits, primitives
from proofs_checks.paper.analysis import peeling as identification
from proofs_checks.paper.analysis.conditions import CONDITIONS, Condition
from proofs_checks.paper.analysis.derivation import Derivation, Derived, Inference
from proofs_checks.paper.analysis.differences import DIFFERENCES
from proofs_checks.paper.analysis.sums import sum_of_parts
from proofs_checks.paper.claim import Outcome, Refuted, Undecided
from proofs_checks.paper.errata import statements
from proofs_checks.paper.statistical import peeling

x, y = z3.Reals("x y")


def verdict_of(derivation):
    return Derived(derivation, lambda depth: Outcome("measured", "runs"))("quick").verdict


def test_the_ledger_has_no_cycle_and_every_premise_has_words():
    graph = nx.DiGraph((claim.id, premise) for claim in ledger.LEDGER for premise in claim.premises)
    outside = set(graph) - {claim.id for claim in ledger.LEDGER}
    assert nx.is_directed_acyclic_graph(graph) and outside == set(ledger.TAKEN_FOR_GRANTED)
    assert all(
        id.startswith(("fact:", "assumed:")) and words.endswith(".")
        for id, words in ledger.TAKEN_FOR_GRANTED.items()
    )


@pytest.mark.parametrize(
    ("premises", "decoy", "cause"),
    [
        ({"fact:a": [x <= y], "assumed:b": [y <= 2]}, x < 1, "does not follow"),
        ({"fact:a": [x <= y], "assumed:b": [y <= 1, y > 1]}, x < 1, "cannot be met"),
        ({"fact:a": [x <= y], "assumed:b": [y <= 1]}, x <= 2, "decoy holds"),
        (
            {"fact:a": [x <= y], "assumed:b": [y <= 1], "fact:c": [x >= 0]},
            x < 1,
            "does not need its premise fact:c",
        ),
        ({"assumed:b": [2 * x <= 2]}, x < 1, "in other words"),
    ],
)
def test_an_empty_or_wrong_derivation_is_undecided(premises, decoy, cause):
    sound = Inference("i", [], {"fact:a": [x <= y], "assumed:b": [y <= 1]}, x <= 1, x < 1)
    assert verdict_of(Derivation("", [sound])) == "derived"
    with pytest.raises(Undecided, match=cause):
        verdict_of(Derivation("", [replace(sound, premises=premises, decoy=decoy)]))


@pytest.mark.parametrize("step", [primitives.aggregation, algorithms.stage_2, algorithms.mis, algorithms.mst])
@pytest.mark.parametrize(("factor", "cause"), [(0.9, "does not follow"), (2.1, "decoy holds")])
def test_a_sum_has_nearly_the_least_constants(step, factor, cause):
    with pytest.raises(Undecided, match=cause):
        verdict_of(sum_of_parts(replace(step, limit=lambda g: factor * step.limit(g))))


@pytest.mark.parametrize(
    ("owner", "name", "weaker", "derivation"),
    [
        (limits, "groups_on_an_edge", lambda g, load: load + 7 * g.t, chances.edge_congestion),
        (limits, "high_nodes", lambda g: 2 * g.a + g.t, chances.high_nodes),
        (limits, "low_edges", lambda g: 2.1 * g.t / g.log_n, chances.low_edges),
        (limits, "mst_phases", lambda g: 5 * g.t, chances.mst_phases),
        (limits, "sketch_trials", lambda g: g.log_n + 36, identification.sketches),
        (
            delays,
            "enough_delays",
            lambda c, d, degree, paths, t: c + 2 * (t + paths + 4 * d),
            delays.random_rank,
        ),
        (identification, "_applies", lambda s, log_s, log_p: s >= 4, identification.lemma),
    ],
)
def test_a_bound_that_is_too_good_does_not_follow(monkeypatch, owner, name, weaker, derivation):
    monkeypatch.setattr(owner, name, weaker)
    with pytest.raises(Undecided, match="does not follow"):
        verdict_of(derivation())


def test_the_counted_claims_notice_a_wrong_count(monkeypatch):
    chains = statements._chains
    monkeypatch.setattr(statements, "_chains", lambda *arguments: 2 * chains(*arguments))
    monkeypatch.setattr(peeling, "failure_probability", lambda *arguments: 0.5)
    for name in ("delay-sequence-count", "peeling-failure-bound"):
        with pytest.raises(Refuted, match=r"above|exceeds"):
            ledger.select([name])[0].check("quick")


def test_the_gap_needs_the_references_large_k(cli, monkeypatch):
    [gap] = json.loads(cli("prove gap-random-rank --json")[1])["claims"]
    assert (gap["verdict"], gap["ok"]) == ("refuted", True) and "2,097,185 delays" in gap["scope"]
    plant(monkeypatch, "routing", "(8 << 2 * node.log_n)", "72")
    assert "undecided" in cli("prove gap-random-rank")[1]


def test_a_claim_shows_what_it_rests_on(cli):
    out = cli("prove gather")[1]
    for line in (
        "gather rests on",
        "── broadcast: Node 0",
        "── barrier-model: ",
        "── assumed:greedy-edges: A packet",
    ):
        assert out.count(line) == 1
    found = json.loads(cli("prove gather --list --premises --json")[1])
    ids = [claim["id"] for claim in found["claims"]]
    assert ids[0] == "gather" and set(ids[1:]) == {
        "aggregate-and-broadcast",
        "barrier-model",
        "broadcast",
        "delay-sequence",
    }
    assert (
        set(found["claims"][0]["premises"]) <= {*ids, *found["assumed"]}
        and "fact:chernoff" not in found["assumed"]
    )


def holding_only_if(words):
    return {claim.id for claim in ledger.LEDGER if words in [c.words for c in ledger.conditions(claim)]}


def test_a_condition_travels_until_it_is_discharged():
    assert holding_only_if("K ≥ 8C") == {"random-rank"}
    assert holding_only_if("W ≤ n²") == {"luck-sketches", "find-min", "mst"}
    of_few_groups = holding_only_if("C ≤ n² in each routing")
    assert of_few_groups >= {"routing", "combining", "aggregation", "aggregation-restated", "stage-2", "mis"}
    assert of_few_groups.isdisjoint({"tree-setup", "multicast", "stage-1", "mst"})


def test_a_new_condition_reaches_all_that_rests_on_its_entry(cli, monkeypatch):
    monkeypatch.setattr(ledger, "CONDITIONS", [Condition("it rains", ["delay-sequence"])])
    above = {claim.id for claim in ledger.LEDGER if "delay-sequence" in ledger.foundation([claim])}
    assert holding_only_if("it rains") == {"delay-sequence", *above} and "mis" in above
    [claim] = json.loads(cli("prove gather --json")[1])["claims"]
    assert claim["conditions"] == ["it rains"] and claim["scope"].endswith("It holds only if it rains")


def test_conditions_name_real_ids_and_no_conclusion_has_one_of_its_own():
    for condition in CONDITIONS:
        assert ledger.select(condition.entries) and set(condition.discharged_by) <= set(
            ledger.TAKEN_FOR_GRANTED
        )
    conclusions = [c.check.derivation.conclusion for c in ledger.LEDGER if isinstance(c.check, Derived)]
    assert [words for words in conclusions if re.search(r"\b(if|unless|provided|for every)\b", words)] == []


def test_each_derived_statement_was_compared_with_the_paper(cli):
    assert set(DIFFERENCES) == {c.id for c in ledger.LEDGER if c.paper and isinstance(c.check, Derived)}
    [claim] = json.loads(cli("prove delay-sequence-count --json")[1])["claims"]
    assert claim["scope"].endswith(f"Unlike in the paper, {claim['differs']}")


def test_the_manual_counts_the_proofs():
    stated = [c.check.derivation for c in ledger.LEDGER if c.paper and isinstance(c.check, Derived)]
    times = Counter(Counter(map(id, stated)).values())
    assert set(times) == {1, 2} and times[2] == 4
    text = " ".join((ROOT / "docs/claims.md").read_text().split())
    assert f"the arithmetic of {times.total()} proofs, four of which the paper states twice" in text


def test_a_user_is_told_which_modelling_steps_are_untested(cli):
    assert re.search(r"assumed:choices +untested +it is about", cli("prove delay-sequence-count")[1])
    steps = json.loads(cli("prove random-rank --list --json")[1])["modelling_steps"]
    assert steps["assumed:choices"]["readings"] == [] and steps["assumed:choices"]["untested"]
    assert steps["assumed:greedy-edges"]["readings"] and steps["assumed:greedy-edges"]["untested"] is None


def test_nothing_is_derived_from_what_failed(cli, monkeypatch):
    plant(monkeypatch, "routing", "return min(waiting)", "return max(waiting)")
    status, out, _ = cli("prove gather delay-sequence --json")
    found = [(claim["verdict"], claim["scope"][-14:]) for claim in json.loads(out)["claims"]]
    assert status == 1 and found[0] == ("undecided", "delay-sequence") and found[1][0] == "refuted"


@pytest.mark.slow
def test_two_jobs_find_what_one_does_and_see_the_callers_patches():
    script = """
import nodecap, os
from proofs_checks.paper import claim, ledger
from reference.algorithms import orientation
orientation.is_active = lambda degree, total, count: degree * count <= total
where = lambda depth: claim.Outcome("checked", str(os.getpid()))
ledger.LEDGER += tuple(claim.Claim(id, "", "", "", "", where) for id in "ab")
one, two = (nodecap.prove("half-leave", "gather", jobs=jobs).claims for jobs in (1, 2))
assert one == two and [entry["verdict"] for entry in one] == ["derived", "refuted"]
assert len({entry["scope"] for entry in nodecap.prove("a", "b", jobs=2).claims} - {str(os.getpid())}) == 2
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_bad_number_of_jobs_is_refused(cli):
    assert cli("prove half-leave --jobs 0")[0] == 2


def test_a_derivation_exports_its_queries(cli):
    assert cli("prove delay-sequence-count --export smt")[0] == 0
    answers = Counter()
    for path in Path("smt/delay-sequence-count").iterdir():
        solver = z3.Solver()
        solver.from_file(str(path))
        answers[path.suffixes[0], str(solver.check())] += 1
    assert answers == {(".proof", "unsat"): 2, (".witness", "sat"): 2, (".twin", "sat"): 2}
