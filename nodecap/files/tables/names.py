"""The names that people and their tools give to columns."""

import re
from collections.abc import Sequence
from itertools import pairwise

_NODE = "(node|vertex|id|nodeid|name|label|index)?"
SOURCE = re.compile(
    f"{_NODE}(source|src|from|tail|origin|start){_NODE}|(node|vertex|id|person|name|user)[1a]"
)
TARGET = re.compile(
    f"{_NODE}(target|tgt|dst|dest|destination|to|head|end){_NODE}|(node|vertex|id|person|name|user)[2b]"
)
WEIGHT = re.compile(r"(edge[ _]?)?weights?\b.*", re.IGNORECASE)
# A column that numbers the rows. The first kind is never an end, and the second may be.
INDEX = re.compile(r"|unnamed: \d+|\.\.\.1|(edge|link|row|e)[ _.]?(id|index|names?|no|number)", re.IGNORECASE)
MAYBE_INDEX = re.compile(r"id|idx|index|key|no\.?|nr\.?|(?-i:X)|e|edge|link|row", re.IGNORECASE)
PAIRS = "u v", "i j", "row col", "row column", "rowid colid", "rowindex colindex"


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns that are called source and target, or the like. Those very names come first."""
    bare = [re.sub(r"[\W_]", "", name).lower() for name in names]
    if "source" in bare and "target" in bare:
        return bare.index("source"), bare.index("target")
    source, target = (
        [place for place, name in enumerate(bare) if end.fullmatch(name)] for end in (SOURCE, TARGET)
    )
    return (source[0], target[0]) if source and target else None


def paired_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """Two such as u and v, or gene1 and gene2. Nodes are called so too."""
    for place, (first, second) in enumerate(pairwise(re.sub("[ _.]", "", name).lower() for name in names)):
        is_numbered = first[:-1] == second[:-1] != "" and first[-1] + second[-1] in ("12", "ab")
        if f"{first} {second}" in PAIRS or (is_numbered and not first[0].isdigit()):
            return place, place + 1
    return None


def are_made_up(names: Sequence[str]) -> bool:
    """Whether they only count the columns, as 0, 1, 2 do in pandas and V1, V2, V3 in R."""
    named = [re.sub("^(v|x|col|column)[ _]?", "", name.lower()) for name in names if name]
    return len(named) > 1 and any(named == [str(i + k) for i in range(len(named))] for k in (0, 1))
