"""No weight and no edge is lost in silence."""

import gzip
import io
import json
from pathlib import Path

import networkx as nx
import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

import nodecap

# As rustworkx 0.18 and graphology write a path with the weights 9 and 2.5, and as JSON Graph specifies it.
RUSTWORKX = (
    '{"directed":false,"multigraph":true,"attrs":null,"nodes":[{"id":0,"data":null},{"id":1,"data":null},'
    '{"id":2,"data":null}],"links":[{"source":0,"target":1,"id":0,"data":{"weight":"9"}},'
    '{"source":1,"target":2,"id":1,"data":{"weight":"2.5"}}]}'
)
GRAPHOLOGY = (
    '{"options":{"type":"mixed"},"attributes":{},"nodes":[{"key":"2"},{"key":"1","attributes":{"id":7}},'
    '{"key":"0"}],"edges":[{"key":"e0","source":"0","target":"1","attributes":{"weight":9,"source":"wiki"}},'
    '{"key":"e1","source":"1","target":"2","attributes":{"weight":2.5},"undirected":true}]}'
)
EDGES = (
    '"edges":[{"source":"0","target":"1","metadata":{"weight":9}},'
    '{"source":"1","target":"2","metadata":{"weight":2.5}}]'
)
JSON_GRAPH = '{"nodes":{"0":{},"1":{"label":"b"},"2":{}},' + EDGES + "}"
NESTED = {
    "rustworkx": RUSTWORKX,
    "graphology": GRAPHOLOGY,
    "JSON Graph 2": '{"graph":' + JSON_GRAPH + "}",
    "JSON Graph 2, in a list": '{"graphs":[' + JSON_GRAPH + "]}",
    "JSON Graph 1": '{"graph":{"nodes":[{"id":"0"},{"id":"1"},{"id":"2"}],' + EDGES + "}}",
    "GML": "graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] edge [ source 0 target 1 data [ weight 9 ] ] "
    "edge [ source 1 target 2 data [ weight 7 ] weight 2.5 ] ]",
    "edge list": "0 1 {'data': {'weight': 9}}\n1 2 {'data': {'weight': 7}, 'weight': 2.5}\n",
}
PATH = [("0", "1", 9), ("1", "2", 2.5)]


def edges(text, **options):
    graph = nodecap.read_graph(io.StringIO(text), **options)
    return sorted((*sorted((u, v)), weight) for u, v, weight in graph.edges(data="weight"))


@pytest.mark.parametrize("text", NESTED.values(), ids=NESTED)
def test_a_nested_weight_is_read(caplog, text):
    assert edges(text) == edges(text.replace("weight", "km"), weight="KM") == PATH and not caplog.text


def in_xml(root, edge):
    nodes = '<node id="a"/><node id="b"/>'
    return f'<{root}><graph>{nodes}<edge source="a" target="b"{edge}</edge></graph></{root}>'


@pytest.mark.parametrize("weights", [(2, 9), (9, 2)])
@pytest.mark.parametrize(
    "text",
    [
        in_xml(
            "gexf",
            ' weight="1"><attvalues><attvalue for="weight" value="{}" start="1"/>'
            '<attvalue for="weight" value="{}" start="2"/></attvalues>',
        ),
        in_xml("graphml", '><data key="weight">{}</data><data key="weight">{}</data>'),
        'graph [ node [ id "a" ] node [ id "b" ] edge [ source "a" target "b" weight {} weight {} ] ]',
    ],
    ids=["GEXF", "GraphML", "GML"],
)
def test_several_weights_count_as_a_repeated_edge(caplog, text, weights):
    assert edges(text.format(*weights)) == [("a", "b", 2)] and "1 repeated edge" in caplog.text


def test_json_loses_no_list_of_edges():
    text = '{"nodes":{"a":{},"b":{},"c":{}},"links":[{"from":"a","to":"b"}],"edges":[{"from":"b","to":"c"}]}'
    assert edges(text) == [("a", "b", 1), ("b", "c", 1)]
    with pytest.raises(nodecap.InputError, match="'edges' appears 2 times"):
        edges(text.replace("links", "edges"))


def test_a_number_under_another_name_is_pointed_out(caplog):
    text = RUSTWORKX.replace("weight", "km")
    assert edges(text) == [("0", "1", 1), ("1", "2", 1)] and "such as 'data.km'" in caplog.text
    assert edges(text, weight="data.km") == PATH


def test_of_two_weights_the_outer_is_taken_with_a_note(caplog):
    text = RUSTWORKX.replace('"id":0,"data":{', '"weight":4,"data":{')
    assert edges(text) == [("0", "1", 4), ("1", "2", 2.5)] and "before 'data.weight'" in caplog.text
    assert edges(text, weight="data.weight") == PATH


def test_the_weight_of_an_end_is_not_that_of_its_edge():
    links = [{"source": {"id": "a", "weight": 5}, "target": {"id": "b", "weight": 5}}]
    assert edges(json.dumps({"nodes": [{"id": "a"}, {"id": "b"}], "links": links})) == [("a", "b", 1)]


def test_json_graph_may_hold_several_graphs_but_no_hyperedges():
    assert edges('{"graphs":[{"nodes":{}},' + JSON_GRAPH + "]}", index=1) == PATH
    with pytest.raises(nodecap.InputError, match="hyperedges"):
        edges('{"graph":{"nodes":{"a":{}},"hyperedges":[{"nodes":["a"]}]}}')


labels = st.sampled_from(["0", "1", "2", "3", "u", "v", "source", "target", "a:", "gene1", "gene2"])


@given(st.lists(st.tuples(labels, labels), min_size=1, max_size=4), st.sampled_from(" ,\t"))
def test_a_row_with_attributes_is_an_edge(pairs, delimiter):
    graph = nx.Graph(pairs)
    text = "\n".join(nx.generate_edgelist(graph, delimiter))
    assert edges(text) == sorted((*sorted(pair), 1) for pair in graph.edges if len(set(pair)) == 2)


@pytest.mark.parametrize("text", ["3 2 {}\n2 1 {}\n1 0 {}\n", "u v {}\na b {}\nb c {}\n"])
def test_a_first_row_with_attributes_is_no_counts_and_no_header(caplog, text):
    assert len(edges(text)) == 3 and not caplog.text


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("source,target,weight\nb,c,3\na,b,\n", "line 3"),
        ("source,weight,target\na,,b\nb,3,c\n", "line 2"),
        ("source\ttarget\tweight\na\tb\t\nb\tc\t\n", "line 2 and 1 other edge"),
        ('b;c;3\na;b;""\n', "line 2"),
        (
            '<graphml><graph><node id="a"/><node id="b"/>\n'
            '<edge source="a" target="b"><data key="weight"/></edge></graph></graphml>',
            "line 2",
        ),
        ('{"nodes":[{"id":"a"},{"id":"b"}],"links":[{"from":"a","to":"b","weight":null}]}', "edge 1"),
    ],
)
def test_an_empty_weight_is_1_with_a_note(caplog, text, place):
    assert edges(text)[0] == ("a", "b", 1) and "empty weight" in caplog.text and place in caplog.text


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("Gate 1 Gate 2", "blanks"),
        ("Gate 1 Gate 2 5", "blanks"),
        ("Ayr Troon\nMain St 1st Ave\n", "blanks"),
        ("ann,bob,1\nSmith,John,Doe\n", "','"),
    ],
)
def test_a_name_that_spills_over_is_to_be_quoted(text, advice):
    with pytest.raises(nodecap.InputError, match=f"quote names with {advice}"):
        edges(text)


def test_report_tells_a_graph_from_a_case_by_the_contents(cli):
    Path("g.json").write_text(RUSTWORKX.replace('"attrs":null', '"problem":"mst"'))
    assert cli("report mst g.json --engine sequential")[:2] == (0, "run.html: ok\n")
    case = json.loads((ROOT / "tests/stored/case-1.json").read_text())
    Path("case").write_bytes(gzip.compress(json.dumps(case, sort_keys=True).encode("utf-16")))
    assert cli(f"report {case['problem']} case --saved")[:2] == (1, "run.html: violated\n")


@pytest.mark.parametrize(
    ("weights", "sent", "said"),
    [
        ([0, 2147483642, 2147483635], [1, 2147483643, 2147483636], "plus 1,"),
        ([-5.0, 7, 2**31 - 7], [1, 13, 2**31 - 1], "plus 6,"),
        ([2**40, 2**40 + 1, 2**40 + 3], [2**31 - 4, 2**31 - 3, 2**31 - 1], "minus"),
        ([0, 2**31 - 1, 5], [1, 3, 2], "ranks"),
        ([0, 2.5, 7], [1, 2, 3], "ranks"),
    ],
)
def test_weights_are_shifted_into_range_before_they_are_ranked(caplog, weights, sent, said):
    graph, seen = nx.Graph(), []
    graph.add_weighted_edges_from((u, u + 1, weight) for u, weight in enumerate(weights))

    def solve(graph, seed):
        seen.extend(weight for _, _, weight in graph.edges(data="weight"))
        return list(graph.edges)

    solution = nodecap.solve("mst", graph, variant=solve)
    assert solution and solution.weight == sum(weights) and seen == sent and said in caplog.text
