"""Tables as pandas, R, NumPy, Gephi and networkx write them. In the inputs, " / " is a line break."""

import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nodecap
from nodecap.files.tables.choice import ASSUMPTIONS


def read(content, **options):
    Path("g").write_text(content.replace(" / ", "\n") + "\n")
    return nodecap.read_graph("g", **options)


def spelt(graph):
    """Such as "a-b:2 b-c z", where z has no edge, and no weight is given for 1."""
    edges = sorted((*sorted(map(str, ends)), w) for *ends, w in graph.edges(data="weight", default=1))
    words = [f"{u}-{v}" + f":{w:g}" * (w != 1) for u, v, w in edges]
    return " ".join(words + sorted(map(str, nx.isolates(graph))))


# fmt: off
# Nothing is said of these.
PLAIN = {
    "0 1 / 1 2": "0-1 1-2",
    "1,2 / 2,3": "1-2 2-3",
    "1 2 5 / 3 2 6 / 3 4 7": "1-2:5 2-3:6 3-4:7",
    "1 0 0 / 3 0 0 / 2 0 0": "0-1:0 0-2:0 0-3:0",
    " source target / 0 5 6 / 1 6 7": "5-6 6-7",
    "row,col,weight / 0,1,5 / 1,2,6": "0-1:5 1-2:6",
    "# from,to,km / 5,2,7 / 2,3,8": "2-3:8 2-5:7",
    "1e3 a / 100 b": "100-b 1e3-a",
    "1.0 2.0 / 2.0 3.0": "1.0-2.0 2.0-3.0",
    "#by hand / %sym unweighted / 1 2 #first / 2 3": "1-2 2-3",
    "a b / b c": "a-b b-c",
    "a #b / a %c": "#b-a %c-a",
    ",source,target,weight / 0,a,b,2 / 1,b,c,3": "a-b:2 b-c:3",
    "(0, 0) (0, 1) 2 / (0, 1) (1, 1) 3": "(0, 0)-(0, 1):2 (0, 1)-(1, 1):3",
    "(0, ('a', 1)),b,{} / b,(1,),{'weight': 4}": "(0, ('a', 1))-b (1,)-b:4",
    '"x,(1, 2),y",b / b,Paris (TX)': "Paris (TX)-b b-x,(1, 2),y",
}

# How it is read, the flag that a note names, and how it is read with that flag, if it can be.
IN_DOUBT = [
    ("1,2.0,5 / 2,3.0,6 / 3,1.0,7", "1-2:5 1-3:7 2-3:6", "--assume text-labels", "1-2.0:5 1.0-3:7 2-3.0:6"),
    ("100000 2 / 7.0 1e+05", "100000-2 100000-7", "--assume text-labels", "100000-2 1e+05-7.0"),
    ("1;2,0 / 2;3,0", "1-2 2-3", "--assume text-labels", "1-2,0 2-3,0"),
    ("1 02 / 2 01", "01-2 02-1", "--assume numeric-labels", "1-2"),
    ("1e3 2 / 1000 3", "1000-3 1e3-2", "--assume numeric-labels", "1000-2 1000-3"),
    ("007 a / 7 b", "007-a 7-b", "--assume numeric-labels", "7-a 7-b"),
    ("1.1 1.10 / 1.1 2", "1.1-1.10 1.1-2", "--assume numeric-labels", "1.1-2"),

    ("#rust ann {} / #rust bob {} / bob cy {}", "#rust-ann #rust-bob bob-cy", "--assume comments", "bob-cy"),
    ("source,target / #100days,bob / #c++,bob", "#100days-bob #c++-bob", "--assume comments", ""),
    ("a\tb / %C3%89ire\tb", "%C3%89ire-b a-b", "--assume comments", "a-b"),
    ("#rust ann / ann bob", "#rust-ann ann-bob", "--assume comments", "ann-bob"),
    ("1 2 / #7 3", "1-2", "--assume hashtags", "#7-3 1-2"),

    (",p,q,r / p,0,2,0 / q,2,0,0 / r,0,0,0", "p-q:2 r", "adjacency matrix", None),
    (";q;p;r / p;2,5;; / q;;2,5;4 / r;4;;", "p-q:2.5 q-r:4", "adjacency matrix", None),
    ('"p" "q" / "p" FALSE TRUE / "q" TRUE NA', "p-q", "adjacency matrix", None),
    ('"","V1","V2","V3" / "1",0,1,0 / "2",1,0,1 / "3",0,1,0', "1-2 2-3", "adjacency matrix", None),
    ("source,b,c,d / a,1,1,0 / b,0,1,0 / c,0,0,1", "a-b a-c b-c c-d", "adjacency matrix", None),
    ("source,1,2,3 / 0,1,1,0 / 1,0,1,0 / 2,0,0,1", "0-1 0-2 1-2 2-3", "adjacency matrix", None),
    (",E,F,G / a,1,0,0 / b,0,1,0 / c,0,0,1 / d,1,0,0 / e,1,0,0", "E-a E-d E-e F-b G-c", "matrix", None),
    (",X1,a.b,c / 1,0,1,0 / a b,1,0,0 / c,0,0,0", "1-a b c", "adjacency matrix", None),
    ("Who knows whom,,, / ,a,b,c / a,-,x,x / b,x,-, / c,x,,-", "a-b a-c", "adjacency matrix", None),
    ("3 / 0 1 1 / 1 0 1 / 1 1 0", "0-1 0-2 1-2", "adjacency matrix", None),
    ("1 0.5 inf / 0.5 1 0.3 / inf 0.3 1", "0-1:0.5 1-2:0.3", "adjacency matrix", None),
    ("0 1 0 0 0 / 0 0 1 0 0 / 0 0 0 1 0 / 0 0 0 0 1 / 0 0 0 0 0", "0-1 1-2 2-3 3-4", "--ends", None),
    ("0 1 4 / 2 0 5 / 1 2 0", "0-1:4 0-2:5 1-2:0", "--assume matrix", "0-1 0-2 1-2:2"),

    ("5 3 / 1 2 5 / 2 3 6 / 1 4 7", "1-2:5 1-4:7 2-3:6 5", "--assume no-header", "1-2:5 1-4:7 2-3:6 3-5"),
    ("3 / 2 / 0 1 4 / 1 2 5", "0-1:4 1-2:5", "line 1 and the next as counts", None),
    ("4 / 1 2 / 2 3", "1-2 2-3 4", "line 1 as counts", None),
    ("3 3 2 / 2 1 / 3 1", "1-2 1-3", "--assume no-header", "1-2 1-3"),
    ("3 2 / a b / b c", "a-b b-c", "--assume no-header", "2-3 a-b b-c"),
    ("4 2 1 / 1 2 5 / 2 3 6", "1-2:5 2-3:6 2-4", "--assume counts", "1-2:5 2-3:6 4"),
    ("7 2 / 1 2 / 2 3", "1-2 2-3 2-7", "--assume counts", "1-2 2-3 4 5 6 7"),

    ("Hero,Comic / ann,bob", "Comic-Hero ann-bob", "--assume header", "ann-bob"),
    ("user,item / 1,pen / 2,pen", "1-pen 2-pen", "--assume no-header", "1-pen 2-pen item-user"),
    ("0,1 / a,b / b,c", "a-b b-c", "--assume no-header", "0-1 a-b b-c"),
    ("0,1,2 / 5,6,3", "0-1:2 5-6:3", "--assume header", "5-6:3"),
    ("gene1 gene2 score / P1 P2 490", "P1-P2:490", "--weight", None),
    ("1;2;3 / 2;4", "1-2:3 2-4", "--format adjlist", "1-2 1-3 2-4"),
    ("source,target / a,b / source,target / b,c", "a-b b-c", "left out 1 more of the header", None),
    ("1,#DIV/0! / 1,2", "#DIV/0!-1 1-2", "may stand for a missing one", None),
    ("1 NA / 1 2", "1-2 1-NA", "may stand for a missing one", None),

    (",0,1 / 0,10,11 / 1,11,12 / 2,12,10", "10-11 10-12 11-12", "--ends", None),
    (",0,1,2 / 0,10,11,5 / 1,11,12,6 / 2,12,10,7", "10-11:5 10-12:7 11-12:6", "--weight", None),
    ('"V1" "V2" / "1" 10 11 / "2" 11 12', "10-11 11-12", "--ends", None),
    ("edge_id,u,v,length / 0,10,11,5 / 1,11,12,6", "10-11 11-12", "--weight", None),
    ("0,5,6 / 1,6,7 / 2,7,8 / 3,8,9", "0-5:6 1-6:7 2-7:8 3-8:9", "--ends 2,3", "5-6 6-7 7-8 8-9"),
    ("0,10,20 / 1,30,40 / 2,50,60", "0-10:20 1-30:40 2-50:60", "--ends 2,3", "10-20 30-40 50-60"),
    ('"1" 5 6 / "2" 6 7', "1-5:6 2-6:7", "--ends 2,3", "5-6 6-7"),
    ("0 1 / 0 5 6 / 1 6 7", "0-1 0-5:6 1-6:7", "empty weight", None),
    ("\t0\t1 / 0\t3\t1 / 1\t1\t0", "0-1 1-3", "as a header", None),
    ("V1,V2 / a,b", "a-b", "--assume no-header", "V1-V2 a-b"),
    ("0,1 / 1,2", "0-1 1-2", "--assume header", "1-2"),
    ("1 2 5 1999 / 3 2 6 2001", "1-2:5 2-3:6", "--weight 4", "1-2:1999 2-3:2001"),
    ("row,col,value / 0,1,5 / 1,2,6", "0-1 1-2", "--weight", None),
    (",,km / a,b,5 / b,c,6", "a-b b-c", "--weight", None),
    ("4 6 / 1 2 / 1 3 / 1 4 / 2 3 / 2 4 / 3 4", "1-2 1-3 1-4 2-3 2-4 3-4", "line 1 as counts", None),
    ("0 1 2 / 1 2 3 / 2 3 4", "0-1:2 1-2:3 2-3:4", "--ends 2,3", "1-2 2-3 3-4"),
    ("year,seller,buyer,weight / 2020,DE,FR,5", "2020-DE:5", "--ends", None),
    (",,Looks / Vertex 1,Vertex 2,Edge Weight / a,b,2", "a-b:2", "as a title", None),
    ("1: 2 3 / 2: 1 / 3: 1 / 4:", "1-2 1-3 4", "a node and its neighbours", None),
    ("#Id\tGene A\tGene B / 103\t6416\t2318", "2318-6416", "--weight", None),
    ("0 0 1 / 1 0 2 / 2 2 3 / 3 1 4", "0-1:2 1-3:4 2", "--ends 2,3", "0-1 0-2 1-4 2-3"),

    ("a;b;1,234", "a-b:1.234", "--assume decimal-point", "a-b:1234"),
    ("a;b;1.234", "a-b:1.234", "--assume decimal-comma", "a-b:1234"),
]

# A guess might drop an edge or a column. With the flags that the message names, and what each gives.
AMBIGUOUS = {
    "3 2 / 1 2 / 1 3": {"--assume counts": "1-2 1-3", "--assume no-header": "1-2 1-3 2-3"},
    "3,2 / 1,2 / 1,3": {"--assume counts": "1-2 1-3", "--assume no-header": "1-2 1-3 2-3"},
    "3 2 / 0 1 / 1 2": {"--assume counts": "0-1 1-2", "--assume no-header": "0-1 1-2 2-3"},
    "3 2 7 / 1 2 5 / 1 3 6": {"--assume counts": "1-2:5 1-3:6", "--assume no-header": "1-2:5 1-3:6 2-3:7"},
    "3 2 / 1 2 5 / 1 3": {"--assume counts": "1-2:5 1-3", "--assume no-header": "1-2:5 1-3 2-3"},
    "3,2, / 1,2,5 / 1,3,7": {"--assume counts": "1-2:5 1-3:7", "--assume no-header": "1-2:5 1-3:7 2-3"},
    "3 2 / 1 2 / 2 1 / 1 3 / 3 1": {"--assume counts": "1-2 1-3", "--assume no-header": "1-2 1-3 2-3"},
    "4 3 / 1 2 / 2 3 / 1 3": {"--assume counts": "1-2 1-3 2-3 4", "--assume no-header": "1-2 1-3 2-3 3-4"},
    "3 3 / 2 3 / 1 3 / 1 2": {"--format metis": "1-2 1-3 2-3", "--assume no-header": "1-2 1-3 2-3"},
    "0,1,0 / 0,0,1 / 1,0,0": {"--assume matrix": "0-1 0-2 1-2", "--assume no-header": "0-1:0"},
    "0 1 2 / 1 0 3 / 2 3 0": {"--assume matrix": "0-1 0-2:2 1-2:3", "--assume no-header": "0-1:2 2-3:0"},
    "from,to,km / 0,1,2 / 1,0,3 / 2,3,0": {"--assume header": "0-1 2-3"},
    ",p,q,r / p,0,1,0 / q,1,0,0 / r,0,0,0 / Sum,1,1,0": {"--assume matrix": "Sum-p Sum-q p-q r"},
    "u,v / a,b": {"--assume header": "a-b", "--assume no-header": "a-b u-v"},
    "room1 room2 / hall den": {"--assume header": "den-hall", "--assume no-header": "den-hall room1-room2"},
    "start end 5 / a b 3": {"--assume header": "a-b:3", "--assume no-header": "a-b:3 end-start:5"},
    "a,b / source,target / x,y": {"--assume header": "x-y", "--assume no-header": "a-b source-target x-y"},
    "a,x / source,target,weight / x,y,2": {"--assume header": "x-y:2"},
    "#my friends / ann bob": {"--assume comments": "ann-bob", "--assume hashtags": "#my-friends ann-bob"},
    "a b 1 / #b c 2": {"--assume comments": "a-b", "--assume hashtags": "#b-c:2 a-b"},
    "id,parent,km / 2,1,7 / 3,2,8": {"--ends 1,2": "1-2 2-3", "--ends 2,3": "1-7 2-8"},
    ",index,a,b / 0,4,x,y / 1,7,y,z": {"--ends 2,3": "4-x 7-y", "--ends 3,4": "x-y y-z"},
    "day,seller,buyer / 9,DE,FR / 9,FR,IT": {"--ends 1,2": "9-DE 9-FR", "--ends 2,3": "DE-FR FR-IT"},
    "from to / 1 2 5 / 2 3 6": {"--ends 1,2": "1-2:5 2-3:6", "--ends 2,3": "2-5 3-6"},
    "from;to / 1;2;5 / 2;3;6": {"--ends 1,2": "1-2:5 2-3:6", "--ends 2,3": "2-5 3-6"},
    "0,ann,bob / 1,bob,cy": {"--ends 2,3": "ann-bob bob-cy"},
    "1 a b 4 / 2 b c 5": {"--ends 2,3": "a-b:4 b-c:5"},
}

REFUSED = [
    ("1 2 3 5 8 / 2 1 / 3 1", {}, "5 columns.*--format adjlist"),
    ("a b c d / b 2 / c 3 4 / d 5 6 7", {}, "line 1"),
    (",p,q / p,0,2 / q,two,0", {}, "line 3: the weight 'two'"),
    ("a;b;c / b;d", {}, "the weight 'c'.*--format adjlist"),
    ("12 20 / " + " / ".join(f"{u} {u + 1} 1" for u in range(1, 11)), {}, "20 edges, and 10 follow.*cut off"),
    ("2 2 / 1 2 / 2 9", {"assume": "counts"}, "2 nodes, which does not fit"),
    ("9000000000 1 / 1 2 3", {}, "the limit is"),
    ("a b / b c", {"assume": "matrix"}, "does not fit the rows"),
    ("a b", {"assume": ["header", "no-header"]}, "contradict"),
    ("a b", {"assume": "heading"}, "--assume takes"),
    ("a b", {"assume": 1}, "assume must be"),
    ("a b 1,5", {"assume": "decimal-point"}, "does not mark thousands"),
    ("a b", {"ends": "1"}, "two columns"),
    ("a b", {"ends": (1, 2)}, "ends must be"),
    ("a b", {"ends": "1,1"}, "one column twice"),
    ("from,to / a,b", {"ends": "from,via"}, "no column 'via'; choose from from, to"),
    ("p edge 2 0", {"ends": "1,2"}, "--ends does not apply"),
]
# fmt: on


@pytest.mark.parametrize("content", PLAIN)
def test_a_plain_table_gets_no_advice(caplog, content):
    assert spelt(read(content)) == PLAIN[content] and "--" not in caplog.text


@pytest.mark.parametrize(("content", "taken", "flag", "other"), IN_DOUBT)
def test_a_note_says_what_was_taken_and_its_flag_gives_the_other(caplog, content, taken, flag, other):
    assert spelt(read(content)) == taken and flag in caplog.text
    if other is not None:
        name, value = flag.removeprefix("--").split()
        caplog.clear()
        assert spelt(read(content, **{name: value})) == other and flag not in caplog.text


@pytest.mark.parametrize("content", AMBIGUOUS)
def test_no_guess_drops_an_edge_or_a_column(content):
    with pytest.raises(nodecap.InputError) as caught:
        read(content)
    for flag, expected in AMBIGUOUS[content].items():
        name, value = flag.removeprefix("--").split()
        assert flag in str(caught.value) and spelt(read(content, **{name: value})) == expected


@given(st.integers(2, 3), st.sampled_from(" ,\t;"), st.data())
@settings(max_examples=300)
def test_a_table_of_numbers_is_read_as_networkx_reads_it(width, delimiter, data):
    row = st.lists(st.sampled_from("01234"), min_size=width, max_size=width)
    rows = data.draw(st.lists(row, min_size=1, max_size=5))
    lines = [delimiter.join(row) for row in rows]
    listed = nx.parse_edgelist(lines, delimiter=delimiter, create_using=nx.MultiGraph, data=[("weight", int)])
    try:
        graph = read(" / ".join(lines))
    except nodecap.InputError as error:
        assert "--assume no-header" in str(error)
        graph = read(" / ".join(lines), assume="no-header")
    assert set(graph) == set(listed)
    assert {frozenset(edge): weight for *edge, weight in graph.edges(data="weight")} == {
        frozenset((u, v)): min(data.get("weight", 1) for data in listed[u][v].values())
        for u, v in listed.edges()
        if u != v
    }


@pytest.mark.parametrize(("content", "options", "cause"), REFUSED)
def test_a_refusal_names_its_cause(content, options, cause):
    with pytest.raises(nodecap.InputError, match=cause):
        read(content, **options)


def test_the_ends_go_by_name_or_by_number(cli):
    content = "when,payer,sum,payee,note / May,ann,4,bob,x / June,bob,5,cy,y"
    assert spelt(read(content, ends=("Payer", "payee"), weight="sum")) == "ann-bob:4 bob-cy:5"
    assert spelt(read(content, ends="2,4")) == "ann-bob bob-cy"
    assert spelt(read("from,to,2019,2020 / a,b,4,5", weight="2020")) == "a-b:5"
    assert spelt(read("x y a b 7 / x y b c 8", ends="3,4")) == "a-b:7 b-c:8"
    Path("g").write_text("Hero,Comic,Year\nann,bob,x\nbob,cy,y\n")
    for command in ("info", "luck", "run mis", "report mis"):
        assert cli(f"{command} g --ends 2,1 --assume header --assume comments")[0] == 0


LABELS = [lambda u: u, lambda u: f"#{'abcdefg'[u]}" if u % 2 else f"n{u}x", lambda u: divmod(u, 3)]


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_multiline_adjlist])
@given(st.integers(0, 999), st.sampled_from(LABELS), st.sampled_from(" ,\t;"))
def test_networkxs_labels_are_read_back(write, seed, label, delimiter):
    graph = nx.relabel_nodes(nx.random_labeled_tree(7, seed=seed), label)
    nx.set_edge_attributes(graph, {edge: seed % (i + 2) for i, edge in enumerate(graph.edges)}, "weight")
    write(graph, "g", delimiter=delimiter)
    assert spelt(nodecap.read_graph("g")) == spelt(graph)


@pytest.mark.parametrize(("labels", "delimiter"), [(["Li,A", "Ng,B"], " "), (["Le Havre", "Metz"], ",")])
def test_a_label_may_hold_another_delimiter_in_an_adjacency_list(labels, delimiter):
    nx.write_adjlist(nx.path_graph(labels), "g", delimiter=delimiter)
    assert spelt(nodecap.read_graph("g")) == "-".join(labels)


def test_no_row_of_an_adjacency_list_is_dropped():
    with pytest.raises(nodecap.InputError, match="--assume hashtags"):
        read("#a #b d / c", format="adjlist")
    assert spelt(read("#a #b c / c", format="adjlist", assume="hashtags")) == "#a-#b #a-c"
    assert spelt(read("c / #a #b c", format="adjlist")) == "#a-#b #a-c"
    assert spelt(read("1 0 / 2 0", format="adjlist")) == "0-1 0-2"


@given(st.integers(3, 8), st.integers(0, 999), st.sampled_from(" ,"))
def test_numpys_matrices_are_read_back(n, seed, delimiter):
    graph = nx.gnp_random_graph(n, 0.5, seed)
    nx.set_edge_attributes(graph, {(u, v): (u + v) / 4 for u, v in graph.edges}, "weight")
    np.savetxt("g", nx.to_numpy_array(graph), delimiter=delimiter)
    # Up to four columns may be a list of edges.
    assert spelt(nodecap.read_graph("g", assume="matrix" if n < 5 else None)) == spelt(graph)


@given(
    st.lists(
        st.lists(st.sampled_from([*"0123ab", "2.0", "#a", "", "(1, 2)", "id", "to"]), max_size=5), max_size=5
    ),
    st.sampled_from(" ,\t"),
    st.sampled_from([{}, {}, {"ends": "2,3"}, {"weight": "4"}, {"format": "adjlist"}])
    | st.sampled_from(ASSUMPTIONS).map(lambda word: {"assume": word}),
)
@settings(max_examples=600)
def test_any_table_gives_a_graph_or_a_message(rows, delimiter, options):
    try:
        assert "" not in read(" / ".join(map(delimiter.join, rows)), **options)
    except nodecap.InputError as error:
        assert re.match(r"g, line \d+: ", str(error))
