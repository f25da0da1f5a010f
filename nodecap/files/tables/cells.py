"""Splitting an edge list, CSV or TSV into rows. The delimiter is decided once for the whole file."""

import csv
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

from nodecap.base.errors import InputError
from nodecap.files.builder import NUMBER, Builder
from nodecap.files.tables.hashtags import edges_among
from nodecap.files.tables.names import end_columns
from nodecap.files.tables.table import BLANKS, Row, Table
from nodecap.files.text import lines_of

DELIMITERS = "\t", ";", "|", ","

# Enough to tell the delimiter, without going through a large file once for each.
SAMPLE_LINES = 500
# The most that a spreadsheet is taken to have above its header.
TITLE_LINES = 10
# A row with more cells is most likely a matrix's, and all its zeros share one string.
WIDE_ROW = 16

# networkx writes a label that is a tuple as Python prints it, without quotes.
TUPLE = r"\((?:[^()\n]|\((?:[^()\n]|\([^()\n]*+\))*+\))*+\)"
SHIELDED = re.compile(rf'"[^"]*"|(?<![^ \t,;|]){TUPLE}(?![^ \t,;|])')
WORD = re.compile(rf'"((?:[^"\\]|\\.|"")*+)"(?![^ \t])|((?=\(++[^()]*,){TUPLE}(?![^ \t])|[^ \t]+)')
GLUED_MARK = re.compile(r"[#%][^\s#%]")
ATTRIBUTES = re.compile(r"(?<![ \t,;|])[ \t,;|]+(\{(?:['\"].*)?\})\s*$")
DECLARED_DELIMITER = re.compile(r'\s*"?sep=(.)"?[ \t]*\n', re.IGNORECASE)
DECIMAL_COMMA_ROW = re.compile(r"\S+ +\S+ +[+-]?[0-9.]+,[0-9]+([eE][+-]?[0-9]+)?( +[0-9]+)?")


def split_table(
    text: str, builder: Builder, expected: str | None, has_comments: bool = True, is_ragged: bool = False
) -> Table:
    """`expected` is the delimiter that the file's name or format suggests. Blanks are taken on trust."""
    if declared := DECLARED_DELIMITER.match(text):
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    lines, attributes = text.split("\n"), {}
    if "{" in text:
        for number, line in enumerate(lines, start=1):
            if line.rstrip().endswith("}") and (found := ATTRIBUTES.search(line)):
                lines[number - 1], attributes[number] = line[: found.start()], found[1]
    delimiter = declared[1] if declared else _delimiter(lines, builder, expected)

    has_comments = has_comments and builder.assumed("hashtags", "comments") != "hashtags"
    comments = _take_out_comments(lines, has_comments) if "#" in text or "%" in text else []
    marked = []
    for number, (comment,) in comments:
        with suppress(InputError):  # A comment's quotes need not match.
            if GLUED_MARK.match(comment):
                marked += [Row(number, fields) for _, fields in _split([comment], delimiter, builder, 2)]
    rows = _split(lines, delimiter, builder, 2 if has_comments else len(text))
    if hashtags := edges_among(
        marked, rows, attributes, is_ragged or "adjlist" in builder.choices.assume, builder
    ):
        rows = sorted(rows + hashtags)
    rows = rows if delimiter == BLANKS else _aligned(rows, delimiter)
    above = [comment for comment in comments if not rows or comment.line < rows[0].line]
    first, last = (lines[rows[place].line - 1] if rows else "" for place in (0, -1))
    marks_row_names = last.startswith('"') or (first[:1].isspace() and not last[:1].isspace())
    return Table(delimiter, rows, above, attributes, marks_row_names, text.endswith("\n"))


def _take_out_comments(lines: list[str], also_glued: bool) -> list[Row]:
    """Their lines become empty. A mark that is glued to a word may yet turn out to begin a label."""
    comments = []
    for number, line in enumerate(map(str.lstrip, lines), start=1):
        if line.startswith(("#", "%")) and (also_glued or not GLUED_MARK.match(line)):
            comments.append(Row(number, [line]))
            lines[number - 1] = ""
    return comments


def _split(lines: Sequence[str], delimiter: str, builder: Builder, labels: int) -> list[Row]:
    """The first `labels` words of a row may begin with # or %."""
    return list(_words(lines, builder, labels) if delimiter == BLANKS else _cells(lines, delimiter, builder))


def _sample(lines: Sequence[str]) -> list[Row]:
    """Rows from the start, each as its one line with quoted parts and tuples blanked out."""
    sample = []
    for number, line in enumerate(lines, start=1):
        if line.strip(" \t,;|") and not re.match(r"\s*[#%]([\s#%]|$)", line):
            sample.append(Row(number, [re.sub(r"[ \t][#%]\s.*", "", SHIELDED.sub("q", line)).strip(" ")]))
            if len(sample) == SAMPLE_LINES:
                break
    return sample


def _delimiter(lines: Sequence[str], builder: Builder, expected: str | None) -> str:
    if expected == BLANKS:
        return BLANKS
    sample = _sample(lines)
    texts = [row.fields[0] for row in sample]
    texts = [text for text in texts if not text.startswith(("#", "%"))] or texts
    for text, delimiter in product(texts[: TITLE_LINES + 1], DELIMITERS):
        if end_columns(text.split(delimiter)):
            return delimiter
    for delimiter in DELIMITERS:
        # Titles and broken rows may lack it, and another delimiter's labels may hold it.
        having = [text for text in texts if delimiter in text.strip()]
        against = [text for text in texts if delimiter not in text and re.search(r"[ \t;|,]", text)]
        if len(having) <= len(against):
            continue
        if delimiter == expected and not against:
            return delimiter
        if delimiter == "," and all(map(DECIMAL_COMMA_ROW.fullmatch, having)):
            continue
        if delimiter == "\t" and any(all(f"{other}\t" in text for text in having) for other in ",;"):
            continue
        return (
            BLANKS if delimiter == "\t" and not _tabs_matter(having, builder, sample[0].line) else delimiter
        )
    return BLANKS


def _tabs_matter(texts: Sequence[str], builder: Builder, line: int) -> bool:
    """Only where a cell holds a blank or is empty do tabs and blanks give different rows."""
    if all(NUMBER.fullmatch(word) for text in texts for word in text.split()):
        return any(re.search(r"\t *\t", text.strip()) for text in texts)
    cells = [re.split("\t+", text.strip()) for text in texts]
    words = [text.split() for text in texts]
    if all(len(c) == 2 and len(w) == 3 and NUMBER.fullmatch(w[2]) for c, w in zip(cells, words, strict=True)):
        builder.line = line
        builder.fail("blanks and tabs are mixed; if the number is part of a name, give --format tsv")
    return True


def _words(lines: Sequence[str], builder: Builder, labels: int) -> Iterator[Row]:
    for number, line in enumerate(lines, start=1):
        if line.isascii() and '"' not in line and "#" not in line and "%" not in line and "(" not in line:
            words = line.split()
        else:
            words = []
            for quoted, bare in WORD.findall(line.strip()):
                if bare.startswith(("#", "%")) and not (len(words) < labels and GLUED_MARK.match(bare)):
                    break
                if bare.startswith('"'):
                    builder.line = number
                    builder.fail("a quote is not closed")
                words.append(bare or re.sub(r'[\\"]"', '"', quoted))
        if words and line.strip(" \t,;"):
            yield Row(number, words if len(words) <= WIDE_ROW else list(map(sys.intern, words)))


def _cells(lines: Sequence[str], delimiter: str, builder: Builder) -> Iterator[Row]:
    # People type a blank between a closing quote and the delimiter, which `csv` refuses.
    quoted_cell = rf'((?:^|{re.escape(delimiter)}) *"[^"]*+(?:""[^"]*+)*+") *'
    text = "\n".join(lines)
    if '" ' in text:
        text = re.sub(quoted_cell, r"\1", text, flags=re.MULTILINE)
    if delimiter == "," and "(" in text:
        text = re.sub(
            rf'(?:^|(?<=,)) *(?:("[^"]*+(?:""[^"]*+)*+")|({TUPLE})(?= *(?:,|$)))',
            _with_quotes,
            text,
            flags=re.MULTILINE,
        )
    ended_lines = (f"{line}\n" for line in lines_of(text))
    reader = csv.reader(ended_lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            fields = [cell.strip() for cell in cells]
            if any(fields):
                yield Row(line, fields if len(fields) <= WIDE_ROW else list(map(sys.intern, fields)))
            line = reader.line_num + 1
    except csv.Error as error:
        builder.line = line
        builder.fail(f"a quote is not closed, or misplaced ({error})")


def _with_quotes(found: re.Match[str]) -> str:
    return found[0] if found[1] else '"{}"'.format(found[2].replace('"', '""'))


def _aligned(rows: list[Row], delimiter: str) -> list[Row]:
    """Without empty columns at either side, and without tabs that only line the columns up."""
    if rows and not any(fields[0] for _, fields in rows):
        margin = min(next(place for place, field in enumerate(fields) if field) for _, fields in rows)
        rows = [Row(line, fields[margin:]) for line, fields in rows]
    for _, fields in rows:
        while not fields[-1]:
            fields.pop()
    if delimiter == "\t" and any("" in fields for _, fields in rows):
        closed_up = [Row(line, [field for field in fields if field]) for line, fields in rows]
        if len({len(fields) for _, fields in closed_up}) == 1:
            return closed_up
    return rows
