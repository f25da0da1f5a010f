"""`luck`."""

import json
from typing import Any

from nodecap.base.json_form import FORMAT
from nodecap.base.settings import parse_parameters
from nodecap.cli.display import print_table
from nodecap.cli.options import (
    GraphArgument,
    Json,
    Settings,
    with_graph_flags,
)
from nodecap.files.graphs import read_graph
from nodecap.proving import luck as bounds


@with_graph_flags
def luck(
    graph: GraphArgument,
    settings: Settings = None,
    as_json: Json = False,
    **reading: Any,
) -> int:
    """Bound the chance that a right run on this graph fails."""
    parameters = parse_parameters(settings or ())
    found = bounds.luck(
        read_graph(graph, **reading),
        parameters,
    )
    if as_json:
        risks = [risk._asdict() for risk in found.risks.values()]
        print(json.dumps({"format": FORMAT, "nodes": found.nodes, "risks": risks}))
    else:
        print_table(bounds.HEADINGS, found.rows())
    return 0
