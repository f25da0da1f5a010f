"""`info`."""

import json
from typing import Annotated, Any

import typer

from nodecap.base.json_form import FORMAT
from nodecap.cli import display
from nodecap.cli.options import GraphArgument, Json, with_graph_flags
from nodecap.files.graphs import read_graph
from nodecap.graphs import facts


@with_graph_flags
def info(
    graph: GraphArgument,
    certificate: Annotated[
        bool, typer.Option("--certificate", help="Add the arboricity's certificate; implies --json.")
    ] = False,
    as_json: Json = False,
    **reading: Any,
) -> int:
    """Show a graph's figures, with its exact arboricity."""
    found = facts.info(read_graph(graph, **reading))
    figures = {name: getattr(found, name) for name in facts.FIGURES}
    if certificate:
        labels = found.labels
        figures["forests"] = [[(labels[u], labels[v]) for u, v in f] for f in found.certificate.forests]
        figures["dense"] = [labels[u] for u in sorted(found.certificate.dense)]
    if as_json or certificate:
        print(json.dumps({"format": FORMAT, **figures}))
    else:
        display.print_table(
            [name.replace("_", " ") for name in facts.FIGURES], [[f"{v:,}" for v in figures.values()]]
        )
    return 0
