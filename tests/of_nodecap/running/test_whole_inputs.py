"""An input such as 30.0 is 30 where the problem's inputs are whole numbers."""

import json
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import strategies as st

import nodecap
from nodecap.running.task import DEEPEST_INPUT
from nodecap.running.whole_inputs import with_whole_numbers

INTS, FLOATS = st.integers(0, 3), st.sampled_from([1.0, 2.0])

OLDEST = """
import nodecap
from hypothesis import strategies as st

async def program(node):
    return await nodecap.maximum(node, node.input[1])

oldest = nodecap.Problem("oldest", program, lambda *_: None, st.tuples(st.just("a"), st.integers(0, 3)))
"""


@pytest.mark.parametrize(
    ("strategy", "given", "taken"),
    [
        (INTS, [30.0, 2.5, True, "30.0"], [30, 2.5, True, "30.0"]),
        (st.none() | INTS, [None, 30.0], [None, 30]),
        (FLOATS, [30.0], [30.0]),
        (INTS | FLOATS, [30.0], [30.0]),
        (st.tuples(INTS, FLOATS), [(3.0, 4.0)], [(3, 4.0)]),
        (st.fixed_dictionaries({"a": INTS, "b": FLOATS}), [{"a": 3.0, "b": 4.0}], [{"a": 3, "b": 4.0}]),
        (st.lists(st.tuples(INTS, FLOATS), max_size=1), [((3.0, 4.0),) * 2], [((3, 4.0),) * 2]),
        (None, [(3.0, 4.0), (5, 0.5)], [(3, 4.0), (5, 0.5)]),
    ],
)
def test_each_place_follows_the_strategy(strategy, given, taken):
    assert repr(list(with_whole_numbers(given, strategy))) == repr(taken)


def test_from_a_file_and_by_keyword(cli):
    Path("own.py").write_text(OLDEST)
    inputs = {"0": ["a", 30.0], "1": ["a", 7.0]}
    Path("ages").write_text(json.dumps(inputs))
    status, output, _ = cli("run own.py:oldest path:2 --inputs ages --json")
    assert status == 0 and json.loads(output)["answer"] == {"0": 30, "1": 30}
    assert nodecap.solve("own.py:oldest", nx.path_graph(2), inputs=inputs).answer == {0: 30, 1: 30}


def test_the_deepest_input_gives_a_trace_that_can_be_read():
    async def program(node):
        return 0

    problem, value = nodecap.Problem("own", program, lambda *_: None), 1.0
    for _ in range(DEEPEST_INPUT):
        value = [value]
    assert nodecap.solve(problem, nx.path_graph(1), inputs={0: value}, trace="t")
    assert nodecap.audit("t")
    with pytest.raises(nodecap.InputError, match="nested deeper than the limit of 190"):
        nodecap.solve(problem, nx.path_graph(1), inputs={0: [value]})
