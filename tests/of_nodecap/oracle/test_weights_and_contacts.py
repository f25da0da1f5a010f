"""A command gets a graph's own weights, and `audit` follows who knows whom."""

import json
import sys
from pathlib import Path

import networkx as nx
import pytest

import nodecap

IN_SINGLE_PRECISION = """
import json, struct, sys
import networkx as nx

def solve(graph, seed):
    for _, _, data in graph.edges(data=True):
        [data["weight"]] = struct.unpack("f", struct.pack("f", data["weight"]))
    return list(nx.minimum_spanning_edges(graph, data=False))

for line in sys.stdin if __name__ == "__main__" else ():
    case, graph = json.loads(line), nx.Graph()
    print(case["edges"], file=open("sent", "a"))
    graph.add_weighted_edges_from(case["edges"])
    print(json.dumps({"answer": solve(graph, 0)}), flush=True)
"""
COMPARE = f"compare mst --graph g.txt --cases 1 --shrink-seconds 0 {{}} -- {sys.executable} client.py"


@pytest.mark.parametrize(
    "command",
    [
        COMPARE.format(""),
        "run mst g.txt --variant client.py:solve",
        "report mst g.txt --variant client.py:solve",
    ],
    ids=["compare", "run", "report"],
)
def test_rounding_the_files_weights_is_found(cli, command):
    Path("client.py").write_text(IN_SINGLE_PRECISION)
    Path("g.txt").write_text("0 1 1\n0 2 2147483642\n1 2 2147483635\n")
    assert cli(command)[0] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("weight", "flags", "sent", "is_noted"),
    [
        ("7.0", "", 7, False),
        ("7", "--set weights=ranks", 1, False),
        ("0.5", "", 1, True),
    ],
)
def test_ranks_are_sent_only_if_need_be_and_that_is_said(cli, caplog, weight, flags, sent, is_noted):
    Path("client.py").write_text(IN_SINGLE_PRECISION)
    Path("g.txt").write_text(f"a b {weight}\n")
    assert cli(COMPARE.format(flags))[0] == 0
    assert Path("sent").read_text().startswith(f"[[0, 1, {sent}]]") and ("ranks" in caplog.text) == is_noted


def audited(header, *letters, **options):
    lines = [{"format": 1, "n": 1000, "parameters": {"knowledge": "contacts"}, **header}]
    lines += [
        {"round": r, "from": u, "to": v, "kind": "k", "payload": [], **dict(more)}
        for r, u, v, *more in letters
    ]
    Path("t").write_text("".join(f"{json.dumps(line)}\n" for line in lines))
    return nodecap.audit("t", **options)


WHOLE = {"seed": 0, "edges": [[0, 1], [1, 2]]}


@pytest.mark.parametrize(
    ("letters", "verdict"),
    [
        ([(1, 0, 1), (1, 1, 2)], "ok"),
        ([(1, 0, 2)], "violated"),
        ([(1, 1, 0, ("introduced", [2])), (2, 0, 2), (3, 2, 0)], "ok"),
        ([(1, 1, 0, ("introduced", [2])), (1, 0, 2)], "violated"),
        ([(1, 1, 0, ("introduced", [3]))], "violated"),
    ],
    ids=["neighbours", "a stranger", "introduced", "too early", "introducing a stranger"],
)
def test_a_node_writes_only_to_those_that_it_knows(letters, verdict):
    assert audited(WHOLE, *letters).verdict == verdict
    assert audited(WHOLE, *letters, parameters=nodecap.Parameters(capacity_factor=9)).verdict == verdict


@pytest.mark.parametrize(("header", "missing"), [({"seed": 0}, "edges"), ({"edges": []}, "seed")])
def test_a_trace_that_cannot_tell_gets_no_verdict(header, missing):
    with pytest.raises(nodecap.InputError, match=f"line 2: .* no '{missing}'"):
        audited(header, *((1, 0, v) for v in range(1, 61)))


def test_local_messages_need_the_edges_too():
    with pytest.raises(nodecap.InputError, match="no 'edges'"):
        audited({"parameters": {"local_links": "congest"}}, (1, 0, 1, ("local", True)))


def test_our_own_trace_among_contacts_passes():
    parameters = nodecap.Parameters(knowledge="contacts")
    assert nodecap.solve("mis", nx.path_graph(20), parameters=parameters, trace="t")
    assert "knowledge.receiver" in [check.name for check in nodecap.audit("t").checks if check.ok]
