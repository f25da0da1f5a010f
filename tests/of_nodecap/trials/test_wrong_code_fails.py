"""Ways in which wrong code could pass, each seen to fail; and their mirror images in right code."""

import gc
import inspect
import json
from collections import UserDict
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from types import FunctionType, MappingProxyType, ModuleType

import networkx as nx
import numpy as np
import pytest
from helpers import failure_of, greedy

import nodecap
from invariants.answer_form import assemble
from nodecap import STEPS, SUM, AggregateFunction, Node, Violation, barrier, simulate
from nodecap.fuzzing.search.pace import Pace
from nodecap.fuzzing.search.plan import plan
from nodecap.graphs.catalogue import DRAWS
from nodecap.trials.kinds import KindLog
from reference.algorithms import find_min, mis, orientation
from reference.model.port import PORTS
from reference.model.randomness import coin
from reference.primitives.trees import set_up_trees


def failure(graph, program, **options):
    with pytest.raises(Violation) as caught:
        simulate(graph, program, **options)
    return caught.value.check


async def clears_its_inputs(node, shared, function, values, max_targets):
    await barrier(node)
    values.clear()
    return {}


@pytest.mark.slow
def test_an_aggregation_that_clears_its_inputs_is_found():
    found = failure_of(nodecap.fuzz, "aggregation", clears_its_inputs, cases=20).counterexample
    assert (found.finding.check, found.case.n) == ("aggregation.fold", 2)


async def with_trees(node):
    return await set_up_trees(node, await nodecap.share_randomness(node), node.neighbors)


async def aggregating(node, value):
    return await nodecap.aggregate(node, await nodecap.share_randomness(node), SUM, {(0, 0): value})


async def multicasting(node, value):
    return await nodecap.multicast(node, await with_trees(node), value)


async def multi_aggregating(node, value):
    return await nodecap.multi_aggregate(node, await with_trees(node), SUM, value)


CALLS = {
    "aggregate_and_broadcast": lambda node, value: nodecap.aggregate_and_broadcast(node, SUM, value),
    "broadcast": lambda node, value: nodecap.broadcast(node, [tuple(value)]),
    "gather_and_broadcast": nodecap.gather_and_broadcast,
    "aggregation": aggregating,
    "multicast": multicasting,
    "multi_aggregation": multi_aggregating,
}


@pytest.mark.parametrize("step", CALLS)
def test_a_primitive_is_judged_by_the_value_that_it_was_given(step):
    values = {0: [5], 1: [5]}
    right = simulate(nx.path_graph(2), lambda node: CALLS[step](node, values[node.id])).outputs

    async def rewrites(node, *arguments):
        if step == "broadcast":
            arguments[0][0] = (0,)
        values[node.id][0] = 0
        return await STEPS[step](node, *arguments)

    run = nx.path_graph(2), lambda node: CALLS[step](node, values[node.id])
    if step == "broadcast":
        assert failure(*run, replace={step: rewrites}) == "broadcast.delivery"
    else:  # The step gets a copy of the value, which it cannot change.
        assert simulate(*run, replace={step: rewrites}).outputs == right


def test_a_tree_setup_cannot_disown_its_members():
    async def disowns(node, shared, joined):
        return replace(await STEPS["tree_setup"](node, shared, joined), joined=[])

    async def delivers_nothing(node, *arguments):
        return {}

    steps = {"tree_setup": disowns, "multicast": delivers_nothing}
    assert (
        failure(nx.path_graph(2), lambda node: multicasting(node, (1,)), replace=steps)
        == "multicast.delivery"
    )


def test_a_caller_may_go_on_with_what_it_passed_and_got():
    async def program(node):
        trees, shift = await with_trees(node), 1
        shifted = AggregateFunction("shifted", min, lambda value: (value[0] + shift,))
        value = [node.id]
        heard = await nodecap.multi_aggregate(node, trees, shifted, value, lambda s, m, p: (p[0] + shift,))
        shift, value[0] = 7, 7
        (await with_trees(node)).leaves.clear()
        return heard

    assert simulate(nx.path_graph(2), program).outputs == {0: (3,), 1: (2,)}


def test_the_network_counts_for_itself():
    async def program(node):
        for v in range(100):
            node._sent = 0
            node.round, node.capacity = v, 1000
            node.send(v)

    assert failure(nx.empty_graph(100), program) == "capacity.send"


def test_a_node_cannot_forge_its_name_or_turn_back_the_clock():
    async def program(node):
        node.id = 1 - node.id
        for _ in range(5):
            node.round = 0
            node.send(0)
            await node.next_round("nothing")
        return {message.sender for message in node.take()}

    run = simulate(nx.empty_graph(2), program)
    assert (run.outputs[0], run.stats.rounds, run.stats.messages) == ({0, 1}, 5, 10)
    with pytest.raises(Violation, match="node 0 sends"):
        simulate(nx.empty_graph(1), lambda node: setattr(node, "id", 9) or node.send(5))


def test_a_kind_carries_nothing_but_its_name():
    class Laden(str):
        secret = 1 << 999

    async def program(node):
        node.send(0, (), "plain")
        with suppress(Violation):
            node.send(0, (), Laden("plain"))

    assert failure(nx.empty_graph(1), program) == "message.form"


def test_a_node_leads_to_neither_the_seed_nor_another_node():
    seed, secret = 987_654_321, 123_456_789

    def reachable(*roots):
        found, pending = {}, list(roots)
        for value in pending:
            if id(value) not in found and not isinstance(value, type | ModuleType | FunctionType):
                found[id(value)] = value
                pending += gc.get_referents(value)
        return list(found.values())

    async def program(node):
        node.coin("any")
        with node.phase(f"phase of {node.id}") as entered, (block := node.primitive("p")):
            node.send(0, (secret,) * (node.id == 0))
            node.emit(nodecap.Event())
            return reachable(node, block, entered)

    found = simulate(nx.path_graph(2), program, seed).outputs[1]
    assert [value.id for value in found if isinstance(value, Node)] == [1] and not PORTS
    assert not {seed, secret, "phase of 0"} & {value for value in found if isinstance(value, int | str)}


@pytest.mark.slow
def test_a_node_cannot_change_the_graph_that_it_is_judged_on():
    async def cuts_its_edges(node):
        for value in vars(node).values():
            if isinstance(value, dict):
                value.clear()
        return (0, None) if node.id == 0 else None

    case = nodecap.Case(2, [(0, 1, 1)])
    campaign = failure_of(nodecap.assert_holds, "bfs", case, as_bfs(cuts_its_edges))
    assert campaign.counterexample.finding.check == "bfs.distances"


def as_bfs(program):
    async def with_a_source(node, source):
        return await program(node)

    return with_a_source


@pytest.mark.parametrize(
    ("problem", "answer"),
    [
        ("mis", np.array([True, False])),
        ("mis", [np.True_, np.False_]),
        ("mis", bytearray([1, 0])),
        ("mis", MappingProxyType({0: True, 1: False})),
        ("mis", UserDict({0: False, 1: False})),
        ("mis", np.array(0)),
        ("mst", np.array([[False, True]])),
        ("orientation", [{0, 1}]),
        ("coloring", {0: np.True_, 1: np.False_}),
        ("coloring", {np.False_: 0, np.True_: 1}),
        ("coloring", {0: 0.5, 1: 1}),
        ("coloring", {0: float("nan"), 1: float("inf")}),
        ("bfs", {0: (0, None), 1: (1, np.False_)}),
        ("bfs", {0: (0, None), 1: {0, 1}}),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_flags_and_other_look_alikes_are_no_answer(problem, answer):
    graph = nx.empty_graph(2) if problem == "mis" else nx.path_graph(2)
    assert nodecap.check(problem, graph, answer).violation.check == "answer.form"


def test_numbers_and_flags_count_in_any_type_where_they_belong():
    edge = nx.path_graph(2)
    assert nodecap.check("mis", edge, np.array([1])) and nodecap.check("mis", edge, np.array([0.0], "f4"))
    assert nodecap.check("coloring", edge, {0: 0.0, 1: np.float32(1)})
    assert nodecap.check("matching", edge, [{0, 1}]) and nodecap.check("mst", edge, edge.edges)
    assert nodecap.check("mis", nx.Graph([(False, True)]), [np.True_])
    assert assemble("mis", list(np.array([False, True]))) == [1]
    assert assemble("matching", [np.int64(1), np.int8(0)]) == [(0, 1)]


async def spells_its_data(node):
    """In no run has it more than 200 kinds."""
    node.send(node.id, (), f"{node.coin('data') % 200} of {node.n}")
    return await nodecap.maximal_independent_set(node, await nodecap.broadcast_trees(node))


@pytest.mark.slow
def test_kinds_are_counted_over_the_whole_campaign():
    first, second = (
        failure_of(nodecap.fuzz, "mis", spells_its_data, cases=200, jobs=jobs).counterexample
        for jobs in (1, 2)
    )
    assert first.finding.check == "message.form" and first.case.earlier and first.case == second.case
    assert failure_of(nodecap.replay, first.file).counterexample.finding.reason == first.finding.reason
    assert nodecap.assert_holds("mis", replace(first.case, earlier=first.case.earlier[1:]), spells_its_data)


def test_256_kinds_are_allowed():
    log, case = KindLog(), nodecap.Case(1)
    assert [log.add(case, frozenset([str(kind % 256)])) for kind in range(300)] == [None] * 300
    assert len(log.add(case, frozenset(["one more"]))[0].earlier) == 256


def test_a_pass_names_the_checks_that_never_fired(cli):
    by_a_function = nodecap.fuzz("mis", greedy, cases=3, skip=["mis.maximal"]).coverage.never_fired
    assert {"mis.maximal", "capacity.send", "aggregation.fold"} <= set(by_a_function)
    assert not {"mis.independent", "mst.find-min", "matching.valid"} & set(by_a_function)
    line = "checks that never fired: gather.delivery, multicast.delivery\n"
    assert line in cli("run mis karate")[1] and line in cli("fuzz mis --cases 1 --verbose")[1]
    assert "rounds.theorem" in json.loads(cli("run all path:3 --engine sequential --json")[1])["never_fired"]
    assert nodecap.check("mis", nx.path_graph(2), [], skip=["mis.maximal"]).never_fired == ["mis.maximal"]
    assert "barrier.release" not in simulate(nx.path_graph(2), barrier).never_fired


def livelock_on_one_node(own, lowest):
    return lowest is not None and own < lowest


def in_the_reference(monkeypatch, module, name, right, wrong):
    source = inspect.getsource(getattr(module, name))
    assert source.count(right) == 1
    namespace = dict(getattr(module, name).__globals__)
    exec(source.replace(right, wrong), namespace)
    monkeypatch.setattr(module, name, namespace[name])


@pytest.mark.slow
def test_a_livelock_in_the_reference_is_no_bad_luck_in_any_command(cli, monkeypatch):
    monkeypatch.setattr(mis, "mis_joins", livelock_on_one_node)
    status, out, _ = cli("fuzz mis --cases 20")
    assert status == 1 and "1 node, 0 edges" in out and "no bad luck" in out
    [case] = Path("counterexamples").iterdir()
    commands = (
        f"replay {case}",
        f"report {case}",
        "run mis empty:1",
        "report mis empty:1",
        "vectors v --small",
    )
    assert [cli(command)[0] for command in (*commands, "sweep mis --families star --sizes 1")] == [1] * 6


def test_stage_3_meeting_at_node_0_is_no_bad_luck(monkeypatch):
    in_the_reference(monkeypatch, orientation, "find_active_neighbors", "meeting_node(edge) % node.n", "0")
    campaign = failure_of(nodecap.fuzz, "orientation", cases=200, shrink_seconds=0)
    # Node 0 is sent too much, or else has too much to answer.
    assert campaign.verdict == "violated" and campaign.counterexample.finding.check.startswith("capacity.")


def test_sketches_that_always_cancel_are_no_bad_luck(monkeypatch):
    monkeypatch.setattr(find_min, "arc_id", lambda tail, head, bits: 0)
    solution = nodecap.solve("mst", nx.path_graph(2))
    assert (solution.verdict, solution.violation.check) == ("violated", "mst.sketch-collision")


def slow_at(seeds):
    """A priority that takes too many phases, but only with these seeds."""
    keys, right = {coin(seed, "key", 0) for seed in seeds}, STEPS["mis_priority"]

    def priority(node, phase):
        if node.coin("key") in keys:
            raise Violation("rounds.phases", "too many")
        return right(node, phase)

    return priority


def test_what_does_not_repeat_is_bad_luck(cli, monkeypatch):
    monkeypatch.setattr(mis, "mis_priority", slow_at([7]))
    status, out, _ = cli("run mis path:3 --seed 7")
    assert status == 3 and "16 fresh seeds passed" in out


@pytest.mark.slow
def test_a_rare_failure_that_other_cases_show_too_is_no_bad_luck(cli, monkeypatch):
    def seeds_of(campaign_seed):
        return [
            p.recipe.build(DRAWS[p.family], p.n).seed
            for p in islice(plan(campaign_seed, Pace({"network": 2_000}), 0), 1)
        ]

    monkeypatch.setattr(mis, "mis_priority", slow_at(seeds_of(0)))
    assert cli("fuzz mis --cases 3 --out once")[0] == 3
    monkeypatch.setattr(mis, "mis_priority", slow_at(seeds_of(0) + seeds_of(coin(0, "again", 0))))
    status, out, _ = cli("fuzz mis --cases 3 --out twice")
    assert status == 1 and "on another case" in out and cli(f"replay {next(Path('twice').iterdir())}")[0] == 1


@pytest.mark.slow
def test_a_primitive_that_keeps_one_word_of_a_value_is_found():
    async def one_word(node, function, value):
        return await STEPS["aggregate_and_broadcast"](node, function, value and value[:1])

    found = failure_of(nodecap.fuzz, "aggregate_and_broadcast", one_word, cases=10).counterexample
    assert found.finding.check == "aggregate-and-broadcast.fold"


@pytest.mark.slow
def test_no_result_is_not_an_empty_one():
    async def none_if_empty(node, *arguments):
        return await STEPS["aggregation"](node, *arguments) or None

    assert (
        failure_of(nodecap.fuzz, "aggregation", none_if_empty, cases=50, shrink_seconds=0).verdict
        == "violated"
    )


def test_a_result_is_judged_even_if_the_nodes_need_not_end_together():
    def ragged(change):
        async def stand_in(node, function, value):
            result = await STEPS["aggregate_and_broadcast"](node, function, value)
            await node.sleep_until(node.round + node.id)
            return change(result)

        return {"replace": {"aggregate_and_broadcast": stand_in}, "skip": ["run.lockstep"]}

    def program(node):
        return nodecap.maximum(node, node.id)

    assert simulate(nx.empty_graph(3), program, **ragged(lambda result: result)).outputs[0] == 2
    assert (
        failure(nx.empty_graph(3), program, **ragged(lambda result: None)) == "aggregate-and-broadcast.fold"
    )


def test_iterators_and_helpers_are_not_accused():
    async def lazy(node):
        trees, phase = await with_trees(node), 1

        def helper(word):
            return word + phase

        await nodecap.multi_aggregate(node, trees, SUM, (1,), partial(lambda f, s, m, p: (f(p[0]),), helper))
        phase = 2
        assert await nodecap.broadcast(node, zip(range(2))) == [(0,), (1,)]
        return filter(node.id.__lt__, node.neighbors)

    assert nodecap.assert_holds("orientation", nodecap.Case(2, [(0, 1, 1)]), lazy)
    assert nodecap.check("coloring", nx.path_graph(2), json.loads(json.dumps({0.0: 0, 1.0: 1})))
