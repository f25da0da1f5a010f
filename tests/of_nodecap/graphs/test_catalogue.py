"""Released names keep their meaning in the one catalogue."""

import networkx as nx

import nodecap
from nodecap.graphs.catalogue import DRAWS, NAMED


def test_forests_is_still_a_name_for_a_union_of_trees():
    assert nx.utils.graphs_equal(nodecap.read_graph("forests:30:3:7"), nodecap.read_graph("trees:30:3:7"))
    assert "forests" in DRAWS and "forests" not in NAMED
