"""The six programs are proved, and the solver itself stops at each bug in the text of their coroutines."""

import pytest
from helpers import plant, sampled

from proofs_checks.paper.verified import task_for
from proofs_checks.verify import proof
from proofs_checks.verify.solving import obligations
from reference.model.aggregates import MAX

# By problem and by what goes wrong: the module, its text, its replacement, and what fails first.
BUGS = {
    "mis": {
        "the highest rank is heard": ("mis", "trees, MIN, own", "trees, MAX, own", "keeps independent"),
        "a covered node stays undecided": ("mis", "(joins or covered)", "joins", "keeps independent"),
        "tied ranks both join": ("mis", "own < lowest", "own[0] <= lowest[0]", "keeps independent"),
        "ranks lose the id that breaks ties": ("mis", "node.n), node.id", "node.n), 0", "decides-a-node"),
        "it stops after 40 phases": (
            "mis", "node, in_set is None)", "node, in_set is None and phase < 40)", "answer/maximal"),
        "every undecided node says that it joins": (
            "mis", "(1,) if joins else None", "(1,) if own else None", "keeps dominated"),
        "a node with no rival never joins": (
            "mis", "lowest is None or own", "lowest is not None and own", "decides-a-node"),
        "node 999 is left out of the trees": (
            "broadcast_trees", "for v in out_neighbors]", "for v in out_neighbors if v != 999]",
            "keeps independent"),
    },
    "bfs": {
        "the largest parent wins a tie": ("bfs", "trees, MIN,", "trees, MAX,", "keeps least-parents"),
        "distances stop at 3": (
            "bfs", "(phase, smallest[0])", "(min(phase, 3), smallest[0])", "keeps least-parents"),
        "it stops after 1,000 phases": (
            "bfs", "anyone(node, active)", "anyone(node, active and phase < 1000)", "answer/distances"),
        "a node stays on the frontier": ("bfs", "                active = False\n", "", "keeps frontier"),
    },
    "matching": {
        "a proposal is a match": (
            "matching", "proposed_to if proposed_to in proposed_by else None", "proposed_to", "keeps valid"),
        "a matched node goes on picking": (
            "matching", "lowest is not None and partner is None", "lowest is not None", "picks-are-free"),
        "it stops after 50 phases": (
            "matching", "picked is not None)", "picked is not None and phase < 50)", "answer/maximal"),
        "a matched node takes a new partner": (
            "matching", "if partner is None:\n", "if True:\n", "partners-stay"),
        "the draw assumes two candidates": ("matching", "% len(candidates)", "% 2", "index in range"),
    },
    "orientation": {
        "nodes of three times the average are active": (
            "orientation", "<= 2 * degree_sum", "<= 3 * degree_sum", "active-degree"),
        "ids are compared in 12 bits": (
            "orientation", "own_id < neighbor", "own_id % 4096 < neighbor % 4096", "arcs-ascend"),
        "finished nodes count towards the average": (
            "orientation", "int(residual_degree > 0)", "1", "node-count"),
        "the second level is not announced": (
            "orientation", "in out_neighbors or ()}", "in out_neighbors or () if level != 2}",
            "residual-degrees"),
        "levels stop at 2": (
            "orientation", "= phase, active_neighbors", "= min(phase, 2), active_neighbors", "arcs-ascend"),
        "it stops in the third phase": (
            "orientation", "if totals is None:", "if totals is None or phase == 3:", "ensures levels"),
        "the bound on degrees forgets earlier phases": (
            "orientation", "max(degree_bound, phase_degree_bound)", "phase_degree_bound", "bound-on-players"),
    },
    "coloring": {
        "the colours of in-neighbours stay in the palette": (
            "coloring", "{*from_in, *(", "{*(", "keeps palette-is-free"),
        "colour 7 is always kept": (
            "coloring", "drawn not in drawn_by_out_neighbors",
            "drawn not in drawn_by_out_neighbors or drawn == 7", "keeps proper"),
        "the first level is never coloured": (
            "coloring", "level_count, 0, -1", "level_count, 1, -1", "never raises"),
        "the palette ignores neighbours of the same level": (
            "coloring", "max(len(orientation.same_level_neighbors), len(out_neighbors))",
            "len(out_neighbors)", "palette-never-runs-out"),
        "an aggregation declares one target": (
            "coloring", "max_targets=palette_size", "max_targets=1", "load bound of aggregate"),
    },
    "mst": {
        "keys tie where weights do": (
            "find_min", "* n + min(u, v)) * n + max(u, v)", "* n + min(u, v)) * n", "keys-keep-the-order"),
        "a range loses its top": ("find_min", "low <= key <= high", "low <= key < high", "parities"),
        "the search skips a key": ("find_min", "low = middle + 1", "low = middle + 2", "keeps none-below"),
        "the search stops after 32 halvings": (
            "find_min", "range(high.bit_length())", "range(min(high.bit_length(), 32))", "is-a-key"),
        "parities are cut to 16 bits": ("find_min", "% (1 << at_once)", "% (1 << 16)", "parities"),
        "tails join any component": (
            "mst", "not own_heads and other_heads", "not own_heads", "tails-join-heads"),
        "a merging edge is not marked": (
            "mst", "                        marks.append(neighbor)\n", "", "keeps connected"),
        "it stops after 100 phases": (
            "mst", "if not edges_remain:", "if not edges_remain or phase > 99:", "answer/spanning"),
    },
}  # fmt: skip


@pytest.fixture(autouse=True)
def only_what_finds_proofs(monkeypatch):
    monkeypatch.setattr(obligations, "_second_opinion", lambda query, resources: "not installed")


@pytest.mark.parametrize("problem", BUGS)
def test_the_reference_is_proved(problem):
    result = proof.attempt(task_for(problem))
    assert result.obstacle is None and {o.status for o in result.obligations} == {"proved"}


ROWS = {f"{problem}: {name}": (problem, *bug) for problem, bugs in BUGS.items() for name, bug in bugs.items()}


@pytest.mark.parametrize("bug", sampled(ROWS, 13))
def test_a_planted_bug_is_not_proved(monkeypatch, bug):
    problem, module, text, replacement, obligation = ROWS[bug]
    monkeypatch.setattr(f"reference.algorithms.{module}.MAX", MAX, raising=False)
    plant(monkeypatch, module, text, replacement)
    result = proof.attempt(task_for(problem))
    [failed] = [o.name for o in result.obligations if o.status in ("broken", "open")]
    assert obligation in failed and failed in result.obstacle


@pytest.mark.slow
def test_a_harmless_edit_is_still_proved(monkeypatch):
    plant(monkeypatch, "mis", "own < lowest", "not lowest <= own")
    assert proof.attempt(task_for("mis")).obstacle is None


@pytest.mark.slow
def test_a_bug_in_an_assumed_stage_shows_on_real_runs(monkeypatch):
    plant(monkeypatch, "active_neighbors", "(first,), BOTH_ACTIVE", "(sender,), BOTH_ACTIVE")
    result = proof.attempt(task_for("orientation"))
    assert {o.status for o in result.obligations} == {"proved"} and "real run" in result.obstacle
