"""A later call of one of the six, or of `share_randomness`, draws anew."""

import networkx as nx
import pytest

import nodecap
from invariants.judge import judge_run
from nodecap import Case, Forced, Parameters
from reference.algorithms.programs import PROGRAMS, program_for
from reference.model.randomness import coin

ENGINES = "network", "contracts"
GRAPH = nx.circulant_graph(12, [1, 3])


def calls(problem, times):
    async def program(node):
        return [await PROGRAMS[problem](node) for _ in range(times)]

    return program


def by_call(run):
    return list(zip(*run.outputs.values(), strict=True))


@pytest.mark.parametrize("problem", ["mis", "matching", "coloring", "mst"])
def test_the_first_call_is_the_commands_and_later_ones_differ(problem):
    first, second, third = by_call(nodecap.simulate(GRAPH, calls(problem, 3), 5, engine="contracts"))
    assert first == tuple(nodecap.simulate(GRAPH, PROGRAMS[problem], 5, engine="contracts").outputs.values())
    assert first != second != third != first


@pytest.mark.parametrize("problem", ["mis", "matching", "coloring"])
def test_both_engines_draw_alike_on_other_edges(problem):
    async def program(node):
        other = node.with_edges(dict.fromkeys(node.neighbors, 1))
        return [await PROGRAMS[problem](own) for own in (node, other)]

    network, contracts = (by_call(nodecap.simulate(nx.cycle_graph(9), program, engine=e)) for e in ENGINES)
    assert network == contracts and network[0] != network[1]


@pytest.mark.parametrize("problem", PROGRAMS)
def test_a_stand_in_gets_the_coins_of_its_call_and_the_program_keeps_its_own(problem):
    drawn = []

    async def noting(node, function, value):
        drawn.append(node.coin("own", 7))
        return await nodecap.STEPS["aggregate_and_broadcast"](node, function, value)

    async def program(node):
        for _ in range(3):
            await program_for(problem)(node)
        return node.coin("own", 7)

    run = nodecap.simulate(nx.empty_graph(1), program, 3, replace={"aggregate_and_broadcast": noting})
    algorithms = {problem} if problem == "mst" else {problem, "orientation"}
    later = {f"own @ call {call} of {name}" for call in (2, 3) for name in algorithms}
    assert set(drawn) == {coin(3, purpose, 0, 7) for purpose in ("own", *later)}
    assert run.outputs[0] == coin(3, "own", 0, 7)


def test_a_call_inside_another_has_its_own_number_and_hands_the_outer_ones_back():
    async def program(node):
        drawn = []
        for _ in range(2):
            with node.fresh_coins("outer"):
                with node.fresh_coins("inner"):
                    drawn.append(node.coin("p"))
                drawn.append(node.coin("p"))
        return drawn

    purposes = "p", "p", "p @ call 2 of inner", "p @ call 2 of outer"
    assert nodecap.simulate(nx.empty_graph(1), program).outputs[0] == [coin(0, p, 0) for p in purposes]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("family", ["pseudorandom", "polynomial"])
def test_each_key_gives_fresh_functions(family, engine):
    async def program(node):
        values = []
        for _ in range(3):
            shared = await nodecap.share_randomness(node)
            values += [h(5) for h in await shared.hash_functions(node, 2)]
            values.append((await shared.parity_hash(node, 60))(5))
        return values

    run = nodecap.simulate(
        nx.path_graph(3), program, engine=engine, parameters=Parameters(hash_family=family)
    )
    assert run.outputs[0] == run.outputs[2] and len(set(run.outputs[0])) == 9


def names(keys, used):
    """Two neighbours get one name only if their hash values agree in 16 bits under each key that is used."""

    async def program(node):
        values = []
        for _ in range(keys):
            [h] = await (await nodecap.share_randomness(node)).hash_functions(node, 1)
            values.append(h(node.id) % 2**16)
        return [values[key - 1] for key in used]

    def differ(graph, answer):
        return "one name" if any(answer[u] == answer[v] for u, v in graph.edges) else None

    return nodecap.Problem("names", program, differ)


def tie(*key):
    return Case(2, [(0, 1, 1)], coins=[Forced(("@hash", 0, 1, *key), [("@hash", 0, 0, *key)], high=16)])


@pytest.mark.slow
def test_a_forced_hash_value_belongs_to_one_key():
    assert nodecap.assert_holds(names(3, [1]), tie(2)).verdict == "ok"
    with pytest.raises(nodecap.FuzzFailure, match=r"hash function 0 of key 2 at 1 (.|\n)* chance of 2\^-16"):
        nodecap.assert_holds(names(3, [2]), tie(2))


@pytest.mark.slow
def test_a_value_that_names_no_key_is_forced_under_all_and_counts_under_those_that_matter():
    with pytest.raises(nodecap.FuzzFailure) as failure:
        nodecap.assert_holds(names(4, [3]), tie())
    found = failure.value.campaign.counterexample
    assert (found.case.coins, found.finding.evidence["chance"]) == (tie().coins, 2**-16)
    [note] = nodecap.assert_holds(names(4, [1, 2, 3, 4]), tie()).coverage.notes.values()
    assert 2**-64 <= note.chance <= 2**-56  # A few bits agree by themselves.


@pytest.mark.slow
def test_the_fuzzer_tells_one_key_from_four():
    options = {"cases": 150, "keep": ["hash_family"]}
    assert nodecap.fuzz(names(4, [1, 2, 3, 4]), **options).verdict == "ok"
    with pytest.raises(nodecap.FuzzFailure, match="of key 2"):
        nodecap.fuzz(names(2, [2]), **options)


@pytest.mark.parametrize("winner", [0, 1])
def test_a_coin_of_a_later_call_can_be_forced(winner):
    case = Case(2, [(0, 1, 1)], coins=[Forced(("mis @ call 2 of mis", winner, 1))])
    judgement, _ = judge_run(None, case.instance(), calls("mis", 2))
    assert [second for _, second in judgement.outputs] == [winner == 0, winner == 1]


async def coins_of_two_calls(node):
    with node.fresh_coins("own"):
        first = node.coin("p")
    with node.fresh_coins("own"):
        second = node.coin("p")
    return node.n != 77 or first == second


async def coins_of_one_call(node):
    before = node.coin("p")
    with node.fresh_coins("own"):
        alike = node.coin("p") == node.coin("p")
    return alike and before == node.coin("p")


@pytest.mark.slow
@pytest.mark.parametrize(("program", "is_true"), [(coins_of_two_calls, False), (coins_of_one_call, True)])
def test_verify_takes_only_the_coins_of_one_call_for_equal(program, is_true):
    ensures = {"true": lambda g, output: all(output[u] for u in g.nodes)}
    problem = nodecap.Problem("coins", program, lambda graph, answer: None, ensures=ensures)
    assert (nodecap.verify(problem, seconds=0.5).verdict == "proved") == is_true
