"""Checkers of what the primitives deliver. Each gets one report from every node, in the order of ids."""

from collections.abc import Iterable, Sequence
from functools import reduce

from invariants import contracts
from invariants.contracts import Contract
from invariants.findings import Witness
from invariants.instance import Instance
from invariants.preconditions import load_bound, repeated_member
from invariants.values import require_values_that_fit
from reference.model.aggregates import AggregateFunction
from reference.model.events import (
    Aggregated,
    AggregatedAndBroadcast,
    Broadcast,
    Gathered,
    GroupsBuilt,
    ManyAggregated,
    ManyMulticast,
    MultiAggregated,
    Multicast,
    PrimitiveEnded,
    TreesBuilt,
)
from reference.model.message import Payload
from reference.model.violation import Violation

_CONTRACTS: dict[type[PrimitiveEnded], Contract] = {
    AggregatedAndBroadcast: contracts.AGGREGATE_AND_BROADCAST,
    Broadcast: contracts.BROADCAST,
    Gathered: contracts.GATHER,
    Aggregated: contracts.AGGREGATION,
    TreesBuilt: contracts.TREE_SETUP,
    GroupsBuilt: contracts.TREE_SETUP,
    Multicast: contracts.MULTICAST,
    MultiAggregated: contracts.MULTI_AGGREGATION,
    ManyMulticast: contracts.MANY_MULTICASTS,
    ManyAggregated: contracts.MANY_AGGREGATIONS,
}


def fold(function: AggregateFunction, values: Sequence[Payload]) -> Payload | None:
    return reduce(function.combine, map(function.lift, values)) if values else None


def first_difference(got: Iterable[object], expected: Iterable[object]) -> Witness | None:
    """Compare what each node got with what it should have."""
    for node, (actual, right) in enumerate(zip(got, expected, strict=True)):
        if actual != right:
            reason = f"node {node} got {actual!r:.120} in place of {right!r:.120}"
            return Witness(reason, [node], {"got": actual, "expected": right})
    return None


def common_start(instance: Instance, reports: Sequence[PrimitiveEnded]) -> Witness | None:
    for node, report in enumerate(reports):
        if report.started != reports[0].started:
            reason = (
                f"nodes 0 and {node} began a {type(report).__name__} in rounds {reports[0].started} and "
                f"{report.started}; a barrier before it would make them begin together"
            )
            return Witness(reason, [0, node])
    return None


def require_room_for_values(instance: Instance, reports: Sequence[PrimitiveEnded], now: int) -> None:
    """The network has carried them, but perhaps only since the coins fell well."""
    if contract := _CONTRACTS.get(type(reports[0])):
        limit = instance.parameters.message_bits(instance.n)
        try:
            require_values_that_fit(contract, reports, contract.inputs(reports), limit)
        except Violation as found:
            raise Violation(found.check, found.reason, found.nodes, now, found.evidence) from None


def members_count_once(instance: Instance, reports: Sequence[PrimitiveEnded]) -> Witness | None:
    return repeated_member(_CONTRACTS[type(reports[0])], reports)


def aggregate_and_broadcast_fold(
    instance: Instance, reports: Sequence[AggregatedAndBroadcast]
) -> Witness | None:
    return first_difference([r.result for r in reports], contracts.AGGREGATE_AND_BROADCAST.results(reports))


def broadcast_delivery(instance: Instance, reports: Sequence[Broadcast]) -> Witness | None:
    return first_difference([list(r.received) for r in reports], contracts.BROADCAST.results(reports))


def gather_delivery(instance: Instance, reports: Sequence[Gathered]) -> Witness | None:
    return first_difference([r.received for r in reports], contracts.GATHER.results(reports))


def aggregation_fold(instance: Instance, reports: Sequence[Aggregated]) -> Witness | None:
    return first_difference([r.results for r in reports], contracts.AGGREGATION.results(reports))


def multicast_delivery(instance: Instance, reports: Sequence[Multicast]) -> Witness | None:
    return first_difference([r.received for r in reports], contracts.MULTICAST.results(reports))


def multi_aggregation_fold(instance: Instance, reports: Sequence[MultiAggregated]) -> Witness | None:
    return first_difference([r.result for r in reports], contracts.MULTI_AGGREGATION.results(reports))


def many_multicasts_delivery(instance: Instance, reports: Sequence[ManyMulticast]) -> Witness | None:
    return first_difference([r.received for r in reports], contracts.MANY_MULTICASTS.results(reports))


def many_aggregations_fold(instance: Instance, reports: Sequence[ManyAggregated]) -> Witness | None:
    return first_difference([r.results for r in reports], contracts.MANY_AGGREGATIONS.results(reports))


def keeps_the_load_bound(instance: Instance, reports: Sequence[PrimitiveEnded]) -> Witness | None:
    contract = _CONTRACTS[type(reports[0])]
    keys: list[set[int]] = [set() for _ in reports]
    for receiver, key, _ in contract.deliveries(reports):
        keys[receiver].add(key)
    return load_bound(contract, reports, list(map(len, keys)))
