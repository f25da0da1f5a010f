"""What each primitive requires and guarantees. The checkers, the contracts engine and `verify` all read this.

All nodes make a call, each with its own arguments. The calls make *deliveries*. A node's *inbox* holds, for
each key, the aggregate of the values delivered to it under that key, and its result is read off its inbox.

`verify` runs `deliveries` and `result` on symbolic calls, so they must keep to the Python that it can follow.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reference.model.aggregates import keep_payload, unchanged
from reference.model.events import GroupMapping

# By id, each node's arguments as attributes.
Calls = Sequence[Any]

# (receiver, key, value)
Delivery = tuple[int, Any, Any]
Inbox = Mapping[Any, Any]


@dataclass(frozen=True)
class Contract:
    """With `to_everyone`, each node gets the inbox of node 0.

    If it `aggregates`, all nodes must give the same `function`. If it has a `load_bound`, all must give the
    same number for that argument, and no inbox may have more keys than that number or 1. If it has a
    `common_start`, all nodes must call it in the same round.
    """

    name: str
    deliveries: Callable[[Calls], Sequence[Delivery]]
    result: Callable[[Inbox], Any]
    to_everyone: bool = False
    aggregates: bool = False
    load_bound: str | None = None
    common_start: bool = False

    def results(self, calls: Calls) -> list[Any]:
        return list(map(self.result, self.inboxes(calls)))

    def inboxes(self, calls: Calls) -> Sequence[Inbox]:
        return self.inboxes_of(calls, self.inputs(calls))

    def inputs(self, calls: Calls) -> Sequence[Delivery]:
        """The deliveries, with each value as it enters an aggregate."""
        if self.delivers_as_given(calls):
            return self.deliveries(calls)
        lift = calls[0].function.lift
        return [(receiver, key, tuple(lift(value))) for receiver, key, value in self.deliveries(calls)]

    def delivers_as_given(self, calls: Calls) -> bool:
        """Whether no mapping and no `lift` changes a value on its way."""
        return not self.aggregates or (
            calls[0].function.lift is unchanged and getattr(calls[0], "mapping", keep_payload) is keep_payload
        )

    def inboxes_of(self, calls: Calls, inputs: Sequence[Delivery]) -> Sequence[Inbox]:
        inboxes: list[dict[int, Any]] = [{} for _ in calls]
        if self.aggregates:
            combine = calls[0].function.combine
            for receiver, key, value in inputs:
                inbox = inboxes[receiver]
                inbox[key] = tuple(combine(inbox[key], value)) if key in inbox else value
        else:
            for receiver, key, value in inputs:
                inboxes[receiver][key] = value
        return inboxes[:1] * len(calls) if self.to_everyone else inboxes


def _nothing(calls: Calls) -> list[Delivery]:
    return []


def _all_values(calls: Calls) -> list[Delivery]:
    return [(0, 0, call.value) for call in calls if call.value is not None]


def _items_of_node_0(calls: Calls) -> list[Delivery]:
    return [(0, 0, calls[0].items)]


def _items_by_owner(calls: Calls) -> list[Delivery]:
    return [(0, owner, call.item) for owner, call in enumerate(calls) if call.item is not None]


def _values_to_targets(calls: Calls) -> list[Delivery]:
    return [(target, tag, value) for call in calls for (target, tag), value in call.values.items()]


def _payloads_to_members(calls: Calls) -> list[Delivery]:
    return [
        (member, source, calls[source].payload)
        for call in calls
        for source, member in call.joined
        if calls[source].payload is not None
    ]


def _mapped_payloads(calls: Calls) -> list[Delivery]:
    mapping = calls[0].mapping
    return [
        (member, 0, mapping(source, member, value)) for member, source, value in _payloads_to_members(calls)
    ]


def payloads_to_groups(calls: Calls) -> list[Delivery]:
    n = len(calls)
    groups = [(member, number % n, number // n) for call in calls for number, member in call.joined]
    return [
        (member, (source, tag), calls[source].payloads[tag])
        for member, source, tag in groups
        if tag in calls[source].payloads
    ]


def _payloads_by_key(calls: Calls) -> list[Delivery]:
    mapping: GroupMapping = calls[0].mapping
    return [
        (member, *mapping(source, tag, member, value))
        for member, (source, tag), value in payloads_to_groups(calls)
    ]


def _sole_entry(inbox: Inbox) -> Any:
    return inbox.get(0)


def _copy_of_the_items(inbox: Inbox) -> list[Any]:
    return list(inbox[0])


BARRIER = Contract("barrier", _nothing, _sole_entry)
AGGREGATE_AND_BROADCAST = Contract(
    "aggregate-and-broadcast", _all_values, _sole_entry, to_everyone=True, aggregates=True
)
BROADCAST = Contract("broadcast", _items_of_node_0, _copy_of_the_items, to_everyone=True, common_start=True)
GATHER = Contract("gather-and-broadcast", _items_by_owner, dict, to_everyone=True, common_start=True)
AGGREGATION = Contract("aggregation", _values_to_targets, dict, aggregates=True, load_bound="max_targets")
# It delivers nothing. The trees remember what each node `joined`, on which the next two depend.
TREE_SETUP = Contract("tree set-up", _nothing, _sole_entry)
MULTICAST = Contract("multicast", _payloads_to_members, dict, load_bound="max_groups", common_start=True)
MULTI_AGGREGATION = Contract(
    "multi-aggregation", _mapped_payloads, _sole_entry, aggregates=True, common_start=True
)
MANY_MULTICASTS = Contract("multicast of many", payloads_to_groups, dict, load_bound="max_groups")
MANY_AGGREGATIONS = Contract(
    "multi-aggregation of many", _payloads_by_key, dict, aggregates=True, load_bound="max_targets"
)
