"""The orientation is used by its contract only if its very code is proved."""

from dataclasses import replace

import pytest
from helpers import plant

from proofs_checks.paper.verified import task_for
from proofs_checks.verify import proof
from proofs_checks.verify.interpreter.calls import Interpreter
from proofs_checks.verify.interpreter.shapes import outline
from proofs_checks.verify.six.proved import PROVED, fingerprint, untouched
from reference.algorithms import orientation
from reference.model import aggregates


def test_the_fingerprint_is_that_of_code_that_is_proved(monkeypatch):
    outlines, cut_return = [], Interpreter._cut_return
    stage, stored = PROVED[orientation.orient]

    def noting(self, *arguments):
        result = cut_return(self, *arguments)
        outlines.append((outline(result), outline(stage.example(self.context))))
        return result

    monkeypatch.setattr(Interpreter, "_cut_return", noting)
    result = proof.attempt(task_for("orientation"))
    proved = {obligation.name for obligation in result.obligations if obligation.status == "proved"}
    assert result.obstacle is None and result.always_ends
    assert {f"orient/ensures {condition.name}" for condition in stage.conditions} <= proved
    [(real, assumed)] = outlines
    assert real == assumed
    assert fingerprint(orientation.orient, {}) == stored, "it is proved, so put the new one into PROVED"


def test_a_proof_names_it_and_does_not_repeat_it():
    result = proof.attempt(task_for("bfs"))
    assert result.obstacle is None and not any("orient/" in o.name for o in result.obligations)
    assert any("`nodecap verify orientation` proves" in words for words in result.assumes)


@pytest.mark.parametrize(
    "touch",
    [
        lambda patch: plant(patch, "orientation", "own_id < neighbor", "own_id <= neighbor"),
        lambda patch: plant(patch, "aggregate_and_broadcast", "(node, MAX, (number,))", "(node, MAX, (0,))"),
        lambda patch: patch.setattr(orientation, "is_active", lambda degree, total, count: True),
        lambda patch: patch.setattr(orientation, "SUM", aggregates.MAX),
    ],
)
def test_an_edit_touches_it(monkeypatch, touch):
    assert untouched({}) and not untouched({orientation.points_to: max})
    touch(monkeypatch)
    assert not untouched({})


@pytest.mark.slow
def test_a_stand_in_that_is_wrong_far_away_is_not_hidden_by_the_contract():
    def points_to(own_id, neighbor, neighbor_is_active):
        return not neighbor_is_active or own_id % 4096 < neighbor % 4096

    result = proof.attempt(replace(task_for("mis"), replacements={orientation.points_to: points_to}))
    assert "orient/keeps" in result.obstacle
