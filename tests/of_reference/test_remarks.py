"""Local links, few known ids, several groups of one source, gossip, and the PRAM."""

import json
from pathlib import Path

import networkx as nx
import pytest
from helpers import ROOT, assert_fits_schema, examples, failure_of, graphs, plant, seeds
from hypothesis import given
from hypothesis import strategies as st

import nodecap
from nodecap import Parameters
from nodecap.cases.workloads import PRIMITIVES, primitive_instance
from proofs_checks.calls import WITH_MANY_GROUPS

CONGEST, LOCAL = Parameters(local_links="congest"), Parameters(local_links="local")
CONTACTS = Parameters(knowledge="contacts")


def violation_of(graph, program, parameters, **options):
    with pytest.raises(nodecap.Violation) as caught:
        nodecap.simulate(graph, program, parameters=parameters, **options)
    return caught.value


def sending_locally(to, *payloads):
    async def program(node):
        for payload in payloads if node.id == 0 else ():
            node.send_local(to, payload)
        return [message.payload for message in await node.next_round()]

    return program


@pytest.mark.parametrize(
    ("parameters", "to", "payloads", "words"),
    [
        (Parameters(), 1, [()], "no local links"),
        (CONGEST, 1, [(), ()], "already carried"),
        (CONGEST, 1, [(2**119,)], "129 bits"),
        (LOCAL, 2, [()], "no edge"),
        (LOCAL, 0, [()], "no edge"),
    ],
)
def test_what_a_local_link_refuses(parameters, to, payloads, words):
    violation = violation_of(nx.path_graph(3), sending_locally(to, *payloads), parameters)
    assert violation.check == "local.limit" and words in violation.reason


@pytest.mark.parametrize(("parameters", "payloads"), [(CONGEST, [(2**118,)]), (LOCAL, [(2**999,)] * 99)])
def test_what_it_carries(parameters, payloads):
    run = nodecap.simulate(nx.path_graph(3), sending_locally(1, *payloads), parameters=parameters)
    stats = run.stats
    assert (run.outputs[1], stats.local_messages, stats.messages, stats.max_load) == (
        payloads,
        len(payloads),
        0,
        0,
    )


async def crowding(node):
    if node.id:
        node.send(0, (1,))
        node.send_local(0, (2,))
    return sorted(await node.next_round())


def test_local_mail_takes_no_capacity_and_is_never_dropped():
    assert len(nodecap.simulate(nx.star_graph(48), crowding, parameters=CONGEST).outputs[0]) == 96
    assert violation_of(nx.star_graph(49), crowding, CONGEST).check == "capacity.receive"
    dropping = Parameters(local_links="congest", overflow="drop")
    mail = nodecap.simulate(nx.star_graph(60), crowding, parameters=dropping).outputs[0]
    assert (sum(message.local for message in mail), len(mail)) == (60, 108)


def test_local_mail_is_in_the_costs_the_trace_the_audit_and_the_page(cli):
    problem = f"{ROOT}/examples/hybrid.py:heaviest cycle:5 --set local_links=congest"
    stats = json.loads(cli(f"run {problem} --trace t --json")[1])["stats"]
    assert stats["local_messages"] == stats["by_primitive"]["direct"]["local_messages"] == 10
    assert "local messages" in cli(f"run {problem} --costs")[1] and "10 local messages" in cli("audit t")[1]
    assert cli(f"report {problem} -o page.html")[0] == 0 and "local_messages" in Path("page.html").read_text()
    header, *lines = map(json.loads, Path("t").read_text().splitlines())
    local = next(line for line in lines if line.get("local"))
    for line in (header, local):
        assert_fits_schema("trace", line)
    for wrong in ([local, local], [{**local, "dropped": True}], [{**local, "to": (local["from"] + 2) % 5}]):
        Path("wrong").write_text("".join(json.dumps(line) + "\n" for line in (header, *wrong)))
        assert nodecap.audit("wrong").violation.check == "local.limit"
    Path("plain").write_text(Path("t").read_text().replace(',"local":true', "", 1))
    assert nodecap.trace_diff("t", "plain").verdict == "different"


def test_a_hybrid_problem_is_fuzzed_on_both_engines():
    problem = f"{ROOT}/examples/hybrid.py:heaviest"
    assert len(nodecap.fuzz(problem, cases=8, parameters=CONGEST).coverage.engines) == 2


def a_stranger_to(node, *others):
    return next(v for v in range(node.n) if v not in (node.id, *node.contacts, *others))


@pytest.mark.parametrize(
    ("deed", "check"),
    [
        (lambda node: node.send(a_stranger_to(node)), "knowledge.receiver"),
        (lambda node: node.send(node.id, introduce=(a_stranger_to(node),)), "knowledge.receiver"),
        (lambda node: node.send(node.id, introduce=(node.n,)), "message.form"),
        (lambda node: node.send(node.id, introduce=0), "message.form"),
        (lambda node: node.send(node.id, introduce=node.contacts * 9), "message.size"),
        (lambda node: [node.send(node.id, introduce=(node.id,)) for _ in range(49)], "capacity.send"),
    ],
)
def test_what_the_rule_refuses(deed, check):
    async def program(node):
        deed(node)

    assert violation_of(nx.empty_graph(40), program, CONTACTS).check == check


@pytest.mark.parametrize("introduces", [True, False])
def test_a_sender_and_whom_it_introduces_become_known_but_a_number_does_not(introduces):
    async def program(node):
        first, second = node.contacts[:2]
        node.send(first, (second,), introduce=(second,) * introduces)
        for message in await node.next_round():
            node.send(message.sender)
            node.send(message.payload[0])

    if introduces:
        assert nodecap.simulate(nx.empty_graph(40), program, parameters=CONTACTS).stats.messages == 120
    else:
        assert violation_of(nx.empty_graph(40), program, CONTACTS).round == 2


@pytest.mark.judges("look_up")
@examples(15)
@given(st.integers(1, 70), seeds)
def test_late_nodes_build_the_overlay_and_look_anyone_up(n, seed):
    async def program(node):
        assert len(set(node.contacts) - {node.id}) == min(n - 1, 2 * node.log_n)
        await node.sleep_until(1 + node.coin("late") % 9)
        await nodecap.barrier(node)
        await nodecap.look_up(node, wanted := node.coin("wanted") % n)
        node.send(wanted)
        return wanted, sorted(message.sender for message in await node.next_round())

    outputs = nodecap.simulate(nx.empty_graph(n), program, seed, parameters=CONTACTS).outputs
    for v, (_, senders) in outputs.items():
        assert senders == [u for u, (wanted, _) in outputs.items() if wanted == v]


@pytest.mark.slow
@pytest.mark.parametrize("problem", nodecap.PROBLEMS)
@examples(3)
@given(graphs(st.sampled_from([11, 17])), seeds, st.sampled_from(["pseudorandom", "polynomial"]))
def test_the_six_give_the_same_answers_among_strangers(problem, graph, seed, family):
    # With one trial, U_high and U_low run too.
    few = Parameters(knowledge="contacts", hash_family=family, first_step_trials=1)
    solution = nodecap.solve(problem, graph, seed, parameters=few)
    assert solution and solution.answer == nodecap.solve(problem, graph, seed, engine="sequential").answer


@pytest.mark.slow
def test_the_mst_looks_up_a_leader_that_is_a_stranger():
    # Among 64 nodes, a member has come to know its leader anyway.
    graph = nx.empty_graph(128)
    nx.add_path(graph, [u * 37 % 128 for u in range(32)])
    assert nodecap.solve("mst", graph, parameters=CONTACTS)


@pytest.mark.parametrize("primitive", PRIMITIVES)
def test_each_primitive_keeps_to_the_rule(primitive):
    star = nodecap.Case(40, [(0, v, v % 3 + 1) for v in range(1, 40)], load=2)
    instance = primitive_instance(primitive, star)
    few, plain = (
        nodecap.simulate(instance.graph, instance.program, parameters=p) for p in (CONTACTS, Parameters())
    )
    # The second call begins in another round, and so draws another key. That decides where peeling sticks.
    calls = slice(1 if primitive in ("identification", "peeling") else None)
    assert all(few.outputs[u][calls] == plain.outputs[u][calls] for u in range(40))
    assert "knowledge.receiver" in [check.name for check in few.checks]


def test_only_the_network_knows_who_knows_whom():
    with pytest.raises(ValueError, match="needs the network"):
        nodecap.solve("mis", nx.path_graph(3), engine="contracts", parameters=CONTACTS)
    assert list(nodecap.fuzz("coloring", cases=4, parameters=CONTACTS).coverage.engines) == ["network"]


@pytest.mark.parametrize("primitive", WITH_MANY_GROUPS)
@examples(8)
@given(data=st.data())
def test_many_groups_agree_on_both_engines(primitive, data):
    instance = data.draw(nodecap.strategies.primitive_instances(primitive, max_nodes=12))
    network, contracts = (
        nodecap.simulate(instance.graph, instance.program, instance.seed, engine=engine).outputs
        for engine in ("network", "contracts")
    )
    assert network == contracts


@pytest.mark.parametrize(
    ("primitive", "text", "replacement", "check"),
    [
        ("multicast_many", "(source, tag, *value)", "(source, 0, *value)", "multicast.delivery"),
        ("multi_aggregation_many", "group_number(node, member, key)", "member", "multi-aggregation.fold"),
        (
            "multicast_many",
            "dict(payloads), max_groups",
            "dict(payloads), 1",
            "primitive.load-bound",
        ),
    ],
)
def test_a_bug_in_them_fails_its_check(monkeypatch, primitive, text, replacement, check):
    plant(monkeypatch, "many_groups", text, replacement)
    instance = primitive_instance(primitive, nodecap.Case(9, [(0, v, v) for v in range(1, 9)], load=2))
    assert violation_of(instance.graph, instance.program, Parameters()).check == check


@pytest.mark.slow
def test_fuzz_finds_a_source_that_keeps_one_payload():
    async def forgetful(node, trees, payloads, max_groups):
        return await nodecap.STEPS["multicast_many"](node, trees, dict([*payloads.items()][:1]), max_groups)

    found = failure_of(nodecap.fuzz, "multicast_many", forgetful, cases=30).counterexample
    assert found.finding.check == "multicast.delivery" and found.case.n <= 3


@pytest.mark.judges("gossip", "spread_rumor")
@given(st.integers(1, 40))
def test_gossip_and_a_rumor_reach_everyone_at_the_least_capacity(n):
    async def program(node):
        return await nodecap.gossip(node, (-node.id,)), await nodecap.spread_rumor(node, (node.id + 5,))

    run = nodecap.simulate(nx.empty_graph(n), program, parameters=Parameters(capacity_factor=1))
    assert list(run.outputs.values()) == [([(-u,) for u in range(n)], (5,))] * n


@pytest.mark.parametrize("step", [nodecap.gossip, nodecap.spread_rumor, nodecap.look_up])
def test_a_late_start_is_a_finding(step):
    async def program(node):
        await nodecap.barrier(node)
        await node.sleep_until(node.round + node.id % 2)
        await step(node, None if step is nodecap.look_up else ())

    assert violation_of(nx.empty_graph(4), program, CONTACTS).check == "run.lockstep"


def test_nobody_looks_up_a_node_that_does_not_exist():
    with pytest.raises(ValueError, match="no node 9"):
        nodecap.simulate(nx.empty_graph(9), lambda node: nodecap.look_up(node, 9), parameters=CONTACTS)


def test_the_pram_counts_steps_and_notices_what_does_not_arrive(cli):
    result = json.loads(cli("run mis cycle:9 --pram --json")[1])
    pram, rounds = result["pram"], result["stats"]["rounds"]
    assert 2 * pram["cells"] < pram["slowest_round"] <= pram["factor"] == 736
    assert rounds < pram["steps"] <= rounds * pram["slowest_round"]
    too_small = nodecap.Pram(49, parameters=Parameters(capacity_factor=1))
    gossip = violation_of(
        nx.empty_graph(49), lambda node: nodecap.gossip(node, ()), Parameters(), observers=[too_small]
    )
    assert gossip.check == "pram.delivery"


@pytest.mark.parametrize("deed", ["node.send_local(node.id)", "node.send(node.id, introduce=(node.n,))"])
def test_verify_proves_nothing_that_it_cannot_follow(deed):
    Path("v.py").write_text(
        f"import nodecap\nasync def program(node):\n    {deed}\n    await node.next_round()\n    return 0\n"
        "problem = nodecap.Problem('zero', program, lambda graph, answer: None)\n"
    )
    assert nodecap.verify("v.py:problem").verdict != "proved"
