"""Every claim that real runs bear on is refuted by a fault in the code that it is about."""

import json
import re

import pytest
from helpers import plant, sampled

from proofs_checks.paper import k_machine
from proofs_checks.paper.analysis.derivation import Derived
from proofs_checks.paper.claim import Refuted, Undecided
from proofs_checks.paper.ledger import LEDGER, decide, select
from proofs_checks.paper.statistical import peeling, samples
from proofs_checks.paper.statistical.readings import Evidence, Reading, judged


def before(line, added):
    """An edit that puts a statement before a line."""
    return line, f"{line[: len(line) - len(line.lstrip())]}{added}\n{line}"


def idling(line, rounds="node.n"):
    return before(line, f"await node.sleep_until(node.round + {rounds})")


WEAK_FIRST_STEP = (
    "parameters",
    "return self.first_step_hashes or c, self.first_step_trials or buckets",
    "return 1, 1",
)
SAME_FUNCTIONS = (
    "shared_randomness",
    "_pseudorandom(self.key, i))",
    "_pseudorandom(self.key, first))",
)

# By what goes wrong: the claims, the module, its text, what replaces that, and words of the counterexample.
FAULTS = {
    "aggregate-and-broadcast idles first": (
        "aggregate-and-broadcast", "aggregate_and_broadcast", *idling("    total = None if value"),
        "differs"),
    "aggregate-and-broadcast idles outside its own account": (
        "aggregate-and-broadcast", "aggregate_and_broadcast", *idling("    return result", 1), "the program"),
    "aggregation idles before it delivers": (
        "aggregation aggregation-restated", "aggregation", *idling("    delivered = await", 1), "in no part"),
    "tree set-up has a barrier too many": (
        "tree-setup tree-setup-restated", "trees",
        *before("    return MulticastTrees(", "await barrier_with_a_flag(node, False)"), "calls"),
    "multicast waits twice its own time": (
        "multicast multicast-restated", "multicast",
        "        received = await node.step(run_multicast)(node, trees, payload, max_groups)\n",
        "        received = await node.step(run_multicast)(node, trees, payload, max_groups)\n"
        "        await node.sleep_until(node.round + 2 * (node.round - call[0]))\n", "in no part"),
    "multi-aggregation declares n targets": (
        "multi-aggregation multi-aggregation-restated", "multi_aggregation", "max_targets=1",
        "max_targets=node.n", "postprocessing"),
    "multi-aggregation idles at its end": (
        "neighbor-aggregation", "multi_aggregation", *idling("    return results.get(0)"), "in no part"),
    "broadcast sends every third round": (
        "broadcast", "broadcast", "node.sleep_until(node.round + 1)", "node.sleep_until(node.round + 3)",
        "differs"),
    "the hash broadcast waits three times as long": (
        "hash-broadcast", "shared_randomness", "len(batches) - 1 +", "3 * len(batches) +", "differs"),
    "gather idles before it broadcasts": (
        "gather", "gather", *idling("    items = await broadcast("), "in no part"),
    "find-min searches three times as long": (
        "find-min", "find_min", "range(high.bit_length())", "range(3 * high.bit_length())",
        "calls of multicast"),
    "the mst idles at its end": ("mst", "mst", *idling("    return sorted(marks)"), "mst: rounds in no part"),
    "the mst shows heads only every third phase": (
        "mst", "mst", 'node.coin("mst", phase) % 2,', 'node.coin("mst", phase) % 2 * (phase % 3 == 0),',
        "phases"),
    "too few nodes become active": (
        "orientation-phases", "orientation", "<= 2 * degree_sum", "<= degree_sum // 2 + node_count",
        "few-wait"),
    "the orientation idles at its end": (
        "orientation", "orientation", *idling("    node.emit(Oriented("), "in no part"),
    "an orientation phase idles": (
        "orientation-phase", "orientation", *idling("                red = active_neighbors = "),
        "in no part"),
    "stage 1 declares n targets": (
        "stage-1", "orientation", "for v in out_neighbors or ()})", "for v in out_neighbors or ()}, node.n)",
        "targets"),
    "stage 2 declares three times its targets": (
        "stage-2", "identification", "max_targets=trials", "max_targets=3 * trials",
        "targets of aggregation"),
    "stage 3 takes one round more": (
        "stage-3", "active_neighbors", "+ phase_degree_bound + 1", "+ phase_degree_bound + 2", "differs"),
    "the first step has one trial": ("first-step", *WEAK_FIRST_STEP, "unknown red edges"),
    "every rank of the mis is zero": (
        "mis", "randomness", "max(0, WORD_BITS - 4 * log_n(n))", "WORD_BITS", "close limit"),
    "bfs idles by its source": ("bfs", "bfs", *idling("    phase = 0", "source"), "in no part"),
    "bfs idles where it did not reach": (
        "bfs", "bfs", *idling("    return visit", "(visit is None)"), "in no part"),
    "an edge's round follows its meeting node": (
        "orientation-capacity", "active_neighbors", "meeting_round(edge)", "meeting_node(edge)",
        "meeting places"),
    "an edge's trials are consecutive": (
        "luck-identification", "identification", "h(edge) % trials: None for h in functions",
        "(functions[0](edge) + i) % trials: None for i in range(hashes)", "two edges share"),
    "each draw has the same coefficients": (
        "luck-sketches", "shared_randomness", '"coefficient", index)', '"coefficient", index - first)',
        "drawn before"),
    "the polynomials are only pairwise independent": (
        "hash-broadcast", "shared_randomness", "independence = 2 * node.log_n", "independence = 2",
        "of a function"),
    "a group's root is not random": (
        "aggregation", "routing", "), group, destination,", "), group, group % column_count(node.n),",
        "congestion|roots"),
    "ranks follow the groups": (
        "random-rank", "routing", "rest % (8 << 2 * node.log_n)", "64 * group", "the groups' order"),
    "a weak first step leaves too many nodes": ("unsuccessful", *WEAK_FIRST_STEP, "unsuccessful nodes"),
    "a weak first step leaves too many high nodes": ("u-high", *WEAK_FIRST_STEP, "nodes of U_high"),
    "a weak first step leaves too many low edges": ("u-low", *WEAK_FIRST_STEP, "a weakened first step"),
    "the second step has two trials": (
        "second-step", "inactive_neighbors", "node.parameters.second_step(node.n)", "1, 2",
        "unknown red edges"),
    "all edges meet at node 0": (
        "orientation-capacity", "active_neighbors", "meeting_node(edge) % node.n", "0", "capacity|meeting"),
    "each node enrols at all its neighbours": (
        "broadcast-trees", "broadcast_trees", "out_neighbors, [(node.id, v) for v in out_neighbors])",
        "node.neighbors)", "members of tree-setup"),
    "bfs idles in each phase": (
        "bfs", "bfs", *idling("                active = False", 1), "bfs: rounds in no part"),
    "the mis idles at its end": (
        "mis", "mis", *idling("    return bool(in_set)", "4 * node.n**2"), "mis: rounds in no part"),
    "the mis joins only every third phase": (
        "mis", "mis", "joins = own is not None", "joins = phase % 3 == 0 and own is not None", "twin"),
    "matching has a barrier too many": (
        "matching", "matching", *before("                picks = {} if", "await anyone(node, True)"),
        "calls"),
    "colouring declares nine times its targets": (
        "coloring", "coloring", "max_targets=palette_size", "max_targets=9 * palette_size", "targets"),
    "injection sends a third of a batch": (
        "preprocessing", "transfer", "(index + 1) % batch == 0", "(index + 1) % max(1, batch // 3) == 0",
        "differs"),
    "injection uses a third of the columns": (
        "preprocessing luck-overflow", "transfer", "index) % columns", "index) % max(1, columns // 3)",
        "exceeds"),
    "delivery takes three times as long": (
        "postprocessing", "transfer", "max(1, -(-load // log_n))", "3 * max(1, -(-load // log_n))",
        "differs"),
    "delivery uses two rounds of its window": (
        "postprocessing", "transfer", "% window if window > 1 else 0", "% 2 if window > 1 else 0", "exceeds"),
    "three letters share a delivery round": (
        "postprocessing", "transfer", '"delivery", started, index)', '"delivery", started, index // 3)',
        "in use"),
    "routing idles first": (
        "random-rank routing", "routing", *idling("    while True:", 1), "routing: rounds in no part"),
    "there are only four ranks": ("random-rank", "routing", "(8 << 2 * node.log_n)", "4", "largest rank"),
    "combining idles first": (
        "combining", "routing", *idling("        return await node.step(route)(node, packets, COMBINING"),
        "in no part"),
    "the roots crowd into few columns": (
        "tree-setup", "routing", "), group, destination,", "), group, destination // 16,",
        "congestion|roots"),
    "the largest rank goes first": (
        "delay-sequence", "routing", "return min(waiting)", "return max(waiting)", "no smaller rank"),
    "peeling misses an edge beside blue ones": (
        "peeling-failure-rate", "peeling", "own[1] == blue[1] + 1", "own[1] == 1 > blue[1]", "in place of"),
    "the clique's simulation adds n rounds": (
        "congested-clique-conversion", "k_machine", "return simulated +",
        "return len(self.placement) + simulated +", "exceeds|differs"),
    "the k machines take three times as long": (
        "k-machine-conversion", "k_machine", "return simulated + self._extra_rounds",
        "return 3 * (simulated + self._extra_rounds)", "exceeds|differs"),
    "the sketches have one trial less": (
        "luck-sketches", "parameters", "2 * log_n(n) + 36", "2 * log_n(n) + 35", "independent trials"),
    "the sketches have at most 64 trials": (
        "luck-sketches", "parameters", "2 * log_n(n) + 36", "min(64, 2 * log_n(n) + 36)", "default trials"),
    "only 32 trials of a sketch are sent": (
        "luck-sketches", "find_min", "% (1 << at_once)", "% (1 << 32)", "trials that are sent"),
    "each draw starts from the first function": (
        "luck-sketches", "shared_randomness",
        "first, self.drawn = self.drawn, self.drawn + count\n        return",
        "first, self.drawn = 0, count\n        return", "two phases"),
    "a sketch's trials share a function": ("luck-sketches", *SAME_FUNCTIONS, "trials of a phase"),
    "an edge's trials share a function": ("luck-identification", *SAME_FUNCTIONS, "trials of an edge"),
    "an edge's trials share their coefficients": (
        "luck-identification", "shared_randomness", "words[index::count]", "words[::count]",
        "trials of an edge"),
    "an edge has one trial less": (
        "luck-identification", "identification", "hash_functions(node, hashes)",
        "hash_functions(node, hashes - 1)", "trials of an edge"),
    "half of the trials are unused": (
        "luck-identification", "identification", "h(edge) % trials", "h(edge) % -(-trials // 2)",
        "trials in use"),
    "the capacity stops growing": (
        "luck-overflow", "parameters", "self.capacity_factor * log_n(n)",
        "self.capacity_factor * min(12, log_n(n))", "capacity"),
    "gossip idles at its end": (
        "gossip-program", "dissemination", *idling("    return tokens", "1"), "rounds"),
    "the broadcast program informs too few": (
        "broadcast-program", "dissemination", "informed * (node.capacity + 1)",
        "informed * node.capacity + 1", "rounds"),
    "local messages count against the capacity": (
        "hybrid-links", "network", "loads[receiver] -= 1", "loads[receiver] += 0", "capacity.receive"),
    "a write to the pram is lost": (
        "pram-simulation", "pram", "if cell not in memory]", "if cell]", "pram.delivery"),
    "the multicast of many idles": (
        "multicast-of-many", "many_groups", *idling("    letters = [(member"), "rounds"),
    "the multi-aggregation of many idles": (
        "multi-aggregation-of-many", "many_groups", *idling("    inputs = []"), "rounds"),
    "the overlay idles": ("overlay-from-contacts", "overlay", *idling("    ahead = [successor]"), "rounds"),
    "a look-up gives no root": (
        "few-ids", "among_strangers", "None if payload is None else root", "None",
        "look-up|knowledge.receiver"),
    "look-ups are injected as if few": (
        "few-ids", "among_strangers", "-(-total // node.n))", "1)", "capacity|an injection"),
    "the mst never looks up node 0": (
        "few-ids", "mst", "else component.leader)", "else component.leader or None)", "look-up"),
    "the multi-aggregation of many declares one target": (
        "multi-aggregation-of-many", "many_groups", "inputs, 1, max_targets)", "inputs, 1, 1)",
        "the delivery"),
    "the multi-aggregation of many declares n targets": (
        "multi-aggregation-of-many", "many_groups", "inputs, 1, max_targets)", "inputs, 1, node.n)",
        "delivery"),
    "the multicast of many declares one group": (
        "multicast-of-many", "many_groups", "letters, max_groups)", "letters, 1)", "the delivery"),
    "an attempt of the pram has too few steps": (
        "pram-simulation", "pram", "STEPS_OF_AN_ATTEMPT * attempts", "4 * attempts", "no two messages meet"),
    "the pram's areas overlap": (
        "pram-simulation", "pram", "+ 2 * self.cells", "+ self.cells", "no two messages meet"),
    "a sender sees which cells are free": (
        "pram-simulation", "pram", "self._random.randrange(self.cells))",
        "self._random.choice([c for c in range(self.cells) if (outbox[-1][0], c) not in memory]))",
        "standard deviations"),
    "the ring sends its whole queue at once": (
        "few-ids", "ring", "min(letters_a_round, len(queue))", "len(queue)", "capacity"),
}  # fmt: skip

_RANK = "rest % (8 << 2 * node.log_n)"

# By what goes wrong: a claim that assumes otherwise, and then as in FAULTS.
WRONG_MODELS = {
    "a draw begins with the last function of the one before": (
        "preprocessing", "shared_randomness", "range(first, self.drawn)]",
        "range(first - (first > 0), self.drawn - (first > 0))]", "values that occur twice"),
    "a long draw is not counted in full": (
        "preprocessing", "shared_randomness", "        return [as_set_for(",
        "        self.drawn = first + min(count, 8)\n"
        "        return [_pseudorandom(self.key, first + index) for index in range(count)]\n"
        "        return [as_set_for(", "values that occur twice"),
    "the functions come round again": (
        "preprocessing", "shared_randomness", "_pseudorandom(self.key, i))",
        "_pseudorandom(self.key, i % 256))", "values that occur twice"),
    "the functions ignore the key": (
        "preprocessing", "shared_randomness", "_pseudorandom(self.key, i))", "_pseudorandom(0, i))",
        "values that occur twice"),
    "a function is the one before, shifted": (
        "preprocessing", "shared_randomness", "_pseudorandom(self.key, i))",
        "lambda x, index=i: splitmix(self.key, (index << 20) + x))", "values that occur twice"),
    "a function is another but for a constant": (
        "preprocessing", "shared_randomness", "_pseudorandom(self.key, i))",
        "lambda x, index=i: splitmix(self.key, x) ^ splitmix(1, index))", "values that occur twice"),
    "the polynomials of a draw share coefficients": (
        "preprocessing", "shared_randomness", "words[index::count]", "words[index : index + independence]",
        "coefficients that occur twice"),
    "successive polynomials share a coefficient": (
        "preprocessing", "shared_randomness", '"coefficient", index)',
        '"coefficient", index - (first == index > 0))', "coefficients that occur twice"),
    "a rank ends in its root": (
        "random-rank", "routing", _RANK, "placement(group) % (8 << 2 * node.log_n)", "depend on roots"),
    "a rank begins with its root": (
        "random-rank", "routing", _RANK,
        f"({_RANK} + destination * (8 << 2 * node.log_n)) // column_count(node.n)", "depend on roots"),
    "a rank shares one bit with its root": (
        "random-rank", "routing", _RANK, f"{_RANK} & ~32 | (destination & 1) << 5", "depend on roots"),
    "a rank has its root added": (
        "random-rank", "routing", _RANK, f"{_RANK} + destination", "outside the range"),
    "a group keeps its root": (
        "combining", "routing", "), group, destination,",
        "), group, pow(5, group + 99, 2**61 - 1) % column_count(node.n),", "the group's last"),
    "all aggregations use one function": (
        "orientation-capacity", "aggregation", "[placement] = await shared.hash_functions(node, 1)",
        "[placement] = await SharedRandomness(shared.key).hash_functions(node, 1)", "had before"),
    "a node injects along a stride": (
        "preprocessing", "transfer", 'node.coin("injection", started, index)',
        '(node.coin("injection", started) + index)', "columns in use by one sender"),
    "the largest key wins an edge": (
        "random-rank", "routing", "return min(waiting)", "return max(waiting)", "no packet of smaller key"),
    "a node names two groups": (
        "stage-1", "orientation", "{(v, 0): (1,) for v in out_neighbors or ()})",
        "{(node.id, k): (0,) for k in range(3)})", "names at most one"),
    "stage 1 has other traffic": (
        "orientation-capacity", "transfer", *before("            if (index + 1)",
        'node.send(node.id, (), "@other")'), "share a round"),
    "a coin shows heads too often": (
        "mst", "mst", 'node.coin("mst", phase) % 2,', 'min(1, node.coin("mst", phase) % 4),',
        "unlike the twin's"),
    "the neighbours of a node pick alike": (
        "matching", "matching", "splitmix(payload[0], member)", "payload[0]", "unlike the twin's"),
}  # fmt: skip

# These count or compute, and run no node. test_derivations.py breaks them.
WITHOUT_RUNS = {"peeling-failure-bound", "delay-sequence-count"}


@pytest.mark.parametrize("fault", sampled(FAULTS, 10))
def test_a_fault_is_refuted_at_quick(cli, monkeypatch, fault):
    claims, module, text, replacement, words = FAULTS[fault]
    plant(monkeypatch, module, text, replacement)
    status, out, _ = cli(f"prove {claims} --json --jobs 1")
    found = [
        (claim["verdict"], bool(re.search(words, claim["scope"]))) for claim in json.loads(out)["claims"]
    ]
    assert (status, found) == (1, [("refuted", True)] * len(claims.split())), out[:900]


@pytest.mark.parametrize("fault", sampled(WRONG_MODELS, 5))
def test_code_that_breaks_a_modelling_step_refutes_what_assumes_it(monkeypatch, fault):
    name, module, text, replacement, words = WRONG_MODELS[fault]
    plant(monkeypatch, module, text, replacement)
    # For speed only: a run that is left out can save no claim.
    monkeypatch.setitem(samples.SAMPLES, "aggregation", samples.SAMPLES["aggregation"][:3])
    outcome = decide(select([name])[0], "quick")
    assert outcome.verdict == "refuted" and re.search(words, outcome.scope), outcome.scope


@pytest.mark.slow
def test_the_limit_on_u_low_can_fail_by_itself(monkeypatch):
    """In `prove`, a modelling step of it fails first."""
    plant(monkeypatch, *WEAK_FIRST_STEP)
    with pytest.raises(Refuted, match="edges from U_low"):
        judged("u-low", (run.evidence() for run in samples.runs("orientation", "quick")))


@pytest.mark.slow
@pytest.mark.parametrize("skipping", ["node.id == 71", "component.leader == node.n - 1 != node.id"])
def test_an_mst_that_skips_the_look_up_of_any_one_id_is_refuted(monkeypatch, skipping):
    plant(monkeypatch, "mst", "None if v is None else", f"None if v is None or {skipping} else")
    outcome = decide(select(["few-ids"])[0], "quick")
    assert outcome.verdict == "refuted" and "look-up" in outcome.scope


def test_every_measured_claim_has_a_fault():
    measured = {
        claim.id for claim in LEDGER if claim.method == "statistical" or isinstance(claim.check, Derived)
    }
    assert measured - WITHOUT_RUNS == {claim for row in FAULTS.values() for claim in row[0].split()}


def test_a_failed_invariant_refutes_no_theorem(cli, monkeypatch):
    plant(monkeypatch, "mis", "lowest is None or own < lowest", "True")
    status, out, _ = cli("prove mis --json")
    [claim] = json.loads(out)["claims"]
    assert (status, claim["verdict"]) == (1, "undecided") and "mis.independent" in claim["scope"]


def test_two_crowded_machines_keep_to_the_cliques_bound():
    # Machines of 4 and 3 nodes exchange 12 messages, and then node 0 writes to the 4.
    readings = k_machine._evidence("congested-clique-conversion", k_machine._gossip, 16, 5).readings
    assert readings[-1].value == 16 and all(reading.holds for reading in readings)


def sample(*readings):
    return [Evidence("a run", 9, 1, list(readings))]


def test_a_sample_that_could_not_refute_says_so():
    blind, sharp = Reading(["c"], "nodes", 0, 10, most=10), Reading(["c"], "nodes", 0, 10, most=11)
    assert "could not have refuted: nodes" in judged("c", sample(blind)).scope
    assert "could not" not in judged("c", sample(blind, sharp)).scope


@pytest.mark.parametrize(
    ("reading", "error"),
    [
        (Reading(["another"], "q", 11, 10), Undecided),
        (Reading(["c"], "q", 11, 10), Refuted),
        (Reading(["c"], "q", 9, 10, "exactly"), Refuted),
        (Reading(["c"], "q", 11, 10, "exactly"), Refuted),
        (Reading(["c"], "q", 9, 10, "at least"), Refuted),
    ],
)
def test_no_reading_or_a_breach_is_no_measurement(reading, error):
    with pytest.raises(error) as caught:
        judged("c", sample(reading))
    assert isinstance(caught.value, Undecided) == (error is Undecided)


def test_the_deep_sample_has_the_quick_one_and_larger_runs():
    for name in samples.SAMPLES:
        quick, deep = ({str(run) for run in samples.runs(name, depth)} for depth in ("quick", "deep"))
        assert quick < deep


@pytest.mark.parametrize(
    ("case", "figure"), [((2, 4, 87), 4.3e-7), ((3, 4, 131), 2.5e-7), ((3, 4, 8), 0.032)]
)
def test_exact_failure_probabilities(case, figure):
    assert float(peeling.failure_probability(*case)) == pytest.approx(figure, rel=0.03)
