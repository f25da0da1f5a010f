"""Every format, as published and as people save it. In the inputs, " / " is a line break."""

import bz2
import csv
import gzip
import io
import json
import lzma
import sys
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nodecap
from nodecap.files import builder, text


def read(content, name="g", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.replace(" / ", "\n").encode())
    return nodecap.read_graph(name, **options)


def edges(graph):
    return sorted(
        (*sorted((str(u), str(v))), weight) for u, v, weight in graph.edges(data="weight", default=1)
    )


def figures(graph):
    return len(graph), len(graph.edges), nodecap.solve("mst", graph, engine="sequential").weight


GRAPHML = (
    '<graphml><key id="w" for="edge" attr.name="weight"><default>7</default></key> / <graph> / '
    '<node id="a"/><node id="b"/><node id="c"/> / <edge source="a" target="b"/> / '
    '<edge source="b" target="c"><data key="w">2</data></edge> / '
    '<edge source="a" target="c"><data key="w">3</data></edge> / </graph></graphml>'
)
MTX = "%%MatrixMarket matrix "

# fmt: off
# Each with its nodes, its edges, and the weight of its minimum spanning forest.
SMALL_INPUTS = [
    ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 5 ] "
     "edge [ source 2 target 1 value 3 ] ]", (2, 1, 3)),
    ("*Vertices 4 / *Edges / 1 2 / 2 3", (4, 2, 2)),
    ('*Vertices 3 / 1 "a" / 2 "b" / 3 "c" / *Arcs :1 "bus" / 1 2 / *Arcs :2 "rail" / 2 3', (3, 2, 2)),
    ("%MatrixMarket matrix coordinate pattern symmetric / 4 4 2 / 2 1 / 3 2", (4, 2, 2)),
    ("\ufeffSource,Target,Weight\r\na,b,2\r\nb,c,3\r\n", (3, 2, 5)),
    ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight 1e-05 ] ]", (2, 1, 1e-5)),
    (GRAPHML, (3, 3, 5)),
    (GRAPHML.replace('for="edge"', 'for="all"').replace(">2<", ">9<"), (3, 3, 10)),
    (GRAPHML.replace("<graph>", '<graph><node id="g"><graph>').replace("</graph>", "</graph></node></graph>"),
     (4, 3, 5)),
    (GRAPHML.replace(">2<", ">9<"), (3, 3, 10)),
    (">>graph6<<Ch\n", (4, 3, 3)),
    ("1 2 5 / 2 3 5 / 3 4 5 / 4 1 5", (4, 4, 15)),
    ("a b 0 / b c 4 / a c 5", (3, 3, 4)),
    ("a b 1e-9 / b c 2e-9 / a c 3e-9", (3, 3, pytest.approx(3e-9, rel=1e-12, abs=0))),
    ("a a / a b", (2, 1, 1)),
    ("p edge 0 0", (0, 0, 0)),
    ("", (0, 0, 0)),
    ("% sym posweighted / % 2 3 3 / 1 2 4 1999 / 2 3 5 2001", (3, 2, 9)),
    ("% bip unweighted / 1 1 / 1 2 / 2 1", (4, 3, 3)),
    ("c hello / p col 5 4 / n 1 9 / e 1 2 / e 2 3", (5, 2, 2)),
    ("p sp 3 3 / a 1 2 7 / a 2 1 4 / a 2 3 1", (3, 2, 5)),
    ("p tw 3 2 / 1 2 / c between / 2 3", (3, 2, 2)),
    ("p ocr 2 2 2 / 1 3 / 2 4", (4, 2, 2)),
    ("% metis / 4 2 / 2 / 1 4 /  / 2 / ", (4, 2, 2)),
    ("4 4 / 2 3 4 / 1 3 / 1 2 / 1 / ", (4, 4, 3)),
    ("3 2 011 2 / 9 9 2 5 / % between / 9 9 1 5 3 6 / 9 9 2 6 / ", (3, 2, 11)),
    ("3 1 100 / 7 2 / 7 1 / 7 / ", (3, 1, 1)),
    (MTX + "coordinate real general / % c /  / 3 3 3 / 1 2 1.5D0 / 2 1 -.5 / 3 3 1", (3, 1, -0.5)),
    (MTX + "coordinate integer skew-symmetric / 2 2 1 / 2 1 3", (2, 1, -3)),
    (MTX + "array real general / 2 2 / 0 / 4 / 0 / 0", (2, 1, 4)),
    (MTX + "array real symmetric / 3 3 / 0 / 2 / 0 / 0 / 3 / 0", (3, 2, 5)),
    ("*Network n / *Vertices 4 / *Edgeslist / 1 2 -3 / *Arcs / 3 4 c Blue / 1: 1 4 0.5 [1-3]", (4, 4, 2.5)),
    ("*Vertices 3 1 / *Matrix / 2 3 / *Partition p / *Vertices 3 / 1 / 2 / 2", (3, 2, 5)),
    ('Creator "x" / graph / [ # note / node [ id "a" label "[ / ]" graphics [ id 5 ] ] '
     'edge [ source "a" target 02 weight "4" value 9 ] node [ id 2 ] ]', (2, 1, 4)),
    (":Fa@x^ / ", (7, 4, 3)),
]

# Each is the path a–b–c, or with other labels, with the weights 2.5 and 3.
TABLES = [
    "a b 2.5 # heavy / % comment /  / b   c\t3",
    "a\t\tb\t2.5 / b\tc\t\t\t3",
    "a b 2,5 / b c 3",
    "from to w / a b 2.5 / b c 3",
    "u v weight / a b 2.5 / b c 3",
    "My roads / 1 2 2.5 / 2 3 3",
    '"New York" "Le Havre" 2.5 / "Le Havre" c 3',
    "New York\tLe Havre\t2.5 / Le Havre\tc\t3",
    "a, b, 2.5 / b, c, 3",
    "a|b|2.5 / b|c|3",
    "SOURCE;target;Weight / a;b;2,5 / ;; / b;c;3 / ",
    "sep=; / a;b;2,5 / b;c;3",
    'Source,Target,Weight / "Smith, J",b,"2,5" / b,"say ""c""",3',
    "Source,Target,Type,Id,Weight / a,b,Undirected,7,2.5 / b,c,Undirected,8,3",
    "Weight (km),To,From / 2.5,a,b / 3,b,c",
    "Roads of 2024,, / exported on Monday, by hand /  / Source,Target,Weight / a,b,2.5 / b,c,3",
    ",source,target,weight / 0,a,b,2.5 / 1,b,c,3",
    ",a,b,2.5,, / ,b,c,3,,",
    "Von;Nach;Weight / a;b;2,5 / b;c;3",
    "source,target,weight / a,b,2.5 / source,target,weight / b,c,3",
    "# source, target, id, weight / a,b,7,2.5 / b,c,8,3",
    "#python,#rust,2.5 / # a comment, with, commas / #rust,#c,3",
    "source\ttarget\tweight / #python\trust\t2.5 / rust\tc\t3",
    "a b {'weight': 2.5, 'colour': 'x, y'} / b c {'weight': np.int64(3)}",
]

# Each with the start of its message, after the file's name.
BROKEN = [
    ("g", "a b nan / b c 1", "line 1: the weight 'nan'"),
    ("g", "a b 1e999", "line 1: the weight"),
    ("g", "1 2 / 3", "line 2: expected two nodes"),
    ("g", "a b\t5", "line 1: blanks and tabs are mixed"),
    ("g", "1 2 3 4 5", "line 1: 5 columns"),
    ("g", 'a "b c', "line 1: a quote"),
    ("g", "1 2 5 / " * 9 + "3 4", "line 10: cut off"),
    ("g", "# Nodes: 9 Edges: 7 / 1 2 / 2 3", "line 3: cut off after 2 of the 7"),
    ("g", "a\tb\t1,234 / b\tc\t5", "line 1: in the weight '1,234'"),
    ("g", "a;b;1,5 / b;c;2.5", "line 2: the weight '2.5' has a decimal point"),
    ("g.csv", "source,target,weight / a,b,2,5", "line 2: 4 columns"),
    ("g.csv", "a,b,2 / b,c,2,5 / ", "line 2: 4 columns"),
    ("g.csv", "Ann,Bo,friend / Cy,Di,foe", "line 1: this row may be a header or an edge"),
    ("g.csv", "a,,3 / b,,4", "line 1: an end"),
    ("g.csv", "Source,Weight / a,1", "line 1: the header has a weight"),
    ("g.csv", "a,b,1 / ,c,2", "line 2: an end"),
    ("g.csv", 'a,b / "b,c / c,d', "line 2: a quote"),
    ("g.csv", "a,b,heavy / b,c,1", "line 1: the weight"),
    ("g", '{"nodes": []}', "line 1: this is JSON"),
    ("g", "p edge 1000000000000 0", "line 1: it declares 1000000000000 nodes"),
    ("g", "p edge 3 3 / e 1 2", "line 2: cut off"),
    ("g", "p edge 3 1 / e 1 4", "line 2: expected a node from 1 to 3"),
    ("g", MTX + "coordinate pattern general / 1000000000000 1000000000000 1", "line 2: it declares"),
    ("g", MTX + "coordinate pattern general / 2 3 0", "line 2: a matrix of 2 × 3 is not square"),
    ("g", MTX + "coordinate real general / 2 2 2 / 1 2 3", "line 3: cut off"),
    ("g", MTX + "coordinate complex general / 2 2 0", "line 1: the entries are complex"),
    ("g.graph", "1000000000000 1", "line 1: it declares"),
    ("g.graph", "3 2 / 2 / 1 3", "line 3: cut off after 2 of 3"),
    ("g.graph", "2 1 1 / 2 / 1", "line 2: the line of node 1 lacks a weight"),
    ("g", "*Vertices 1000000000000", "line 1: it declares"),
    ("g", '*Vertices 3 / 1 "a"', "line 2: cut off"),
    ("g", "*Vertices 2 / *Edges / 1 2 x", "line 3: the weight"),
    ("g", "graph [ / node [ id 1", "line 2: cut off"),
    ("g", "graph [ node [ id 1 ] / edge [ source 1 target 2 ] ]", "line 2: an edge leads to '2'"),
    ("g", "graph [ node [ id 1 ] node [ id 1 ] ]", "line 1: the node '1' is declared twice"),
    ("g", "graph [ " + "a [ " * 200, "line 1: nested deeper"),
    ("g", GRAPHML[:-12], "line 7: the XML is cut off"),
    ("g", "<graphml>" + "<a>" * 200, "line 1: nested deeper"),
    ("g", '<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "line 1: it declares XML entities"),
    ("g", "<graphml><graph><hyperedge/></graph></graphml>", "line 1: a <hyperedge>"),
    ("g.g6", "Fa", "line 1: the line has the wrong length"),
    ("g.s6", ":~~~~~~~~", "line 1: it declares"),
    ("g", b"a b\nc\x81 b", "line 2: not UTF-8"),
    ("g", "é ö\nc".encode() + b"\xe9 b", "line 2: not UTF-8"),
    ("g", b"a b\x01\x02\x03", "line 1: the control character"),
    ("g", gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], "the compressed data is cut off"),
    ("g.xlsx", b"PK\x03\x04", "an archive or a workbook"),
]
# fmt: on


@pytest.mark.parametrize(("content", "expected"), SMALL_INPUTS)
def test_small_inputs(content, expected):
    assert figures(read(content)) == expected


@pytest.mark.parametrize("name", ["g.txt", "g.csv"])
@pytest.mark.parametrize("content", TABLES)
def test_tables_as_people_write_them(content, name):
    assert figures(read(content, name)) == (3, 2, 5.5)


@pytest.mark.parametrize(("name", "content", "message"), BROKEN)
def test_a_broken_file_gets_its_name_line_and_cause(name, content, message):
    with pytest.raises(nodecap.InputError) as caught:
        read(content, name)
    assert str(caught.value).startswith((f"{name}, {message}", f"{name}: {message}"))


@pytest.mark.parametrize(
    ("content", "nodes"),
    [
        ("u,v / 1,2", "1 2"),
        ("u v", "u v"),
        ("u v / a u", "a u v"),
        ("u,v / Ann,Bo", "Ann Bo"),
        ("source,target / source,a", "a source target"),
        ("Source Target / a b", "a b"),
        ("start end / end a", "a end start"),
        ("Room 1\tRoom 2", "Room 1 Room 2"),
        ("Person1,Person2 / Ann,Bo", "Ann Bo"),
        ("node1 node2 / node3 node4", "node1 node2 node3 node4"),
        ("height weight / weight age", "age height weight"),
        ("Von,Nach,km / a,b,4", "a b"),
        ("Ann,Bo / Cy,Di", "Ann Bo Cy Di"),
        ("007 7 / 1.0 1", "007 1 1.0 7"),
    ],
)
def test_a_header_is_told_from_an_edge(content, nodes):
    assert " ".join(sorted(read(content))) == nodes


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ("1,234.5 2", [1234.5, 2]),
        ("1.234,5 2.000", [1234.5, 2000]),
        ("1,234 0,5", [1.234, 0.5]),
        ("\u22121 1'000", [-1, 1000]),
    ],
)
def test_the_files_other_numbers_say_what_a_comma_means(weights, expected):
    graph = read("a\tb\t{} / b\tc\t{}".format(*weights.split()))
    assert [weight for *_, weight in edges(graph)] == expected


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(caplog, encoding, end):
    graph = read(end.join(["é b 5", "", "b é 3", "b c 0", "x x"]).encode(encoding))
    assert edges(graph) == [("b", "c", 0), ("b", "é", 3)] and "x" in graph
    assert "1 self-loop" in caplog.text and "1 repeated edge" in caplog.text
    assert ("Windows-1252" in caplog.text) == (encoding == "cp1252")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_letter_far_down_the_file(encoding):
    assert "é" in read(("# " + "x" * 300_000 + "\nb é").encode(encoding))


@pytest.mark.parametrize(
    ("declared", "label"), [("windows-1251", "Тверь"), ("ISO-8859-2", "Łódź"), ("ISO-8859-1", "Köln")]
)
def test_xml_declares_its_encoding(declared, label):
    document = f'<?xml version="1.0" encoding="{declared}"?>'
    document += f'<graphml><graph><node id="{label}"/></graph></graphml>'
    assert list(read(document.encode(declared))) == list(read(document.encode())) == [label]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, bytes])
def test_packed_and_on_standard_input(cli, monkeypatch, pack):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(pack(b"*Vertices 4\n*Edges\n1 2"))))
    assert json.loads(cli("info - --json")[1])["nodes"] == 4
    assert len(read(pack(b"3 1\n2\n1"), "g.graph.gz")) == 3


@pytest.mark.parametrize("other", ["ZOË A", "Zoë\xa0A"])
def test_two_spellings_of_a_name_are_pointed_out(caplog, other):
    assert len(read(f"Zoë A,b / b,{other}")) == 3 and "are different nodes" in caplog.text


def test_an_accent_may_be_a_character_of_its_own():
    assert edges(read("Zoë a / b Zoe\u0308")) == [("Zoë", "a", 1), ("Zoë", "b", 1)]
    assert edges(read(",Zoë,a,b / Zoe\u0308,0,1,0 / a,1,0,0 / b,0,0,0")) == [("Zoe\u0308", "a", 1)]


def test_the_options_override(caplog):
    assert edges(read("from,to,km,min / a,b,4,9", weight="MIN")) == [("a", "b", 9)]
    assert edges(read("from,to,km / a,b,4")) == [("a", "b", 1)] and "--weight" in caplog.text
    assert edges(read("a b 4 9", weight="4")) == [("a", "b", 9)]
    assert (
        edges(read("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 km 4 ] ]", weight="km"))[0][
            2
        ]
        == 4
    )
    assert (
        edges(read("3 3 / 2 3 / 1 3 / 1 2 / ", format="edgelist"))[0] == ("1", "2", 1)
        and "self-loop" in caplog.text
    )
    assert list(read("ж б".encode("cp1251"), encoding="cp1251")) == ["ж", "б"]
    assert edges(read("Ch / Bw")) == edges(nx.path_graph(4)) and "first of 2 graphs" in caplog.text
    assert len(read("Ch / Bw", index=1)) == 3
    for content, options in (
        ("Ch", {"index": 1}),
        ("a,b,1", {"weight": "km"}),
        ("p edge 1 0", {"weight": "w"}),
        (GRAPHML, {"weight": "km"}),
    ):
        with pytest.raises(nodecap.InputError):
            read(content, **options)


def test_the_limits_hold_while_reading(monkeypatch):
    for module, limit, cause in (
        (text, "MAX_BYTES", "unpacked"),
        (builder, "MAX_NODES", "nodes"),
        (builder, "MAX_EDGES", "edges"),
    ):
        with monkeypatch.context() as patch, pytest.raises(nodecap.InputError, match=f"limit.*{cause}"):
            patch.setattr(module, limit, 100)
            read(gzip.compress(b" " * 999 if module is text else b"".join(b"1 %d\n" % v for v in range(200))))


def test_the_small_inputs_with_answers(cli):
    assert nodecap.solve("matching", read("a a / a b")).answer == [("a", "b")]
    read("p edge 0 0")
    assert not any(json.loads(cli("run all g --json")[1])["answer"].values()) and cli("run all g")[0] == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("answer", ['\r\n["é", 3.0]\r\n', '{"answer": ["é", 3]}'])
def test_answer_files_as_people_save_them(cli, encoding, answer):
    read("é 2 / 2 3")
    Path("answer").write_bytes(answer.encode(encoding))
    assert cli("check mis g answer")[0] == 0


def test_whole_numbers_written_as_floats(cli):
    read("a b")
    for problem, answer, status in (
        ("coloring", '{"a": 0.0, "b": 1.0}', 0),
        ("coloring", '{"a": 0.5}', 2),
        ("bfs", '{"a": [0.0, null], "b": [1.0, "a"]}', 0),
    ):
        Path("answer").write_text(answer)
        assert cli(f"check {problem} g answer")[0] == status


@st.composite
def weighted_graphs(draw):
    n = draw(st.integers(2, 7))
    graph = nx.empty_graph(range(1, n + 1))
    weights = st.integers(-9, 99) | st.floats(-1e9, 1e9)
    for u, v in draw(st.sets(st.sampled_from(list(nx.non_edges(graph))), min_size=1)):
        graph.add_edge(u, v, weight=draw(weights))
    return graph


def by_networkx(write):
    def writer(graph):
        write(graph, "written")
        return Path("written").read_text()

    return writer


def listed(header, row):
    return lambda g: (
        header.format(n=len(g), m=len(g.edges)) + "".join(row.format(*e) for e in g.edges(data="weight"))
    )


def as_metis(graph):
    rows = (" ".join(f"{v} {data['weight']}" for v, data in graph[u].items()) for u in graph)
    return f"{len(graph)} {len(graph.edges)} 1\n" + "".join(f"{row}\n" for row in rows)


WRITERS = {
    "edgelist": by_networkx(nx.write_edgelist),
    "weighted": by_networkx(nx.write_weighted_edgelist),
    "multi-line": by_networkx(nx.write_multiline_adjlist),
    "gml": lambda graph: "\n".join(nx.generate_gml(nx.union(nx.empty_graph(1), graph))),
    "graphml": by_networkx(nx.write_graphml),
    "gexf": by_networkx(nx.write_gexf),
    "pajek": by_networkx(nx.write_pajek),
    "mtx": listed(MTX + "coordinate real general\n{n} {n} {m}\n", "{} {} {}\n"),
    "dimacs": listed("p sp {n} {m}\n", "a {} {} {}\n"),
    "metis": as_metis,
}


@pytest.mark.parametrize("format", WRITERS)
@given(weighted_graphs())
def test_what_is_written_is_read_back(format, graph):
    name = "g.metis" if format == "metis" else "g"  # Nothing in its text says what it is.
    assert edges(read(WRITERS[format](graph).encode(), name)) == edges(graph)


@pytest.mark.parametrize("write", [nx.write_graph6, nx.write_sparse6, nx.write_adjlist])
@given(st.integers(2, 70), st.integers(0, 99))
@settings(max_examples=10)
def test_unweighted_formats_are_read_back(write, n, seed):
    graph = nx.gnp_random_graph(n, 0.1, seed)
    back = read(by_networkx(write)(graph).encode())
    assert (len(back), edges(back)) == (n, edges(graph))


labels = st.text("ab1é ,;\"'\t|", min_size=1, max_size=5).map(str.strip).filter(bool)


@given(
    st.dictionaries(st.frozensets(labels, min_size=2, max_size=2), st.integers(0, 9), min_size=1),
    st.sampled_from(",;\t"),
)
@settings(max_examples=200)
def test_any_label_survives_a_spreadsheet(weights, delimiter):
    rows = [(*sorted(pair), weight) for pair, weight in weights.items()]
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows([("Source", "Target", "Weight"), *rows])
    assert edges(read(stream.getvalue().encode())) == sorted(rows)


@pytest.mark.parametrize("format", ["gml", "graphml", "mtx", "dimacs", "metis"])
@given(weighted_graphs(), st.data())
def test_a_file_that_has_lost_lines_is_refused(format, graph, data):
    lines = WRITERS[format](graph).rstrip().splitlines(keepends=True)
    with pytest.raises(nodecap.InputError, match="line"):
        read("".join(lines[: data.draw(st.integers(1, len(lines) - 1))]).encode(), format=format)


@given(st.sampled_from([row[0] for row in SMALL_INPUTS] + TABLES), st.data())
@settings(max_examples=600)
def test_damage_gives_a_graph_or_a_message(content, data):
    start, length = data.draw(st.integers(0, len(content))), data.draw(st.integers(0, 9))
    damaged = (
        content[:start]
        + data.draw(st.text('019-.,;"[]<>*%#{}:~ \t\nae²', max_size=4))
        + content[start + length :]
    )
    try:
        assert all(isinstance(label, str) for label in read(damaged))
    except nodecap.InputError as error:
        assert str(error).startswith("g, line ")
