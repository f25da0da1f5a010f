"""Bringing answers of unknown origin into the one form that checkers and comparisons use."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from numbers import Integral, Rational, Real
from typing import Any, cast

from invariants.json_values import Digits, Entries, Items, as_key
from invariants.problems import SPECIFICATIONS, Specified, specification_of
from invariants.specification import Shape
from reference.model.unknown import as_int
from reference.model.violation import Violation

# In the form that its `Shape` has.
Answer = Any

BY_NODE = ("visits", "numbers", "outputs")
PROBLEMS = tuple(SPECIFICATIONS)

# As deep as an input may be.
DEEPEST_OUTPUT = 190


class MalformedAnswer(ValueError):
    """The answer does not have its problem's shape."""


def is_flag(value: object) -> bool:
    """True or False, as Python or NumPy has them. They equal 1 and 0, but are no nodes and no numbers."""
    is_numpys = getattr(getattr(value, "dtype", None), "kind", None) == "b" and not getattr(
        value, "shape", ()
    )
    return isinstance(value, bool) or is_numpys


def is_whole(value: Any) -> bool:
    """Some JSON writers and array libraries know only floats, so 2.0 counts."""
    if isinstance(value, Integral):
        return not isinstance(value, bool)
    return isinstance(value, Real) and float(value).is_integer()


def read_answer(problem: Specified, raw: object, id_of: Callable[[object], int]) -> Answer:
    """Check the shape of a whole answer, and name its nodes by id. Repeats stay for the checkers to find."""
    shape = specification_of(problem).shape
    if shape == "nodes":
        return sorted(id_of(node) for node in _items(raw, "a list of nodes"))
    if shape in BY_NODE:
        if not isinstance(raw, Mapping):
            raise MalformedAnswer(f"expected a mapping from nodes, not {raw!r:.60}")
        read = {id_of(u): _entry(shape, value, id_of) for u, value in raw.items()}
        if len(read) < len(raw):
            raise MalformedAnswer("a node is listed twice, under two spellings")
        return dict(sorted(read.items()))
    if is_directed := getattr(raw, "is_directed", None):  # a networkx graph
        if shape == "arcs" and not is_directed():
            raise MalformedAnswer("expected a directed graph, as the edges of this one point nowhere")
        raw = cast(Any, raw).edges()
    listed = map(_without_data, _items(raw, "a list of pairs of nodes"))
    pairs = [_pair(pair, "a pair of nodes", shape == "arcs") for pair in listed]
    arcs = [(id_of(u), id_of(v)) for u, v in pairs]
    return sorted(arcs if shape == "arcs" else [(min(arc), max(arc)) for arc in arcs])


def read_id_answer(problem: Specified, raw: object, n: int, floats: bool = False) -> Answer:
    """`read_answer` where nodes are ids. JSON turns the ids that are keys into strings.

    With `floats`, 2.0 is an id too. The model has none, but code outside it may have nothing else.
    """

    def id_of(node: object) -> int:
        if not floats and isinstance(node, float):
            raise MalformedAnswer(f"expected a node as an int, not {node!r}")
        spelled = isinstance(node, str) and re.fullmatch(r"([0-9]{1,19})(\.0+)?", node)
        number = int(spelled[1]) if spelled else _count(node, "a node")
        if number >= n:
            raise Violation("answer.nodes", f"the graph has no node {number}")
        return number

    return read_answer(problem, raw, id_of)


def settled(output: Any) -> Any:
    """An iterator can be read only once, and equals no other."""
    return list(output) if isinstance(output, Iterator) else output


def assemble(problem: Specified, outputs: Sequence[Any]) -> Answer:
    """The whole answer that the nodes' outputs make."""
    shape, n = specification_of(problem).shape, len(outputs)
    if shape == "nodes":
        for output in outputs:
            if not is_flag(output):
                raise MalformedAnswer(f"expected True or False, not {output!r:.60}")
        return [u for u in range(n) if outputs[u]]
    if shape in BY_NODE:
        given = {u: output for u, output in enumerate(outputs) if output is not None or shape != "visits"}
        return read_id_answer(problem, given, n)
    if shape == "partners":
        pairs = [(u, partner) for u, partner in enumerate(outputs) if partner is not None]
    else:
        pairs = [(u, v) for u in range(n) for v in _items(outputs[u], "a list of neighbours")]
    answer = read_id_answer(problem, pairs, n)
    if shape == "partners":
        for u, v in pairs:
            if outputs[int(v)] is None or int(outputs[int(v)]) != u:
                reason = f"node {u} names {v} as its partner, but node {v} names {outputs[int(v)]}"
                raise Violation(f"{specification_of(problem).name}.valid", reason, (u, int(v)))
    # Both ends may name an edge of a forest or a matching; an arc named twice is a fault.
    return answer if shape == "arcs" else sorted(set(answer))


def _entry(shape: Shape, raw: object, id_of: Callable[[object], int]) -> object:
    if shape == "visits":
        return _visit(raw, id_of)
    return _count(raw, "a colour") if shape == "numbers" else as_output(raw)


def as_output(raw: Any, read_digits: Callable[[Digits], object] = lambda digits: digits) -> object:
    """A new copy of a user's output, in the one form that it has before and after JSON."""

    def converted(raw: Any, depth: int) -> object:
        if depth > DEEPEST_OUTPUT:
            raise MalformedAnswer(f"an output is nested deeper than the limit of {DEEPEST_OUTPUT}")
        if raw is None or is_flag(raw):
            return None if raw is None else bool(raw)
        if is_whole(raw):
            return read_digits(raw) if isinstance(raw, Digits) else as_int(raw)
        if isinstance(raw, str):
            return str.__str__(raw)
        if isinstance(raw, Real) and not isinstance(raw, Rational):
            if not math.isfinite(raw):
                raise MalformedAnswer(f"an output holds {raw}, which JSON has no number for; None would do")
            return float(raw)
        if isinstance(raw, tuple | list) or getattr(raw, "ndim", 0) > 0:
            return Items([converted(item, depth + 1) for item in raw])
        if isinstance(raw, Mapping) and not isinstance(raw, Set):
            return Entries({key: converted(item, depth + 1) for key, item in _sorted_entries(raw)})
        wanted = "None, a bool, a finite number, a string, or a tuple, list or dict of such"
        raise MalformedAnswer(f"expected {wanted}, not {raw!r:.60}")

    return converted(raw, 0)


def _sorted_entries(raw: Mapping[Any, Any]) -> list[tuple[int | str, Any]]:
    """Ints come before strings. Not every writer of JSON keeps the order in which a dict was filled."""
    entries: dict[int | str, Any] = {}
    for given, item in raw.items():
        if not isinstance(given, str | Integral) or isinstance(given, bool):
            raise MalformedAnswer(f"expected an int or a string as a key, not {given!r:.60}")
        key = as_key(str.__str__(given)) if isinstance(given, str) else int(given)
        if key in entries:
            raise MalformedAnswer(f"the key {key} is there twice, as an int and as a string")
        entries[key] = item
    return sorted(entries.items(), key=lambda entry: (isinstance(entry[0], str), entry[0]))


def _items(raw: object, wanted: str) -> list[Any]:
    # Of a mapping only the keys would be read. networkx's edge and node views are sets as well.
    is_mapping = isinstance(raw, Mapping) and not isinstance(raw, Set)
    is_scalar = getattr(raw, "shape", None) == ()  # An array of no dimension claims to be iterable.
    if not isinstance(raw, Iterable) or isinstance(raw, str | bytes | bytearray) or is_mapping or is_scalar:
        raise MalformedAnswer(f"expected {wanted}, not {raw!r:.60}")
    return list(raw)


def _without_data(edge: object) -> object:
    """networkx gives an edge with its attributes as (u, v, {…}), or in a multigraph as (u, v, key, {…})."""
    has_data = isinstance(edge, tuple) and len(edge) in (3, 4) and isinstance(edge[-1], Mapping)
    return cast(Any, edge)[:2] if has_data else edge


def _pair(raw: object, wanted: str, ordered: bool) -> tuple[Any, Any]:
    items = _items(raw, wanted)
    if len(items) != 2 or (ordered and isinstance(raw, Set)):
        raise MalformedAnswer(f"expected {wanted}{', in order' if ordered else ''}, not {raw!r:.60}")
    return items[0], items[1]


def _count(raw: Any, wanted: str) -> int:
    if not (type(raw) is int or is_whole(raw)) or raw < 0:
        raise MalformedAnswer(f"expected {wanted} as a whole number of at least 0, not {raw!r:.60}")
    return int(raw)


def _visit(raw: object, id_of: Callable[[object], int]) -> tuple[int, int | None]:
    distance, parent = _pair(raw, "[distance, parent]", ordered=True)
    return _count(distance, "a distance"), None if parent is None else id_of(parent)
