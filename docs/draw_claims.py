"""Draws claims.svg with Graphviz: nodecap prove --json | python docs/draw_claims.py"""

import json
import subprocess
import sys
from pathlib import Path

import networkx as nx

COLORS = {"proved": "#a6dba0", "derived": "#c6dbef", "checked": "#fee391", "measured": "#fdae6b"}


def shown(claims):
    """The entries that rest on one another, without the arrows that a longer way implies."""
    by_id = {claim["id"]: claim for claim in claims if not claim["id"].endswith("-restated")}
    graph = nx.DiGraph(
        (premise, id) for id, claim in by_id.items() for premise in claim["premises"] if premise in by_id
    )
    graph = nx.transitive_reduction(graph)
    nx.set_node_attributes(graph, by_id)
    return graph


def main():
    graph = shown(json.load(sys.stdin)["claims"])
    lines = ["digraph claims {", "rankdir=LR; nodesep=0.2; ranksep=0.2; edge [color=gray40 arrowsize=0.6]"]
    lines.append('node [shape=box style="filled,rounded" fontname=Helvetica fontsize=11 height=0.3]')
    for id, claim in sorted(graph.nodes.items()):
        look = (
            f'class={claim["verdict"]} fillcolor="{COLORS[claim["verdict"]]}" penwidth={2 * claim["paper"]}'
        )
        lines.append(f'"{id}" [{look}]')
    lines += [f'"{premise}" -> "{id}"' for premise, id in sorted(graph.edges)]
    drawn = subprocess.run(
        ["dot", "-Tsvg"], input="\n".join([*lines, "}"]), text=True, capture_output=True, check=True
    )
    Path(__file__).with_name("claims.svg").write_text(drawn.stdout[drawn.stdout.index("<svg") :])


if __name__ == "__main__":
    main()
