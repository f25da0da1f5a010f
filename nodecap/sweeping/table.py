"""A sweep's CSV file. It is also the record from which an interrupted sweep goes on."""

import csv
import os
from collections.abc import Mapping

from nodecap.base.errors import InputError
from nodecap.base.json_form import FORMAT
from nodecap.files.output import FileKind, whole_file
from nodecap.files.text import read_text
from nodecap.sweeping.measurement import Point, Result
from nodecap.sweeping.methods import METHODS

# These are written only if a user's code made some row. Otherwise they follow from the problem.
USERS_COLUMNS = ["variant", "formula", "code"]
COLUMNS = ["format", *(n for n in (*Point._fields, *Result._fields) if n not in (*USERS_COLUMNS, "version"))]
TYPES = {"format": int, **Point.__annotations__, **Result.__annotations__}

Results = dict[Point, Result]

# It needs no mark, as it is read before it is written, and `read_results` refuses any other file.
TABLE = FileKind("a sweep's file", b"")


def read_results(path: str) -> Results:
    """Empty if there is no such file. Any other file is refused, so that it is not overwritten."""
    lines = read_text(path).split("\n") if os.path.isfile(path) else []
    # A spreadsheet may have saved it with its own delimiter.
    delimiter = max(",;\t", key=lines[0].count) if lines else ","
    try:
        rows = [
            (line, row)
            for line, row in enumerate(csv.reader(lines, delimiter=delimiter), start=1)
            if "".join(row).strip()
        ]
    except csv.Error as error:
        raise InputError(f"{path}: not a sweep's file: {error}") from None
    columns = [name.strip().lower() for name in rows[0][1]] if rows else COLUMNS
    if [name for name in columns if name != "version"] not in (COLUMNS, COLUMNS + USERS_COLUMNS):
        raise InputError(
            f"{path}, line {rows[0][0]}: not the columns of a sweep, so the file is left as it is"
        )
    results = {}
    for line, row in rows[1:]:
        if row[0].strip() != str(FORMAT):
            raise InputError(
                f"{path}, line {line}: format {row[0]!r:.20} is unknown; this release reads {FORMAT}"
            )
        try:
            cells = {name: TYPES[name](cell.strip()) for name, cell in zip(columns, row, strict=True)}
        except ValueError:
            raise InputError(f"{path}, line {line}: a cell is missing, or is no whole number") from None
        cells["version"] = cells.get("version") or "unknown"
        method = METHODS.get(cells["problem"])
        formula = method.theorem.formula if method else ""
        cells = {"variant": "", "formula": formula, "code": "", **cells}
        point, result = (
            Point._make(map(cells.get, Point._fields)),
            Result._make(map(cells.get, Result._fields)),
        )
        if not result.formula or result.verdict not in ("ok", "violated", "unlucky") or result.bound < 1:
            raise InputError(f"{path}, line {line}: the problem, the bound or the verdict is not a sweep's")
        results[point] = result
    return results


def write_results(path: str, results: Mapping[Point, Result]) -> None:
    with whole_file(path, TABLE) as file:
        columns = list(COLUMNS)
        if any(result.code for result in results.values()):
            columns += USERS_COLUMNS
        columns.append("version")
        writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        for point, result in sorted(results.items()):
            writer.writerow({"format": FORMAT, **point._asdict(), **result._asdict()})
