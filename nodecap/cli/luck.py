"""`luck`."""

import json

from nodecap.base.json_form import FORMAT
from nodecap.base.settings import parse_parameters
from nodecap.cli.display import print_table
from nodecap.cli.options import (
    Assume,
    Encoding,
    Ends,
    FileFormat,
    GraphArgument,
    Index,
    Json,
    Settings,
    Weight,
)
from nodecap.files.graphs import read_graph
from nodecap.proving import luck as bounds


def luck(
    graph: GraphArgument,
    settings: Settings = None,
    format: FileFormat = None,
    weight: Weight = None,
    index: Index = None,
    encoding: Encoding = None,
    ends: Ends = None,
    assume: Assume = None,
    as_json: Json = False,
) -> int:
    """Bound the chance that a right run on this graph fails."""
    parameters = parse_parameters(settings or ())
    found = bounds.luck(
        read_graph(
            graph, format=format, weight=weight, index=index, encoding=encoding, ends=ends, assume=assume
        ),
        parameters,
    )
    if as_json:
        risks = [risk._asdict() for risk in found.risks.values()]
        print(json.dumps({"format": FORMAT, "nodes": found.nodes, "risks": risks}))
    else:
        print_table(bounds.HEADINGS, found.rows())
    return 0
