"""Checkers of what a contract requires of all nodes' calls."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from operator import attrgetter
from types import SimpleNamespace

from invariants.contracts import Calls, Contract, Inbox
from invariants.findings import Witness
from reference.model.aggregates import IDEMPOTENT
from reference.model.events import Membership
from reference.model.words import counted


def alike(deed: str, given: Sequence[object]) -> Witness | None:
    if given.count(given[0]) == len(given):
        return None
    id = next(id for id, other in enumerate(given) if other != given[0])
    return Witness(f"nodes 0 and {id} {deed} {given[0]} and {given[id]}", [0, id])


def same_arguments(contract: Contract, calls: Calls) -> Witness | None:
    """Only trees that the contracts engine has made have a name."""
    for argument, name in (("function", "function.name"), ("trees", "trees.leaves.name")):
        if hasattr(calls[0], argument):
            names = list(map(attrgetter(name), calls))
            if witness := alike(f"give one {contract.name} different {argument.rstrip('s')}s,", names):
                return witness
    return None


def none_early(contract: Contract, early: Sequence[int], n: int) -> Witness | None:
    if not early:
        return None
    late = min(set(range(n)).difference(early))
    advice = "a barrier before it would make them begin together"
    return Witness(f"node {early[0]} began a {contract.name} before node {late}; {advice}", [early[0], late])


def load_bound(contract: Contract, calls: Calls, loads: Sequence[int]) -> Witness | None:
    """`loads` has the number of keys in each inbox."""
    bounds = list(map(attrgetter(str(contract.load_bound)), calls))
    witness, most = alike("give the load bounds", bounds), max(loads)
    if witness or most <= max(1, bounds[0]):
        return witness
    node = loads.index(most)
    return Witness(f"node {node} has {counted(most, 'group')}, but the bound given is {bounds[0]}", [node])


def repeated_member(contract: Contract, calls: Calls) -> Witness | None:
    """A group is a set, but a multi-aggregation takes an input for each node that has enrolled a member."""
    if calls[0].function.combine in IDEMPOTENT:
        return None
    enrolled = list(chain.from_iterable(call.joined for call in calls))
    if len(set(enrolled)) == len(enrolled):
        return None
    names = [name for name in ("function", "mapping", "payload", "payloads") if hasattr(calls[0], name)]
    others = [SimpleNamespace(joined=(), **{name: getattr(call, name) for name in names}) for call in calls]

    def inboxes(memberships: Iterable[Membership]) -> Sequence[Inbox]:
        others[0].joined = memberships
        return contract.inboxes(others)

    times = Counter(enrolled)
    for member, (got, right) in enumerate(zip(inboxes(enrolled), inboxes(times), strict=True)):
        for key in (key for key in got if got[key] != right[key]):
            repeated = [pair for pair in times if pair.member == member and times[pair] > 1]
            pair = next(pair for pair in repeated if key in inboxes([pair])[member])
            first, second, *_ = (u for u, call in enumerate(calls) if pair in call.joined)
            reason = (
                f"nodes {first} and {second} both enrol node {member} in the group of {pair.source}, so it "
                f"gets {got[key]!r:.60} in place of {right[key]!r:.60}; let one node enrol each member"
            )
            return Witness(reason, [first, second], {"source": pair.source, "member": member})
    return None
