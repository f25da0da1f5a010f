"""The steps of the reference that a variant can replace, and the parts that the primitives are made of."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from nodecap.base.errors import InputError
from reference.algorithms.active_neighbors import find_active_neighbors
from reference.algorithms.coloring import draw_color, keeps_color, narrow_palette
from reference.algorithms.find_min import edge_key, range_parity
from reference.algorithms.inactive_neighbors import help_high_degree_nodes, help_low_degree_nodes
from reference.algorithms.matching import matching_partner, matching_proposal
from reference.algorithms.mis import mis_joins, mis_priority
from reference.algorithms.mst import merges
from reference.algorithms.orientation import is_active, points_to
from reference.algorithms.peeling import peel
from reference.model.node import Replacements
from reference.primitives.aggregate_and_broadcast import run_aggregate_and_broadcast, run_barrier
from reference.primitives.aggregation import aggregate_inputs, run_aggregation
from reference.primitives.broadcast import run_broadcast
from reference.primitives.butterfly import column_count, tree_position
from reference.primitives.gather import run_gather
from reference.primitives.many_groups import run_multi_aggregation_many, run_multicast_many
from reference.primitives.multi_aggregation import run_multi_aggregation
from reference.primitives.multicast import run_multicast, spread_to_leaves
from reference.primitives.routing import (
    combine_packets,
    contention_winner,
    make_packet,
    route,
    spread_packets,
)
from reference.primitives.transfer import deliver, delivery_window, inject
from reference.primitives.trees import run_tree_setup

__all__ = [
    "STEPS",
    "aggregate_inputs",
    "column_count",
    "combine_packets",
    "deliver",
    "inject",
    "make_packet",
    "spread_packets",
    "spread_to_leaves",
    "tree_position",
]

Step = Callable[..., Any]

STEPS: Mapping[str, Step] = {
    "barrier": run_barrier,
    "aggregate_and_broadcast": run_aggregate_and_broadcast,
    "broadcast": run_broadcast,
    "gather_and_broadcast": run_gather,
    "aggregation": run_aggregation,
    "tree_setup": run_tree_setup,
    "multicast": run_multicast,
    "multi_aggregation": run_multi_aggregation,
    "multicast_many": run_multicast_many,
    "multi_aggregation_many": run_multi_aggregation_many,
    "route": route,
    "contention_winner": contention_winner,
    "delivery_window": delivery_window,
    "edge_key": edge_key,
    "range_parity": range_parity,
    "merges": merges,
    "peel": peel,
    "is_active": is_active,
    "help_high_degree_nodes": help_high_degree_nodes,
    "help_low_degree_nodes": help_low_degree_nodes,
    "find_active_neighbors": find_active_neighbors,
    "points_to": points_to,
    "mis_priority": mis_priority,
    "mis_joins": mis_joins,
    "matching_proposal": matching_proposal,
    "matching_partner": matching_partner,
    "draw_color": draw_color,
    "keeps_color": keeps_color,
    "narrow_palette": narrow_palette,
}


def accepts(function: Step, *arguments: object, **keywords: object) -> bool:
    try:
        inspect.signature(function).bind(*arguments, **keywords)
    except TypeError:
        return False
    except ValueError:
        return True  # A built-in such as `max` may publish no signature.
    return True


def is_async(function: Step) -> bool:
    """Also of a callable object."""
    return any(map(inspect.iscoroutinefunction, (function, type(function).__call__)))


def replacements(by_name: Mapping[str, Step] | None) -> Replacements:
    """What `Node.step` looks up. A stand-in that cannot be called as its step is refused here."""
    for name, stand_in in (by_name or {}).items():
        if name not in STEPS:
            raise InputError(f"there is no step {name!r}; choose from {', '.join(STEPS)}")
        arguments = list(inspect.signature(STEPS[name]).parameters)
        must_wait = inspect.iscoroutinefunction(STEPS[name])
        if not accepts(stand_in, *arguments) or (inspect.iscoroutinefunction(stand_in) and not must_wait):
            wanted = f"{'async ' * must_wait}def {name}({', '.join(arguments)})"
            raise InputError(f"a stand-in for {name} must be written as `{wanted}`")
    return {STEPS[name]: stand_in for name, stand_in in (by_name or {}).items()}
