"""Checkers of what the primitives deliver. Each gets one report from every node, in the order of ids."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce

from invariants.findings import Witness
from invariants.instance import Instance
from reference.model.aggregates import AggregateFunction
from reference.model.events import (
    Aggregated,
    AggregatedAndBroadcast,
    Broadcast,
    Gathered,
    MultiAggregated,
    Multicast,
    PrimitiveEnded,
)
from reference.model.message import Payload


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


def aggregate_and_broadcast_fold(
    instance: Instance, reports: Sequence[AggregatedAndBroadcast]
) -> Witness | None:
    total = fold(reports[0].function, [report.value for report in reports if report.value is not None])
    return first_difference([report.result for report in reports], [total] * instance.n)


def broadcast_delivery(instance: Instance, reports: Sequence[Broadcast]) -> Witness | None:
    return first_difference([report.received for report in reports], [reports[0].items] * instance.n)


def gather_delivery(instance: Instance, reports: Sequence[Gathered]) -> Witness | None:
    items = {node: report.item for node, report in enumerate(reports) if report.item is not None}
    return first_difference([report.received for report in reports], [items] * instance.n)


def aggregation_fold(instance: Instance, reports: Sequence[Aggregated]) -> Witness | None:
    inputs: dict[tuple[int, int], list[Payload]] = defaultdict(list)
    for report in reports:
        for group, value in report.values.items():
            inputs[group].append(value)
    expected: list[dict[int, Payload | None]] = [{} for _ in reports]
    for (target, tag), values in inputs.items():
        expected[target][tag] = fold(reports[0].function, values)
    return first_difference([report.results for report in reports], expected)


def aggregation_load(instance: Instance, reports: Sequence[Aggregated]) -> Witness | None:
    groups = {group for report in reports for group in report.values}
    return _known_bound(Counter(target for target, _ in groups), [r.max_targets for r in reports])


def multicast_load(instance: Instance, reports: Sequence[Multicast]) -> Witness | None:
    served = {
        pair for report in reports for pair in report.joined if reports[pair.source].payload is not None
    }
    return _known_bound(Counter(member for _, member in served), [r.max_groups for r in reports])


def _known_bound(groups: Counter[int], bounds: Sequence[int]) -> Witness | None:
    for node, bound in enumerate(bounds):
        if bound != bounds[0]:
            return Witness(f"nodes 0 and {node} give the load bounds {bounds[0]} and {bound}", [0, node])
    for node, count in groups.most_common(1):
        if count > max(1, bounds[0]):
            return Witness(f"node {node} has {count} groups, but the bound given is {bounds[0]}", [node])
    return None


def multicast_delivery(instance: Instance, reports: Sequence[Multicast]) -> Witness | None:
    expected: list[dict[int, Payload]] = [{} for _ in reports]
    for report in reports:
        for source, member in report.joined:
            payload = reports[source].payload
            if payload is not None:
                expected[member][source] = payload
    return first_difference([report.received for report in reports], expected)


def multi_aggregation_fold(instance: Instance, reports: Sequence[MultiAggregated]) -> Witness | None:
    function, mapping = reports[0].function, reports[0].mapping
    inputs: list[list[Payload]] = [[] for _ in reports]
    for report in reports:
        for source, member in report.joined:
            payload = reports[source].payload
            if payload is not None:
                inputs[member].append(mapping(source, member, payload))
    return first_difference([r.result for r in reports], [fold(function, values) for values in inputs])
