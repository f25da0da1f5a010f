"""One number that a table spells in two ways. pandas writes 2.0 in a column that once had a gap."""

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from nodecap.files.builder import Builder

NUMERAL = re.compile(r"[+-]?[0-9]{1,40}(,0|\.[0-9]{0,40})?([eE][+-]?[0-9]{1,2})?")
PLAIN = re.compile(r"0|-?[1-9][0-9]*")
GAPS = {"NA", "NaN", "nan", "N/A", "#N/A", "<NA>", "NULL", "None"}
CODE = re.compile(r"[+-]?0[0-9].*|.*[eE][0-9]+")


def respelt(sources: Sequence[str], targets: Sequence[str], builder: Builder) -> dict[str, str]:
    """The one spelling that each number gets, or nothing if the labels stay as they are written."""
    labels = {*sources, *targets}
    unusual = {label for label in labels if not PLAIN.fullmatch(label)}
    numerals = sorted(filter(NUMERAL.fullmatch, unusual))
    words = unusual.difference(numerals)
    if gaps := words if len(words) == 1 < len(labels) - 1 else labels & GAPS:
        builder.notes.append(f"took {min(gaps)!r:.40} as a node, though it may stand for a missing one")
    spellings: dict[Decimal, list[str]] = defaultdict(list)
    for label in numerals:
        spellings[Decimal(label.replace(",", "."))].append(label)
    whole = {number: str(int(number)) for number in spellings if number == int(number)}
    for number, plain in whole.items():
        if plain in labels:
            spellings[number].insert(0, plain)
    clashes = [(number, group) for number, group in spellings.items() if len(group) > 1]
    asked = builder.assumed("numeric-labels", "text-labels")
    if not clashes or asked == "text-labels":
        return {}

    if not asked:
        # 007 and 7, 1e3 and 1000, or 1.1 and 1.10, may be codes.
        codes = [group for number, group in clashes if number not in whole or any(map(CODE.fullmatch, group))]
        first, second, *_ = codes[0] if codes else clashes[0][1]
        if codes:
            builder.notes.append(
                f"took {first} and {second} as two nodes; --assume numeric-labels joins them"
            )
            return {}
        builder.notes.append(
            f"took {first} and {second}, and the like, as one node; --assume text-labels keeps them apart"
        )
    return {label: whole.get(number, group[0]) for number, group in spellings.items() for label in group}
