import json
import re

import pytest
from helpers import plant

from proofs_checks.paper.models import barrier, logic, routing
from proofs_checks.paper.smt.obligation import z3_model
from proofs_checks.solvers import smt_lib

ROUTER, BARRIER = ("routing-model", "routing"), ("barrier-model", "aggregate_and_broadcast")

FAULTS = {
    "a level closes while its straight edge has packets": (
        *ROUTER, "(open_level, column) not in queues and ", "", "closes-an-empty-level"),
    "a level closes while its cross edge has packets": (
        *ROUTER, " and (open_level, across) not in queues", "", "closes-an-empty-level"),
    "a column returns without the last cross token": (
        *ROUTER, " and last in cross_tokens", "", "returns-with-both-tokens"),
    "a level closes without its cross token": (
        *ROUTER, "        if open_level in cross_tokens:", "        if open_level != last:",
        "closes-an-empty-level"),
    "a column sleeps with packets in its queues": (
        *ROUTER, "busy = queues or incoming or", "busy = incoming or", "edges-never-idle|idle"),
    "a packet overwrites one that waits": (
        *ROUTER, "_store(queues[edge], packet, combine)", "queues[edge][packet[GROUP]] = packet",
        "keep-their-inputs"),
    "a packet overwrites one that has arrived": (
        *ROUTER, "_store(arrived, packet, combine)", "arrived[packet[GROUP]] = packet",
        "the-last-level-keeps-all"),
    "a packet is combined with itself": (
        *ROUTER, "combine(held[VALUE], packet[VALUE])", "combine(held[VALUE], held[VALUE])", "keep"),
    "a new queue is forgotten": (
        *ROUTER, "                    queues[level, following] = queue\n", "", "keep-their-inputs"),
    "the barrier waits one round too long": (
        *BARRIER, "node.round + slack", "node.round + slack + 1", "waits-for"),
    "the barrier waits half its slack": (
        *BARRIER, "node.round + slack", "node.round + slack // 2", "waits-for-the-farthest"),
    "the barrier does not wait for its children": (
        *BARRIER, "missing = len(children)", "missing = 0", "waits-for-its-children"),
    "the barrier dawdles on its way up": (
        *BARRIER, "    word = () if", "    await node.sleep_until(node.round + 1)\n    word = () if",
        "waits-for-its-children"),
}  # fmt: skip


@pytest.mark.parametrize("fault", FAULTS)
def test_faulty_code_departs_from_its_model(cli, monkeypatch, fault):
    claim, module, text, replacement, rule = FAULTS[fault]
    plant(monkeypatch, module, text, replacement)
    status, out, _ = cli(f"prove {claim} --json")
    [entry] = json.loads(out)["claims"]
    assert (status, entry["verdict"]) == (1, "refuted") and re.search(rule, entry["scope"]), entry["scope"]


@pytest.mark.parametrize(
    ("model", "theorem"), [(routing, "no-deadlock"), (barrier, "keeps-all-leave-d-later")]
)
def test_the_premises_admit_a_step_that_changes_something(model, theorem):
    """A model that could only stand still would keep any invariant."""
    small = logic.Finite(n=4, d=2)
    before, after = small.state("", model.FIELDS), small.state("next_", model.FIELDS)
    ended = (before.done, after.done) if model is routing else (before.left, after.left)
    premises = model.theorems(small)[theorem].premises
    assert z3_model("step", smt_lib([*premises, small.no(ended[0](0)), ended[1](0)])) is not None
