"""Where every format's nodes and edges become one simple graph, and faults get their line."""

from __future__ import annotations

import math
import mmap
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NoReturn

import networkx as nx

from nodecap.base.errors import InputError
from nodecap.base.text import note
from nodecap.files.limits import MAX_EDGES, MAX_NODES
from nodecap.files.text import lines_of
from nodecap.graphs.labels import INTEGER
from reference.model.words import counted

# Fortran writes its exponents with a D.
NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eEdD][+-]?[0-9]+)?")
# The start of a word that is a number other than zero.
NOT_ZERO = re.compile(r"\s[+-]?[0.]*+[1-9]")
# The start of a line that is neither empty nor a comment.
ROW = re.compile(r"\n[^\n#%]")

# Less than it takes to read an edge, with its share of the graph.
BYTES_PER_EDGE = 300


def has_room_for_the_largest_graph() -> bool:
    """The memory is only asked for, and never touched."""
    try:
        mmap.mmap(-1, MAX_EDGES * BYTES_PER_EDGE).close()
    except (OSError, OverflowError):
        return False
    return True


@dataclass(frozen=True)
class Choices:
    """What the user has said, under the names of `read_graph`'s arguments."""

    weight: str | None = None
    index: int | None = None
    ends: tuple[str, ...] = ()
    assume: tuple[str, ...] = ()
    format: str | None = None


class Builder:
    """A parser keeps `line` up to date. Declared nodes take no memory until the whole file has been read."""

    def __init__(self, name: str, choices: Choices) -> None:
        self.name = name
        self.choices = choices
        self.line = 1
        self.entries = 0  # edges as listed, with loops and repeats
        self.loops = 0
        self.notes: list[str] = []
        self.declared = 0
        self.nodes: dict[str, str] = {}  # Each label to itself, so that all edges share one copy.
        self._first_spellings: dict[str, str] = {}
        self._edges: dict[tuple[str, str], float] = {}

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.name}, line {self.line}: {cause}")

    def assumed(self, *answers: str) -> str | None:
        """Which of these answers to one question the user has given."""
        given = [answer for answer in answers if answer in self.choices.assume]
        if len(given) > 1:
            raise InputError(f"--assume {given[0]} and --assume {given[1]} contradict each other")
        return given[0] if given else None

    def rows(self, text: str, comments: str) -> Iterator[list[str]]:
        """The words of each line that is neither blank nor starts with one of these signs."""
        for number, line in enumerate(lines_of(text), start=1):
            words = line.split()
            if words and words[0][0] not in comments:
                self.line = number
                yield words

    def count(self, word: str, what: str, limit: int) -> int:
        if not (word.isascii() and word.isdigit()):
            self.fail(f"expected the number of {what}, not {word!r:.40}")
        if len(word) > 30 or int(word) > limit:
            self.fail(f"it declares {word:.30} {what}; the limit is {limit:,}")
        return int(word)

    def expect_nodes(self, count: int) -> None:
        """For a count that costs less than reading does."""
        if count > MAX_NODES:
            self.fail(f"more than the limit of {MAX_NODES:,} nodes")

    def expect_edges(self, listed: int) -> None:
        """Likewise. Each edge may be listed from both ends, but only reading them all can show that."""
        if listed > 2 * MAX_EDGES:
            self.fail(f"it lists more than twice the limit of {MAX_EDGES:,} edges")
        if listed > MAX_EDGES and not has_room_for_the_largest_graph():
            excess = f"it lists more than the limit of {MAX_EDGES:,} edges"
            self.fail(f"{excess}; repeats would not count, but finding them takes more memory than there is")

    def declare(self, word: str) -> int:
        """The file's nodes are numbered from 1 to this."""
        self.declared = self.count(word, "nodes", MAX_NODES)
        return self.declared

    def numbered(self, word: str) -> str:
        """The label of a declared node."""
        if not (word.isascii() and word.isdigit() and len(word) < 20 and 0 < int(word) <= self.declared):
            self.fail(f"expected a node from 1 to {self.declared:,}, not {word!r:.40}")
        return word.lstrip("0")

    def weight(self, word: str) -> float:
        if INTEGER.fullmatch(word):
            return int(word)
        weight = float(word.lower().replace("d", "e")) if NUMBER.fullmatch(word) else math.nan
        if not math.isfinite(weight):
            self.fail(f"the weight {word!r:.40} is not a finite number")
        return weight

    def node(self, label: str) -> str:
        if not label.isascii():  # Unicode spells é as one character or as two, and both are the same name.
            label = self._first_spellings.setdefault(unicodedata.normalize("NFC", label), label)
        if len(self.nodes) == MAX_NODES and label not in self.nodes:
            self.expect_nodes(MAX_NODES + 1)
        return self.nodes.setdefault(label, label)

    def edge(self, u: str, v: str, weight: float = 1) -> None:
        u, v = self.nodes.get(u) or self.node(u), self.nodes.get(v) or self.node(v)
        self.entries += 1
        if u == v:
            self.loops += 1
            return
        pair = (u, v) if u < v else (v, u)
        if weight < self._edges.setdefault(pair, weight):
            self._edges[pair] = weight
        if len(self._edges) > MAX_EDGES:
            self.fail(f"more than the limit of {MAX_EDGES:,} edges")

    def note_empty_weights(self, lines: Sequence[int]) -> None:
        if lines:
            others = f" and {counted(len(lines) - 1, 'other edge')}" if lines[1:] else ""
            self.notes.append(f"took 1 for the empty weight of the edge in line {lines[0]}{others}")

    def wants_graph(self, index: int) -> bool:
        return index == (self.choices.index or 0)

    def graphs_in_file(self, count: int) -> None:
        if (self.choices.index or 0) >= count:
            self.fail(
                f"the file holds {counted(count, 'graph')}" + (", and --index counts from 0" if count else "")
            )
        if count > 1 and self.choices.index is None:
            self.notes.append(f"took the first of {count:,} graphs; --index, counted from 0, picks another")

    def _point_out_look_alikes(self) -> None:
        """Labels stay as written, but two spellings of one name are most often a slip."""
        first_spelling: dict[str, str] = {}
        for label in self.nodes:
            if not label.isdigit():
                bare = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
                if first_spelling.setdefault(bare, label) != label:
                    self.notes.append(f"{first_spelling[bare]!a:.40} and {label!a:.40} are different nodes")
                    return

    def finish(self) -> nx.Graph[str]:
        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(map(str, range(1, self.declared + 1)) if self.declared else self.nodes)
        graph.add_edges_from((u, v, {"weight": weight}) for (u, v), weight in self._edges.items())
        if not graph:
            self.notes.append("holds no edge, so the graph is empty")
        self._point_out_look_alikes()
        if self.loops:
            self.notes.append(f"dropped {counted(self.loops, 'self-loop')}")
        if repeats := self.entries - self.loops - len(self._edges):
            self.notes.append(f"merged {counted(repeats, 'repeated edge')}, keeping the smallest weight")
        for remark in self.notes:
            note(self.name, remark)
        return graph
