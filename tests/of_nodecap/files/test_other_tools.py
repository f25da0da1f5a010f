"""What other tools write: node-link JSON, SteinLib, archives, and formats that are only named."""

import gzip
import io
import json
import tarfile
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from published_graphs import faults

import nodecap

SMALL_FILES = json.loads(Path(__file__).with_name("small-files.json").read_text())
STP = "SECTION Graph\nNodes 4\nEdges 2\nE 1 2 4\nE 2 3 5\nEND\n\nSECTION Terminals\nT 1\nEND\nEOF\n"
TWO_NODES = '<node id="a"/><node id="b"/>'
GML = b"graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 3 ] ]"


def read(name, content, **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    graph = nodecap.read_graph(name, **options)
    return len(graph), len(graph.edges), graph.size("weight")


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return file.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return gzip.compress(file.getvalue(), mtime=0)


READ = {
    "steinlib.gr": (STP, (4, 2, 9)),
    "magic": (f'33D32945 STP File\nSECTION Comment\nName "x"\nEND\n{STP}', (4, 2, 9)),
    "networkx.json": (json.dumps(nx.node_link_data(nx.grid_2d_graph(2, 3), edges="edges")), (6, 7, 7)),
    "d3.json": (
        '{"nodes": [{"name": "a"}, {}], "links": [{"source": 1, "target": 0, "value": 0}]}',
        (2, 1, 0),
    ),
    "by-place.json": (
        '{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1, "Weight": 2}]}',
        (2, 1, 2),
    ),
    "after-d3.json": (
        '{"nodes": [{"id": 1}, {"id": 0}], "links": [{"source": {"id": 0}, "target": {"id": 1}}]}',
        (2, 1, 1),
    ),
    "sigma.json": (
        '{"nodes": [{"id": 5}, {"id": 6}], "edges": [{"from": 5, "to": 6, "attributes": {"Weight": "3"}}]}',
        (2, 1, 3),
    ),
    "numpy.gml": (GML.replace(b"value 3", b"weight NP.FLOAT64(2.5)"), (2, 1, 2.5)),
    "with-nodes.zip": (zipped({"edges.txt": "1 2\n", "nodes.csv": "id,name\n1,Ann\n2,Bo\n"}), (2, 1, 1)),
    "in-parts.txt": ("# first\n1 2\n# second\n2 3\n", (3, 2, 2)),
    "unsigned.mtx": ("%%MatrixMarket matrix coordinate unsigned-integer general\n3 3 1\n2 1 4\n", (3, 1, 4)),
    "cytoscape.graphml": (
        f'<graphml><key id="w" for="node" attr.name="weight"><default>9</default></key><graph>{TWO_NODES}'
        '<node id="c"/><edge source="a" target="b"><data key="w">4.5</data></edge>'
        '<edge source="b" target="c"/></graph></graphml>',
        (3, 2, 5.5),
    ),
    "undeclared.gexf": (
        f'<gexf><graph><nodes>{TWO_NODES}</nodes><edges><edge source="a" target="b"><attvalues>'
        '<attvalue for="weight" value="7"/></attvalues></edge></edges></graph></gexf>',
        (2, 1, 7),
    ),
    "one-id-twice.gexf": (
        '<gexf><graph><attributes class="edge"><attribute id="0" title="weight"/></attributes>'
        '<attributes class="node"><attribute id="0" title="size"><default>99</default></attribute>'
        f'</attributes><nodes>{TWO_NODES}</nodes><edges><edge source="a" target="b"/></edges></graph></gexf>',
        (2, 1, 1),
    ),
    "newman.zip": (zipped({"g.gml": GML, "g.txt": "About it", "__MACOSX/._g.gml": "x"}), (2, 1, 3)),
    "packed-twice.zip": (zipped({"g.csv.gz": gzip.compress(b"a,b,2\n", mtime=0)}), (2, 1, 2)),
    "konect.tar.gz": (tarred({"g/README.g": b"?", "g/ent.g": b"x\n", "g/out.g": b"1 2\n2 3\n"}), (3, 2, 2)),
}

REFUSED = {
    "short.stp": (STP[:38], "cut off after 1 of 2"),
    "miscounted.stp": (STP.replace("Edges 2", "Edges 3"), "declares 3"),
    "two.stp": (STP * 2, "a second graph"),
    "lgl.txt": ("# a\nb 2.5\nc 4\n# b\nc 3\n", "LGL"),
    "interactions.txt": ("a\tinteracts with\tb\n", "SIF"),
    "format-first.txt": ("dl\nformat=edgelist1\nn=2\ndata:\n1 2\n", "UCINET"),
    "gephi.gdf": ("nodedef>name VARCHAR\na\n", "GDF"),
    "yed.tgf": ("1 Ann\n2 Bo\n#\n1 2\n", "TGF"),
    "cytoscape.csv": ('"SUID","name","shared interaction"\n"7","a (pp) b","pp"\n', "Cytoscape"),
    "cut.json": ('{"nodes": [{"id": 1},\n{"id"', "line 2: not JSON"),
    "stranger.json": ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', "not declared"),
    "two.zip": (zipped({"a.gml": GML, "b.gml": GML}), "a.gml, b.gml"),
    "in-parts.zip": (zipped({"a.csv": "1,2", "b.txt": "2,3"}), "a.csv, b.txt"),
    "empty.tgz": (tarred({"README": b""}), "no file"),
    "sheet.xlsx": (zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}), "workbook"),
    "cut.zip": (zipped({"g.gml": GML})[:-30], "cannot be read"),
    "dot.txt": ("// made by hand\n/* two\nlines */ graph G {\n a -- b\n}\n", "DOT.*gv2gml"),
    "sif.txt": ("101\tpp\t102\n", "SIF"),
    "g.lgl": ("# a\nb 2\n", "LGL"),
    "tsp.txt": ("NAME: t\nDIMENSION : 3\nEDGE_WEIGHT_SECTION\n4 9\n5\nEOF\n", "TSPLIB"),
    "ucinet.txt": ("DL n=3\nformat=edgelist1\ndata:\n1 2\n", "UCINET"),
}


@pytest.mark.parametrize("name", READ)
def test_it_is_read(name):
    assert read(name, READ[name][0]) == READ[name][1]


@pytest.mark.parametrize("name", REFUSED)
def test_it_is_refused_with_its_cause(name):
    with pytest.raises(nodecap.InputError, match=REFUSED[name][1]):
        read(name, REFUSED[name][0])


@pytest.mark.parametrize("case", SMALL_FILES, ids=lambda case: case["file"])
def test_a_small_file_is_read_right_or_the_way_to_read_it_is_named(case):
    Path(case["file"]).write_text(case["content"])
    assert faults(Path(), case) == []
    assert faults(Path(), {**case, "edges": 99, "or_names": "no such word"})


def test_an_ending_decides_only_where_the_text_cannot():
    assert read("g.lgl", "1 2\n", format="edgelist") == read("g.dl", "1 2\n") == (2, 1, 1)


@pytest.mark.parametrize(
    "file",
    [io.StringIO("é,b,2\r\n"), io.BytesIO(gzip.compress("é b 2".encode(), mtime=0))],
    ids=["text", "bytes"],
)
def test_an_open_file_is_read_and_stays_open(file):
    assert nodecap.read_graph(file)["é"]["b"] == {"weight": 2} and not file.closed


@pytest.mark.parametrize(
    "wrong", [{"path": 3}, {"weight": 3}, {"index": "0"}, {"format": 1}, {"encoding": 8}], ids=str
)
def test_a_wrong_argument_is_named(wrong):
    Path("g").write_text("1 2 3\n")
    with pytest.raises(ValueError, match=next(iter(wrong))):
        nodecap.read_graph(**{"path": "g", **wrong})


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_check_takes_what_networkx_returns(kind):
    graph = kind(nx.les_miserables_graph())
    tree = nx.minimum_spanning_tree(graph)
    for answer in (
        tree,
        tree.edges,
        tree.edges(data=True),
        tree.edges(data="weight"),
        nx.minimum_spanning_edges(graph),
    ):
        assert nodecap.check("mst", graph, answer)
    assert not nodecap.check("mst", graph, nx.maximum_spanning_tree(graph))
    assert nodecap.check("orientation", nx.path_graph(3), nx.path_graph(3)).violation.check == "answer.form"
    assert nodecap.check("orientation", nx.path_graph(3), nx.path_graph(3, nx.DiGraph))


def test_check_takes_numpys_arrays():
    graph = nx.cycle_graph(5)
    for problem in ("mst", "orientation", "mis", "matching"):
        answer = np.array(nodecap.solve(problem, graph, engine="sequential").answer)
        assert nodecap.check(problem, graph, answer) and not nodecap.check(problem, graph, answer[1:])
    assert nodecap.check("mst", graph, np.array([[0, 1, 1.0], [1, 2, 1], [2, 3, 1], [3, 4, 1]]))
    assert nodecap.check("coloring", graph, dict(enumerate(np.array([0, 1, 0, 1, 2]))))
    assert nodecap.check("coloring", graph, np.array([0, 1, 0, 1, 2]))
    assert not nodecap.check("coloring", graph, np.array([0, 1, 0, 1, 0]))


@pytest.mark.parametrize("kind", [np.int8, np.uint64])
def test_numpys_integers_serve_as_seeds(kind):
    async def toss(node):
        return node.coin("toss")

    graph = nx.path_graph(4)
    for call in (
        lambda seed: nodecap.solve("mis", graph, seed).stats.messages,
        lambda seed: nodecap.solve("mis", graph, seed, shuffle=seed, engine="contracts").answer,
        lambda seed: nodecap.simulate(graph, toss, seed).outputs,
        lambda seed: nodecap.Case(2, seed=seed).to_json(),
        lambda seed: nodecap.sweep("mis", families="path", sizes=[seed], seeds=[seed]).rows,
    ):
        assert json.dumps(call(kind(5))) == json.dumps(call(5))
    assert nodecap.fuzz("mis", seed=kind(5), cases=2)
    for wrong in (np.float64(5), np.True_, np.int8(-1), "5"):
        with pytest.raises(ValueError, match="seed"):
            nodecap.solve("mis", graph, wrong)
