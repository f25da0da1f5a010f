import importlib
import inspect
import json
import time
from pathlib import Path
from random import Random

import networkx as nx
import psutil
import pytest
from hypothesis import note, settings
from hypothesis import strategies as st

import nodecap
from nodecap.graphs.labels import LabelledGraph

seeds = st.integers(0, 2**64 - 1)
# Both sides of powers of two: n = 2^k has no node outside the butterfly.
sizes = st.sampled_from([1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 33])


def examples(count):
    """For a test that cannot afford the usual 40. `make properties` multiplies these too."""
    return settings(max_examples=count * settings().max_examples // 40)


@st.composite
def graphs(draw, sizes=sizes):
    n, random = draw(sizes), Random(draw(seeds))
    graph = nx.gnp_random_graph(n, draw(st.sampled_from([0.05, 0.15, 0.4, 1.0])), seed=random)
    weights = draw(st.sampled_from([[1], [1, 2], [-3.5, 0, 1e-9, 1e30], range(1000)]))
    for u, v in graph.edges:
        graph[u][v]["weight"] = random.choice(weights)
    note(f"The graph has {n} nodes, and the edges {list(graph.edges(data='weight'))}")
    return graph


def shuffled(graph, seed=0):
    return nx.relabel_nodes(
        graph, dict(zip(graph, Random(seed).sample(range(len(graph)), len(graph)), strict=True))
    )


def model_graph(graph):
    return LabelledGraph.of(graph).graph


ROOT = Path(__file__).parent.parent


def assert_fits_schema(name, value, part=None):
    import jsonschema  # Here, as every sandbox that runs a test's function imports this file again.

    schema = json.loads((ROOT / f"nodecap/schemas/{name}.schema.json").read_text())
    jsonschema.validate(value, {"$defs": schema["$defs"], "$ref": f"#/$defs/{part}"} if part else schema)


def failure_of(search, *arguments, **options):
    """The campaign of a call that must fail."""
    with pytest.raises(nodecap.FuzzFailure) as caught:
        search(*arguments, **options)
    return caught.value.campaign


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.05)
    return value


def has_ended(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def greedy(graph, seed=0):
    members = set()
    for u in graph:
        if members.isdisjoint(graph[u]):
            members.add(u)
    return members


def sampled(rows, step):
    """The rows as parameters. `make test` runs the first of every `step`, and `make test-slow` the others."""
    return [
        pytest.param(
            *(row if isinstance(row, tuple) else [row]), marks=pytest.mark.slow if place % step else ()
        )
        for place, row in enumerate(rows)
    ]


def plant(monkeypatch, name, text, replacement):
    """The functions of a module of the reference get the code of an edited copy of its file."""
    from proofs_checks.verify.interpreter.source import codes_within  # It loads the solver.

    assert "#" not in text, "a planted bug must not hang on a comment"
    [path] = (path for path in (ROOT / "reference").glob(f"*/{name}.py") if path.parent.name != "sequential")
    module = importlib.import_module(f"reference.{path.parent.name}.{name}")
    source = path.read_text()
    assert source.count(text) == 1
    file = Path(f"{name}.py").resolve()
    file.write_text(edited := source.replace(text, replacement))
    for code in codes_within(compile(edited, str(file), "exec", dont_inherit=True)):
        function = module
        for part in code.co_qualname.split("."):
            function = getattr(function, part, None)
        if inspect.isfunction(function):
            monkeypatch.setattr(function, "__code__", code)
