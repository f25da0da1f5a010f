"""Puts the solver's queries into the user's folder."""

import re
from collections.abc import Mapping
from pathlib import Path

from nodecap.files.output import FileKind, FilePath, is_ours, require_a_place_for, whole_file

FIRST_LINE = "; Exported by nodecap, which may replace or remove this file.\n"
QUERY = FileKind("a query", rb"\A" + re.escape(FIRST_LINE.encode()))

# The names of the obligations of `verify`.
OBLIGATIONS = "[0-9][0-9][0-9]*-*.proof.smt2"


def write_queries(queries: Mapping[str, str], folder: FilePath, outdated: str | None = None) -> None:
    """Each file appears whole. Our earlier ones whose names fit `outdated` go."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name in queries:
        require_a_place_for(Path(folder, name), QUERY)
    for earlier in Path(folder).glob(outdated) if outdated else ():
        if earlier.is_file() and is_ours(earlier, QUERY):
            earlier.unlink()
    for name, query in queries.items():
        with whole_file(Path(folder, name), QUERY) as file:
            file.write(FIRST_LINE + query)
