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
    """`lift` is the paper's f on a single input and `combine` its g on two results (erratum 14).

    `combine` must be associative and commutative, and its results must fit a message.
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
