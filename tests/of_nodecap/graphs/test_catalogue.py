"""The named graphs."""

import pytest

import nodecap


@pytest.mark.parametrize(("name", "edges"), [("forests:64:4", 252), ("trees:64:4", 236)])
def test_forests_have_all_edges_that_their_arboricity_allows(name, edges):
    graph = nodecap.read_graph(name)
    assert (len(graph.edges), nodecap.info(graph).arboricity) == (edges, 4)


def test_too_few_nodes_for_the_arboricity():
    with pytest.raises(nodecap.InputError, match="2a nodes"):
        nodecap.read_graph("forests:7:4")
