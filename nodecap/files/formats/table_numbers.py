"""Whether a comma in a table's weights marks decimals or thousands. It is decided once for the whole file."""

import re
from collections.abc import Callable, Sequence

from nodecap.files.builder import Builder

GROUPED_BY_COMMAS = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")
GROUPED_BY_POINTS = re.compile(r"[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?")
GROUPED_BY_SPACES = re.compile(r"[+-]?[0-9]{1,3}([ \u00a0\u202f'][0-9]{3})+([.,][0-9]+)?")


def number_reader(
    weights: Sequence[tuple[int, str]], delimiter: str, builder: Builder
) -> Callable[[str], float]:
    """`weights` are all of the file's, each with its line."""
    with_comma = [(line, word) for line, word in weights if "," in word]
    with_point = [(line, word) for line, word in weights if "." in word]
    decimal_comma = any(not GROUPED_BY_COMMAS.fullmatch(word) for _, word in with_comma)
    if decimal_comma:
        for builder.line, word in with_point:
            if not GROUPED_BY_POINTS.fullmatch(word):
                builder.fail(f"the weight {word!r:.40} has a decimal point, and others have a decimal comma")
    elif with_comma and not with_point and all(word.count(",") == 1 for _, word in with_comma):
        # Semicolons are what spreadsheets use where the comma is the decimal mark.
        decimal_comma = delimiter == ";"
        builder.line, word = with_comma[0]
        if not decimal_comma:
            builder.fail(f"in the weight {word!r} the comma may mark decimals or thousands; write it without")
        builder.notes.append(f"took the comma in {word} (line {builder.line}) as a decimal comma")
    elif delimiter == ";" and with_point and all(GROUPED_BY_POINTS.fullmatch(word) for _, word in with_point):
        builder.notes.append(
            f"took the point in {with_point[0][1]} (line {with_point[0][0]}) as a decimal point"
        )

    def read(word: str) -> float:
        if not word.isascii() or " " in word or "'" in word:
            word = word.replace("\u2212", "-")
            word = re.sub(r"[^0-9.,+-]", "", word) if GROUPED_BY_SPACES.fullmatch(word) else word
        if with_comma:
            word = word.replace(".", "").replace(",", ".") if decimal_comma else word.replace(",", "")
        return builder.weight(word)

    return read
