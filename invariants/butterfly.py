"""Checkers of what happens on the butterfly: packets on its edges, and the trees laid into it."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from invariants.findings import Measure, Witness
from invariants.instance import Instance
from reference.model.events import GroupsBuilt, StraightHop, TreesBuilt
from reference.model.graph import butterfly_dimension
from reference.model.message import PACKET
from reference.model.network import Round


def one_packet_per_edge(instance: Instance, round: Round) -> Witness | None:
    """Cross edges are judged by the real messages; straight ones, which are local, by the reports."""
    columns = 1 << butterfly_dimension(instance.n)
    for receiver, messages in round.mail.get(PACKET, {}).items():
        previous = None
        for message in messages:  # in the order of their senders
            sender = message.sender
            if (sender ^ receiver).bit_count() != 1 or sender | receiver >= columns:
                return Witness(f"no butterfly edge joins nodes {sender} and {receiver}", [sender, receiver])
            if sender == previous:
                return Witness(f"two packets cross from column {sender} to {receiver}", [sender, receiver])
            previous = sender
    straight = [(column, hop.level) for column, hop in round.reports.get(StraightHop, ())]
    if len(set(straight)) < len(straight):
        [((column, level), _)] = Counter(straight).most_common(1)
        return Witness(f"two packets go straight from level {level} of column {column}", [column])
    return None


def tree_shape(instance: Instance, reports: Sequence[TreesBuilt]) -> Witness | None:
    """Walk down each tree from the root its source would use: it must meet all that was recorded, once."""
    members: dict[int, list[int]] = defaultdict(list)
    recorded: Counter[int] = Counter()
    for report in reports:
        for source, member in report.joined:
            members[source].append(member)
        recorded.update([source for _, source in report.children])
        recorded.update(list(report.leaves))

    dimension = butterfly_dimension(instance.n)
    for source in sorted({*members, *recorded}):
        columns, visited = [reports[source].root], 0
        for level in range(dimension, 0, -1):
            visited += len(columns)
            below: list[int] = []
            for column in columns:
                children = reports[column].children.get((level, source), ())
                if not children:
                    return Witness(f"the tree of {source} stops at level {level}, column {column}", [column])
                if not {column, column ^ (1 << (level - 1))}.issuperset(children):
                    return Witness(f"the tree of {source} leaves the butterfly in column {column}", [column])
                below += children
            columns = below
        leaves = [reports[column].leaves.get(source, ()) for column in columns]
        reached, group = sorted(member for leaf in leaves for member in leaf), sorted(members[source])
        if reached != group or not all(leaves):
            reason = f"the leaves of the tree of {source} are not the members of its group"
            return Witness(reason, [source], {"leaves": reached, "members": group})
        if visited + len(columns) != recorded[source]:
            return Witness(f"part of the tree of {source} is cut off from its root", [source])
    return None


def tree_congestion(instance: Instance, reports: Sequence[TreesBuilt | GroupsBuilt]) -> Measure:
    most, busiest = 0, 0
    for column, report in enumerate(reports):
        trees = max([len(report.leaves), *Counter(level for level, _ in report.children).values()])
        if trees > most:
            most, busiest = trees, column
    load = sum(len(report.joined) for report in reports)
    limit = instance.parameters.congestion_factor * (load / instance.n + instance.log_n)
    return Measure("the number of trees on one butterfly node", most, int(limit), [busiest])
