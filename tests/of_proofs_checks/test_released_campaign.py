"""The released measurement against the looser limits, which the ledger no longer uses."""

import pytest
from helpers import plant

from proofs_checks.claim import Refuted, Undecided
from proofs_checks.statistical import campaign
from proofs_checks.statistical.sample import random_forests, ring_of_hubs, summarise
from reference.model.parameters import Parameters

TURNED_DOWN = Parameters(first_step_hashes=1, first_step_trials=1)


@pytest.fixture(autouse=True)
def a_small_plan(monkeypatch):
    plan = [("orientation", ring_of_hubs, 31, 1, TURNED_DOWN), ("mis", random_forests, 9, 1, Parameters())]
    monkeypatch.setattr(campaign, "_plan", lambda depth: plan)
    monkeypatch.setattr(campaign, "_campaign", campaign._campaign.__wrapped__)


def test_it_measures_and_notices_a_slow_delivery(monkeypatch):
    assert campaign.measure("@delivered", "the bound", "quick").details["runs"] == 2
    plant(monkeypatch, "transfer", "max(1, -(-load // log_n))", "3 * max(1, -(-load // log_n))")
    with pytest.raises(Refuted, match="exceeds"):
        campaign.measure("@delivered", "the bound", "quick")


def test_a_failed_invariant_or_no_sample_is_no_measurement(monkeypatch):
    plant(monkeypatch, "mis", "lowest is None or own < lowest", "True")
    with pytest.raises(Undecided, match=r"mis\.independent"):
        campaign.measure("Aggregated", "the bound", "quick")
    with pytest.raises(Undecided):
        summarise([], "the bound")
