"""Whether the values of a call to a primitive fit their messages. Both engines ask here, and so agree.

How long a header is, and which values are combined first, depends on the coins. So a value must fit beside
the longest header, and an aggregate must fit in whichever order it is made.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, chain, zip_longest
from operator import itemgetter

from invariants import contracts
from invariants.contracts import Calls, Contract, Delivery
from reference.model.aggregates import Combine, add, exclusive_or, inclusive_or, xor_and_count
from reference.model.graph import butterfly_dimension, log_n
from reference.model.message import KIND_BITS, Payload, size_in_bits
from reference.model.unknown import Unknown, is_a_word, pinned
from reference.model.violation import Violation

# Of these we know how wide a result can get.
_KNOWN = min, max, add, exclusive_or, inclusive_or, xor_and_count

# These would cut the longer of two values short.
_PLACE_BY_PLACE = add, exclusive_or, inclusive_or

_INTS = frozenset({int, bool})

_WITH_TAGS = contracts.AGGREGATION.name, contracts.MANY_MULTICASTS.name, contracts.MANY_AGGREGATIONS.name


def require_values_that_fit(contract: Contract, calls: Calls, inputs: Sequence[Delivery], limit: int) -> None:
    """`inputs` are the contract's, and `limit` is the size of a message."""
    room = _Room(contract, calls, limit)
    if contract is contracts.TREE_SETUP:
        return room.require_of_memberships()
    given = _sent_as_given(contract, calls)
    if given:
        room.require(given, "gives")
    if not (contract.aggregates and inputs):
        return None
    combine = calls[0].function.combine
    # For speed only: a payload reaches many members, and is looked at once if it stays as it is.
    distinct = given if contract.delivers_as_given(calls) and given else inputs
    if combine in _PLACE_BY_PLACE and len(set(map(len, map(itemgetter(2), distinct)))) > 1:
        _require_equal_lengths(contract, calls[0].function.name, inputs)
    if combine in _KNOWN and room.is_plenty(distinct, spare_bits=len(inputs).bit_length() + 1):
        return None
    if contract.to_everyone:
        owners = (u for u, call in enumerate(calls) if call.value is not None)
        room.require([(u, 0, value) for u, (_, _, value) in zip(owners, inputs, strict=True)], "gives")
    else:
        room.require(inputs, "is to get")
    groups: dict[tuple[int, int], list[Payload]] = defaultdict(list)
    for receiver, key, value in inputs:
        groups[receiver, key].append(value)
    parts = [(*group, part) for group, values in groups.items() for part in _partial_results(combine, values)]
    return room.require(parts, "is to get an aggregate, of which a partial result can be")


def _require_equal_lengths(contract: Contract, function: str, inputs: Sequence[Delivery]) -> None:
    firsts: dict[tuple[int, int], Payload] = {}
    for receiver, key, value in inputs:
        first = firsts.setdefault((receiver, key), value)
        if len(first) != len(value):
            reason = (
                f"{contract.name}: node {receiver} is to get the {function} of {first!r:.60} and "
                f"{value!r:.60}, which goes place by place; give values of one length"
            )
            raise Violation("message.form", reason, [receiver])


def _sent_as_given(contract: Contract, calls: Calls) -> list[Delivery]:
    """(owner, tag, value) of each value that travels before any function or mapping sees it."""
    if contract is contracts.BROADCAST:
        return [(0, 0, item) for item in calls[0].items]
    if contract is contracts.GATHER:
        return [(u, 0, call.item) for u, call in enumerate(calls) if call.item is not None]
    if contract is contracts.MULTICAST or contract is contracts.MULTI_AGGREGATION:
        return [(u, 0, call.payload) for u, call in enumerate(calls) if call.payload is not None]
    if contract is contracts.MANY_MULTICASTS or contract is contracts.MANY_AGGREGATIONS:
        return [(u, tag, value) for u, call in enumerate(calls) for tag, value in call.payloads.items()]
    return []


def _partial_results(combine: Combine, values: Sequence[Payload]) -> Iterable[Payload]:
    """Values as wide as any that combining some of these can give.

    Of a user's function we cannot know that, and take its results in one order.
    """
    if len(values) == 1 or combine is min or combine is max:
        return ()
    if combine not in _KNOWN:
        return accumulate(values, lambda left, right: tuple(combine(left, right)))
    widest = []
    for place, numbers in enumerate(zip_longest(*values, fillvalue=0)):
        if combine is add or (combine is xor_and_count and place):
            widest.append(max(sum(x for x in numbers if x > 0), -sum(x for x in numbers if x < 0)))
        elif combine is inclusive_or or min(numbers) >= 0:
            widest.append(max(map(abs, numbers)))
        else:  # In two's complement, the XOR of numbers of k bits can be −2ᵏ.
            widest.append(1 << max(max(x, ~x) for x in numbers).bit_length())
    return [tuple(widest)]


def _are_ints(numbers: Iterable[object]) -> bool:
    """The exact types, as `Node.send` has it."""
    return _INTS.issuperset(map(type, numbers))


@lru_cache(maxsize=256)
def _header_bits(primitive: str, n: int, tag: int) -> int:
    """With the kind, the most that the protocol puts before a value with this tag."""
    rank, column = (8 << 2 * log_n(n)) - 1, (1 << butterfly_dimension(n)) - 1
    headers: dict[str, Payload] = {
        contracts.BROADCAST.name: (),
        contracts.AGGREGATE_AND_BROADCAST.name: (1,),
        contracts.GATHER.name: (0, n - 1, 0),
    }
    return size_in_bits(headers.get(primitive, (rank, tag * n + n - 1, column)))


class _Room:
    """What a message of one call has left for a value."""

    def __init__(self, contract: Contract, calls: Calls, limit: int) -> None:
        self._contract, self._calls, self._limit, self._n = contract, calls, limit, len(calls)

    def is_plenty(self, values: Sequence[Delivery], spare_bits: int = 0) -> bool:
        """For speed only: whether all would surely fit, even if each number had so many more bits."""
        if not values:
            return True
        nodes, tags, payloads = zip(*values, strict=True)
        numbers, largest_tag = list(chain.from_iterable(payloads)), self._n
        if self._contract.name in _WITH_TAGS:
            if not _are_ints(nodes + tags) or min(tags) < 0:
                return False
            largest_tag = max(largest_tag, *tags)
        if not _are_ints(numbers):
            numbers = [number.widest if isinstance(number, Unknown) else number for number in numbers]
            if not _are_ints(numbers):
                return False
        bits_of_a_number = max(map(int.bit_length, numbers), default=0) + 1 + spare_bits
        header = _header_bits(self._contract.name, self._n, largest_tag)
        return header + max(map(len, payloads)) * bits_of_a_number <= self._limit

    def require(self, values: Sequence[Delivery], verb: str) -> None:
        if self.is_plenty(values):
            return
        # If a node has enrolled strangers, a multicast numbers each membership, as if with tags up to n.
        is_a_multicast = self._contract in (contracts.MULTICAST, contracts.MANY_MULTICASTS)
        pairs = ((u, pair) for u, call in enumerate(self._calls) for pair in call.joined)
        least_tag = self._n if is_a_multicast and any(u not in pair for u, pair in pairs) else 0
        for u, tag, value in values:
            u, tag = pinned(u), pinned(tag)
            if not _are_ints((u, tag)):
                raise Violation("message.form", f"the group {(u, tag)!r:.80} is no pair of plain ints")
            if tag < 0:
                raise ValueError(f"a group is (a node's id, a tag of at least 0), not {(u, tag)}")
            if not all(map(is_a_word, value)):
                raise Violation("message.form", f"node {u} {verb} {value!r:.80}, no flat tuple of ints", [u])
            self._require_size(u, f"{verb} a value", max(tag, least_tag), value)

    def require_of_memberships(self) -> None:
        for u, call in enumerate(self._calls):
            if _are_ints(chain.from_iterable(call.joined)):
                continue
            if odd := next((tuple(pair) for pair in call.joined if not _are_ints(map(pinned, pair))), None):
                raise Violation("message.form", f"node {u} enrols {odd!r:.80}, no pair of plain ints", [u])
        largest = [max(call.joined, default=(-1,))[0] for call in self._calls]
        u, number = max(enumerate(largest), key=itemgetter(1))
        if number >= 0:
            self._require_size(u, "joins a group", pinned(number) // self._n, ())

    def _require_size(self, u: int, deed: str, tag: int, value: Payload) -> None:
        header, limit = _header_bits(self._contract.name, self._n, tag), self._limit
        bits = header + size_in_bits(value) - KIND_BITS
        if bits > limit:
            reason = (
                f"{self._contract.name}: node {u} {deed} that needs a message of {bits} bits, "
                f"{header} of them for the header; the limit is {limit}"
            )
            raise Violation("message.size", reason, [u], evidence={"bits": bits, "limit": limit})
