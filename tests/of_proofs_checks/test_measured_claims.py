import json

import pytest

from proofs_checks.claim import Refuted, Undecided
from proofs_checks.errata.harness import erratum
from proofs_checks.statistical import campaign, peeling
from proofs_checks.statistical.sample import Observation, random_forests, summarise
from reference.algorithms import mis
from reference.algorithms import peeling as real_peeling
from reference.model.parameters import Parameters
from reference.primitives import transfer


@pytest.mark.parametrize(
    ("case", "figure"), [((2, 4, 87), 4.3e-7), ((3, 4, 131), 2.5e-7), ((3, 4, 8), 0.032)]
)
def test_exact_failure_probabilities(case, figure):
    assert float(peeling.failure_probability(*case)) == pytest.approx(figure, rel=0.03)


def test_a_peeling_that_fails_too_often_is_noticed(monkeypatch):
    monkeypatch.setattr(
        real_peeling, "lone_red_edge", lambda own, blue: own[0] if own[1] == 1 > blue[1] else None
    )
    with pytest.raises(Refuted):
        peeling.real_rate_is_exact_rate("quick")


def test_a_slow_delivery_refutes_its_lemma(monkeypatch):
    monkeypatch.setattr(transfer, "delivery_window", lambda load, log_n: 3 * -(-load // log_n))
    monkeypatch.setattr(
        campaign, "_plan", lambda depth: [("orientation", random_forests, 31, 1, Parameters())]
    )
    monkeypatch.setattr(campaign, "_campaign", campaign._campaign.__wrapped__)
    with pytest.raises(Refuted, match="exceeds"):
        campaign.measure("@delivered", "the bound", "quick")


def test_a_failed_invariant_in_the_shared_runs_refutes_no_theorem(cli, monkeypatch):
    monkeypatch.setattr(mis, "mis_joins", lambda own, lowest: True)
    monkeypatch.setattr(campaign, "_plan", lambda depth: [("mis", random_forests, 9, 1, Parameters())])
    monkeypatch.setattr(campaign, "_campaign", campaign._campaign.__wrapped__)
    status, out, _ = cli("prove aggregation bfs --json")
    claims = json.loads(out)["claims"]
    assert status == 1 and [claim["verdict"] for claim in claims] == ["undecided"] * 2
    assert "mis.independent" in claims[0]["scope"]


@pytest.mark.parametrize(
    ("observations", "error"), [([], Undecided), ([Observation(0, 9, 1, 11, 10)], Refuted)]
)
def test_no_sample_or_an_excess_is_no_measurement(observations, error):
    with pytest.raises(error):
        summarise(observations, "the bound")


@pytest.mark.parametrize(("halves", "error"), [((False, True), Undecided), ((True, False), Refuted)])
def test_an_erratum_needs_both_halves(halves, error):
    with pytest.raises(error):
        erratum("e", "1", "literal", "repair", "code", lambda: ("case", *halves)).check("quick")
