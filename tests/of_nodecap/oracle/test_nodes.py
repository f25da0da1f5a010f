"""`compare --nodes`: the C client, the reference behind the protocol, and commands that misbehave."""

import json
import shutil
import subprocess
import sys
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest
from helpers import ROOT, failure_of
from hosting import Host

import nodecap
from nodecap.cases.workloads import PRIMITIVES
from nodecap.oracle.games import Game

needs_a_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler is installed")

# Each node tells its neighbours its input, one a round, and gives the sum of what it is told.
SUMS = """
import json, sys
for line in sys.stdin:
    request = json.loads(line)
    round, replies = request["round"], []
    if "start" in request:
        n = request["start"]["n"]
        nodes = {entry["id"]: {**entry, "sum": 0} for entry in request["nodes"]}
    for entry in request["nodes"]:
        u, node = entry["id"], nodes[entry["id"]]
        node["sum"] += sum(payload[0] for _, _, payload, *_ in entry["inbox"])
        send = [[v, "mine", [node["input"]]] for v, _ in node["neighbors"] if (u + v) % n == round - 1]
        reply = {"id": u, "send": send, **({"wake": round + 1} if round <= n else {"output": node["sum"]})}
        MISDEED
        replies.append(reply)
    print(json.dumps({"nodes": replies}), flush=True)
"""

PROBLEM = """
import nodecap
from hypothesis import strategies as st

def sums(graph, seed=0):
    return {u: sum(graph.nodes[v]["input"] for v in graph[u]) for u in graph}

async def unused(node):
    return 0

problem = nodecap.Problem(
    "sums", program=unused, inputs=st.integers(1, 99), twin=sums, rounds=lambda g: g.n + 1,
    check=lambda graph, answer: None if answer == sums(graph) else "a sum is wrong",
)
"""


def sums(misdeed="pass"):
    Path("sums.py").write_text(PROBLEM)
    Path("nodes.py").write_text(SUMS.replace("MISDEED", misdeed))
    return "sums.py:problem", [sys.executable, "-S", "nodes.py"]


def c_client(right="", wrong=""):
    source = (ROOT / "examples/node_client.c").read_text()
    assert not right or source.count(right) == 1
    Path("nodes.c").write_text(source.replace(right, wrong))
    subprocess.run(["cc", "-std=c99", "-O1", "-Wall", "-Werror", "-o", "nodes", "nodes.c"], check=True)
    return ["./nodes"]


@needs_a_compiler
def test_the_c_client_sends_the_references_messages():
    command = c_client()
    for primitive in ("barrier", "aggregation"):
        assert nodecap.compare(primitive, command, nodes=True, exact=True, cases=12).cases == 12


@pytest.mark.slow
@needs_a_compiler
def test_a_bug_in_its_router_is_caught_shrunk_replayed_and_reported(cli):
    c_client("a[RANK] < b[RANK]", "a[RANK] > b[RANK]")
    status, out, _ = cli("compare aggregation --nodes --exact --out saved --json -- ./nodes")
    [saved] = Path("saved").iterdir()
    assert status == 1 and json.loads(saved.read_text())["n"] <= 3
    assert all(word in out for word in ("oracle.mismatch", "only_candidate", "only_reference", "@packet"))
    assert cli(f"replay {saved} --saved")[0] == cli(f"report {saved} --saved -o page.html")[0] == 1
    assert "oracle.mismatch" in Path("page.html").read_text()
    c_client()
    assert cli(f"replay {saved} --saved")[0] == 0
    Path("nodes").unlink()
    status, _, err = cli(f"replay {saved} --saved")
    assert status == 2 and "cannot start" in err


def played(name, right=b"", wrong=b"", exact=True):
    """What is found in the reference's own nodes, with one edit to each of their replies."""
    case = nodecap.Case(6, [(0, 1, 2), (0, 2, 1), (1, 2, 3), (2, 5, 1)], seed=2**64 - 1)
    game = Game(name, nodecap.PAPERS_PROBLEMS.get(name), True, exact, big_as_strings=True, skip=())
    with closing(Host()) as host:
        return game.play(lambda line: host(line).replace(right, wrong), case).trial.finding


@pytest.mark.parametrize("name", [*nodecap.PROBLEMS, *(name for name in PRIMITIVES if name != "peeling")])
def test_the_reference_passes_through_the_protocol(name):
    assert played(name) is None


def test_other_messages_may_be_right_but_are_not_exact():
    edit = b'"@up", []', b'"@up", [1, 0]'
    assert played("barrier", *edit, exact=False) is None
    finding = played("barrier", *edit)
    assert (finding.check, finding.evidence["only_candidate"]["payload"]) == ("oracle.mismatch", [1, 0])


def test_a_users_problem_gets_its_inputs():
    assert nodecap.compare(*sums(), nodes=True, exact=True, cases=4).cases == 4


@pytest.mark.parametrize(
    ("misdeed", "check", "words"),
    [
        ("reply['send'] *= 9", "capacity.send", "more than 8"),
        ("reply['send'] += [[u, 'big', [2**200]]]", "message.size", "210 bits"),
        ("reply['send'] += [[n, 'far', []]]", "message.form", "to 2"),
        ("reply['send'] += [[u, 'real', [0.5]]]", "message.form", "0.5"),
        ("reply['output'] = ['1', json.loads('[' * 700 + ']' * 700)]", "oracle.protocol", "limit of 200"),
        ("reply['send'] += [[u, 'short']]", "oracle.protocol", '[0, "short"]'),
        ("reply['wake'] = round", "oracle.protocol", "a later round"),
        ("reply['id'] += n", "oracle.protocol", "node 2 is not due"),
        ("reply['sends'] = []", "oracle.protocol", "no key 'sends'"),
        ("replies.append(reply)", "oracle.protocol", "listed twice"),
        ("print('hello', flush=True)", "oracle.protocol", "hello"),
        ("reply = {'id': u}", "run.deadlock", "wait forever"),
        ("reply = {'id': u, 'wake': round + 1}", "rounds.theorem", "the limit is 3"),
        ("node['sum'] += u", "sums.answer", "a sum is wrong"),
        (
            "reply = {'id': u, 'output': sum(nodes.get(v, node)['input'] for v, _ in node['neighbors'])}",
            "variant.shared-state",
            "alone",
        ),
    ],
)
def test_each_misdeed_is_a_finding(misdeed, check, words):
    problem, command = sums(misdeed)
    case = nodecap.Case(2, [(0, 1, 1)], inputs=[3, 4])
    finding = failure_of(
        nodecap.assert_holds, problem, case, command=command, nodes=True
    ).counterexample.finding
    assert finding.check == check and words in str(finding)


@pytest.mark.parametrize(
    ("deed", "setting", "check"),
    [
        ("reply['send_local'] = reply.pop('send')", {"local_links": "congest"}, None),
        ("reply['send_local'] = 2 * reply.pop('send')", {"local_links": "congest"}, "local.limit"),
        (
            "send += [[v, 'meet', [0], [v]] for v in node['contacts'][:1] * (round == 1)]",
            {"knowledge": "contacts"},
            None,
        ),
        ("send += [[(u + 9) % n, 'far', [0]]]", {"knowledge": "contacts"}, "knowledge.receiver"),
    ],
)
def test_local_links_and_few_ids(deed, setting, check):
    problem, command = sums(deed)
    case = nodecap.Case(20, [(0, 1, 1)], inputs=[3] * 20, parameters=nodecap.Parameters(**setting))
    holds = partial(nodecap.assert_holds, problem, case, command=command, nodes=True)
    if check:
        assert failure_of(holds).counterexample.finding.check == check
    else:
        holds()
