"""Reads a collection of published graph files, and holds each to the figures in its manifest.

Usage: python benchmarks/published_graphs.py DIRECTORY
"""

import json
import logging
import math
import sys
from logging.handlers import BufferingHandler
from pathlib import Path

import nodecap

FIGURES = "nodes", "edges", "components", "max_degree", "degeneracy"


def faults(directory: Path, entry: dict) -> list[str]:
    """A file that is ambiguous or foreign may instead get a note or a refusal with the word `or_names`."""
    notes, logger = BufferingHandler(1000), logging.getLogger("nodecap")
    logger.addHandler(notes)
    try:
        wrong = _wrong_figures(nodecap.read_graph(directory / entry["file"]), entry)
        said = [record.getMessage() for record in notes.buffer]
    except nodecap.InputError as error:
        wrong = said = [str(error)]
    finally:
        logger.removeHandler(notes)
    # The file's own name, which each message begins with, may hold the word.
    advice = " ".join(message.partition(": ")[2] for message in said).lower()
    return [] if "or_names" in entry and entry["or_names"] in advice else wrong


def _wrong_figures(graph, entry: dict) -> list[str]:
    info = nodecap.info(graph)
    solutions = {problem: nodecap.solve(problem, graph, engine="sequential") for problem in nodecap.PROBLEMS}
    wrong = [name for name in FIGURES if name in entry and getattr(info, name) != entry[name]]
    wrong += ["msf_weight"] * (not math.isclose(solutions["mst"].weight, entry["msf_weight"]))
    return wrong + [problem for problem, solution in solutions.items() if not solution]


def main(directory: Path) -> bool:
    all_right = True
    for entry in json.loads((directory / "manifest.json").read_text()):
        wrong = faults(directory, entry)
        print(f"{entry['file']}: {'wrong in ' + ', '.join(wrong) if wrong else 'ok'}")
        all_right = all_right and not wrong
    return all_right


if __name__ == "__main__":
    sys.exit(not main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
