"""graph6 and sparse6. networkx reads them, once the line is known to be within the limits."""

import io
import re

import networkx as nx

from nodecap.files.builder import Builder
from nodecap.files.limits import MAX_EDGES, MAX_NODES
from reference.model.words import counted

HEADER = re.compile(r">>(graph6|sparse6|digraph6)<<")
SIX_BITS = bytes.maketrans(bytes(range(63, 127)), bytes(range(64)))


def node_count(code: str) -> tuple[int, int]:
    """n, and the number of characters that hold it. networkx would allocate the nodes before saying."""
    start, end = (2, 8) if code.startswith("~~") else (1, 4) if code.startswith("~") else (0, 1)
    n = 0
    for character in code[start:end]:
        n = n << 6 | ord(character) - 63
    return n, end


def is_graph6(line: str) -> bool:
    if not re.fullmatch(":?[?-~]+", line):
        return False
    n, used = node_count(line)
    return line[0] == ":" or len(line) == used + (n * (n - 1) // 2 + 5) // 6


def parse(text: str, builder: Builder) -> None:
    codes = [(builder.line, words) for words in builder.rows(HEADER.sub("", text), "#")]
    builder.graphs_in_file(len(codes))
    builder.line, words = codes[builder.choices.index or 0]
    code = " ".join(words)
    if not re.fullmatch(":?[?-~]+", code):
        builder.fail("neither graph6 nor sparse6, which use only the characters from ? to ~")
    n, used = node_count(code.removeprefix(":"))
    builder.count(str(n), "nodes", MAX_NODES)
    if not is_graph6(code) or len(code.removeprefix(":")) < used:
        builder.fail(f"the line has the wrong length for {counted(n, 'node')}; is it cut off?")
    bits = code.removeprefix(":")[used:].encode().translate(SIX_BITS)
    if code[0] == ":":
        # Each step is a bit and a node. At most n of them are no edge.
        builder.expect_edges(6 * len(bits) // (1 + max(1, (n - 1).bit_length())) - n)
    else:
        builder.count(str(int.from_bytes(bits).bit_count()), "edges", MAX_EDGES)
    graph = (nx.read_sparse6 if code[0] == ":" else nx.read_graph6)(io.BytesIO(code.encode()))
    for u in graph:
        builder.node(str(u))
    for u, v in graph.edges():
        builder.edge(str(u), str(v))
