"""Distributive aggregate functions (Section 2.1) over payloads."""

import operator
from collections.abc import Callable
from dataclasses import dataclass

from reference.model.message import Payload

Combine = Callable[[Payload, Payload], Payload]


def unchanged(value: Payload) -> Payload:
    return value


def keep_payload(source: int, member: int, payload: Payload) -> Payload:
    """The mapping of a multi-aggregation that maps nothing."""
    return payload


@dataclass(frozen=True)
class AggregateFunction:
    """How many values, each a tuple of ints, become one: their aggregate.

    `lift(value)` is applied to each input, and is the paper's f. `combine(left, right)` is its g (erratum
    14), which must be associative and commutative, with results that fit a message. Traces show the `name`.
    `MIN` and `MAX` compare whole tuples, `SUM`, `XOR` and `OR` work place by place, and `COUNT` counts.

    >>> PRODUCT = nodecap.AggregateFunction("product", lambda left, right: (left[0] * right[0],))
    >>> async def program(node):
    ...     return await nodecap.aggregate_and_broadcast(node, PRODUCT, (node.id + 2,))
    >>> nodecap.simulate(nx.empty_graph(3), program).outputs[0]
    (24,)
    """

    name: str
    combine: Combine
    lift: Callable[[Payload], Payload] = unchanged


def add(left: Payload, right: Payload) -> Payload:
    return tuple(map(operator.add, left, right))


def exclusive_or(left: Payload, right: Payload) -> Payload:
    return tuple(map(operator.xor, left, right))


def inclusive_or(left: Payload, right: Payload) -> Payload:
    return tuple(map(operator.or_, left, right))


def xor_and_count(left: Payload, right: Payload) -> Payload:
    return left[0] ^ right[0], left[1] + right[1]


# To these, a second copy of an input makes no difference.
IDEMPOTENT = min, max, inclusive_or

# MIN and MAX compare whole tuples; SUM, XOR and OR work place by place.
MIN = AggregateFunction("min", min)
MAX = AggregateFunction("max", max)
SUM = AggregateFunction("sum", add)
XOR = AggregateFunction("xor", exclusive_or)
OR = AggregateFunction("or", inclusive_or)
COUNT = AggregateFunction("count", add, lift=lambda _: (1,))
XOR_AND_COUNT = AggregateFunction("xor and count", xor_and_count)
