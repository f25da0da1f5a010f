"""Words for errors, notes and findings, which must not grow with what they quote."""

import re
from collections.abc import Collection

# A path fits in this, and a label or a number that is longer is not read by anyone.
LONG_WORD = re.compile(r"(?<!\S)(\S{80})\S{80,}(\S{40})")
# Our longest sentences, which list what there is to choose from, fit in this.
MOST_CHARACTERS = 800


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def some_nodes(ids: Collection[int]) -> str:
    """Such as "node 3", or "nodes 0, 1, 2, 3 and 9 more"."""
    more = f" and {len(ids) - 4} more" if len(ids) > 4 else ""
    return f"node{'' if len(ids) == 1 else 's'} {', '.join(map(str, sorted(ids)[:4]))}{more}"


def made_for_other_edges(what: str, u: int, v: int, is_an_edge: bool) -> str:
    """`what` is "the trees" or "the orientation"."""
    fault = "that is missing from" if is_an_edge else "only in"
    return (
        f"nodes {u} and {v} have an edge {fault} {what}; "
        f"make {what} anew, from the very node that this call gets"
    )


def shortened(text: str) -> str:
    """The middle goes, since a message begins with the place and ends with the cause or the advice."""
    text = LONG_WORD.sub(lambda word: f"{word[1]}…{word[2]}", text)
    if len(text) <= MOST_CHARACTERS:
        return text
    kept = MOST_CHARACTERS // 4
    return f"{text[:kept]} … {text[-kept:]}"
