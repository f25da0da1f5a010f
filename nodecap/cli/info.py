"""`info`."""

import json
from typing import Annotated

import typer

from nodecap.base.json_form import FORMAT
from nodecap.cli import display
from nodecap.cli.options import Assume, Encoding, Ends, FileFormat, GraphArgument, Index, Json, Weight
from nodecap.files.graphs import read_graph
from nodecap.graphs import facts


def info(
    graph: GraphArgument,
    certificate: Annotated[
        bool, typer.Option("--certificate", help="Add the arboricity's certificate; implies --json.")
    ] = False,
    format: FileFormat = None,
    weight: Weight = None,
    index: Index = None,
    encoding: Encoding = None,
    ends: Ends = None,
    assume: Assume = None,
    as_json: Json = False,
) -> int:
    """Show a graph's figures, with its exact arboricity."""
    found = facts.info(
        read_graph(
            graph, format=format, weight=weight, index=index, encoding=encoding, ends=ends, assume=assume
        )
    )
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
