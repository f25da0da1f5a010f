import json
from pathlib import Path

import pytest
from gallery.subtle.classics import joins_on_a_tie
from helpers import assert_fits_schema, failure_of, sampled, seeds
from hypothesis import given
from hypothesis import strategies as st

import nodecap
from invariants.judge import judge_run
from nodecap import Case, Forced
from nodecap.cases.domain import Domain
from nodecap.fuzzing.search.maker import CaseMaker
from nodecap.fuzzing.search.pace import Pace
from nodecap.fuzzing.shrink.shrinker import Shrinker
from nodecap.trials.variant_subject import VariantSubject
from nodecap.variants.variant import Variant
from reference.model.randomness import coin

TIE = Forced(("p", 1, 1), [("p", 0, 1)])
EDGE = Case(2, [(0, 1, 1)], coins=[TIE])


def ties(priority):
    return {
        "mis_priority": lambda node, phase: (priority(node.coin("p", phase)),),
        "mis_joins": joins_on_a_tie,
    }


@given(seeds, seeds, st.integers(0, 40), st.integers(1, 24), st.none() | st.integers(2, 2**24), st.booleans())
def test_only_the_forced_part_changes(word, other, low, width, modulus, flipped):
    forced = Forced(("p", 0), [("p", 1)], flipped, low, low + width, modulus)
    result, wanted = forced.applied(word, lambda address: other), other ^ (2**64 - 1) * flipped
    assert 0 <= result < 2**64 and result % 2**low == word % 2**low
    assert (result >> low) % forced.outcomes == (wanted >> low) % forced.outcomes
    assert modulus or result >> (low + width) == word >> (low + width)


def test_a_run_gets_its_forced_coins_and_hash_values_and_no_others():
    async def program(node):
        [h] = await (await nodecap.share_randomness(node)).hash_functions(node, 1)
        return node.coin("p", 1), node.coin("p", 2), h(1) ^ h(2) ^ h(3), h(4)

    cancel = Forced(("@hash", 0, 3), [("@hash", 0, 1), ("@hash", 0, 2)])
    plain, forced = (
        judge_run(None, Case(2, coins=c).instance(), program)[0].outputs for c in ([], [TIE, cancel])
    )
    assert forced[1] == (coin(0, "p", 0, 1), plain[1][1], 0, plain[1][3]) and 0 not in plain[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("priority", "part", "bits"),
    [
        (lambda word: word >> 40, {"low": 40}, 24),
        (lambda word: word >> 7 & 2**29 - 1, {"low": 7, "high": 36}, 29),
        (lambda word: (word >> 3) % 999_983, {"low": 3, "modulus": 999_983}, 19.93),
    ],
)
def test_a_likely_coincidence_is_a_failure_with_the_fewest_bits(priority, part, bits):
    found = failure_of(nodecap.assert_holds, "mis", EDGE, replace=ties(priority)).counterexample
    assert found.case.coins == (Forced(TIE.coin, TIE.like, **part),)
    assert found.finding.evidence["forced_bits"] == bits and found.finding.evidence["fails_with_it"] == 1


@pytest.mark.parametrize("bits", sampled([30, 32, 64], 3))
def test_a_rare_coincidence_is_a_note(bits):
    campaign = nodecap.assert_holds("mis", EDGE, replace=ties(lambda word: word % 2**bits))
    assert campaign.coverage.notes["mis.independent"].chance == 2**-bits


@pytest.mark.slow
def test_the_other_coins_count_towards_the_chance():
    def priority(node, phase):
        # The tie is broken by the id unless both ends throw two zeros as well.
        return node.coin("p", phase) % 2**28, node.id if node.coin("q", phase) % 4 else -1

    seed = next(s for s in range(999) if not any(coin(s, "q", u, 1) % 4 for u in (0, 1)))
    case = Case(2, EDGE.edges, seed, coins=EDGE.coins)
    assert nodecap.assert_holds(
        "mis", case, replace={"mis_priority": priority, "mis_joins": joins_on_a_tie}
    ).coverage.notes


@pytest.mark.slow
def test_a_pass_reports_its_notes(cli):
    Path("v.py").write_text(
        "def p(node, phase): return (node.coin('p', phase) >> 30,)\ndef j(a, b): return not b or a <= b"
    )
    status, out, _ = cli(
        "fuzz mis --replace mis_priority=v.py:p --replace mis_joins=v.py:j --cases 25 --json"
    )
    [note] = json.loads(out)["coverage"]["notes"]
    assert (status, note["check"], note["chance"], note["coins"][0]["low"]) == (
        0,
        "mis.independent",
        2**-34,
        30,
    )


@pytest.mark.slow
def test_a_forced_case_is_saved_replayed_pasted_and_drawn(cli):
    Path("v.py").write_text(
        "def p(node, phase): return (node.coin('p', phase) >> 44,)\ndef j(a, b): return not b or a <= b"
    )
    status, out, _ = cli(
        "fuzz mis --replace mis_priority=v.py:p --replace mis_joins=v.py:j --cases 100 --json"
    )
    found = json.loads(out)["counterexample"]
    evidence = found["witness"]["evidence"]
    assert (status, found["n"]) == (1, 2) and "engine" not in found
    # The last of the 20 bits may be forced, or be left to the seed.
    assert evidence["chance"] * evidence["fails_with_it"] == pytest.approx(2**-20, rel=0.4)
    assert_fits_schema("case", json.loads(Path(found["file"]).read_text()))
    assert cli(f"replay {found['file']}")[0] == cli(f"report {found['file']}")[0] == 1
    exec(found["test"], test := {})
    assert failure_of(test["test_mis_independent"]).counterexample.case.coins[0].low == 44


@pytest.mark.slow
def test_forcing_shrinks_a_failure_that_a_seed_found_on_many_nodes():
    def fails(seed):
        return any(len({coin(seed, "p", v, 1) >> 48 for v in pair}) == 1 for pair in pairs)

    pairs = [(u, u + 1) for u in range(0, 100, 2)]
    case = Case(100, [(*pair, 1) for pair in pairs], next(filter(fails, range(10**5))), engine="contracts")
    with VariantSubject(Variant.of("mis", steps=ties(lambda word: word >> 48))).opened() as trials:
        shrinker = Shrinker(
            trials,
            case,
            trials.once(case).finding,
            CaseMaker(Pace({"network": 2_000})),
            lambda *better: None,
            Domain(nodecap.PAPERS_PROBLEMS["mis"]),
        )
        assert shrinker.run(trials.once, float("inf"), 30)
    assert shrinker.case.n == 2 and shrinker.case.coins[0].low == 48


def test_renumbering_moves_coins_and_delays_with_their_nodes():
    case = Case(
        3,
        coins=[Forced(("p", 2, 7), [("p", 0, 7)]), Forced(("q", 1)), Forced(("@hash", 1, 1))],
        delays=[4, 5, 6],
    )
    moved = case.renumbered([2, 0])
    assert moved.coins == (Forced(("p", 0, 7), [("p", 1, 7)]), Forced(("@hash", 1, 1))) and moved.delays == (
        6,
        4,
    )
    assert Case.from_json(json.loads(json.dumps(case.to_json()))) == case


@pytest.mark.parametrize(
    "stored",
    [
        {"coins": [{"coin": ["p", 2]}]},
        {"coins": [{"coin": "p"}]},
        {"coins": [{"coin": ["p", 0], "low": 64}]},
        {"coins": [{"coin": ["p", 0], "low": 60, "modulus": 17}]},
        {"coins": [{"coin": ["p", 0], "like": [["p", 0]]}]},
        {"coins": [{"coin": ["@hash", 0, 1], "like": [["@hash", 1, 1]]}]},
        {"coins": [{"coin": ["p", 0], "colour": 1}]},
        {"coins": 3},
        {"delays": [0]},
        {"delays": [0, -1]},
        {"load": 0},
        {"engine": "sequential"},
    ],
)
def test_a_malformed_case_is_refused(cli, stored):
    case = {"format": 1, "problem": "mis", "check": "c", "n": 2, "edges": [], "seed": 0, "source": 0}
    Path("case.json").write_text(json.dumps(case))
    assert cli("replay case.json")[0] == 0
    Path("case.json").write_text(json.dumps(case | stored))
    status, _, err = cli("replay case.json")
    assert status == 2 and "case.json" in err
