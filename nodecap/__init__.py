"""The executable edition of "Distributed Computation in Node-Capacitated Networks"."""

import nodecap.base.shadowing  # noqa: F401

# isort: split
from importlib import import_module
from types import ModuleType

from invariants.answer_form import PROBLEMS
from invariants.findings import Check, Witness
from nodecap import steps
from nodecap.base.errors import CheckerError, InputError
from nodecap.base.version import VERSION as __version__  # noqa: F401
from nodecap.cases.case import Case
from nodecap.cases.coins import Forced
from nodecap.files.graphs import read_graph
from nodecap.fuzzing.api import FuzzFailure, compare, fuzz
from nodecap.fuzzing.outcome import Campaign
from nodecap.fuzzing.replaying import assert_holds, replay
from nodecap.graphs.facts import Info, info
from nodecap.oracle.audit import Audit, audit
from nodecap.oracle.trace_diff import trace_diff
from nodecap.problems.paper import PAPERS_PROBLEMS
from nodecap.problems.problem import Problem
from nodecap.proving.api import Proofs, prove
from nodecap.proving.luck import Luck, luck
from nodecap.proving.verification import Verification
from nodecap.proving.verifying import verify
from nodecap.reporting.api import Page, report
from nodecap.running.api import check, simulate, solve
from nodecap.running.results import Report, Run, Solution
from nodecap.steps import STEPS
from nodecap.sweeping.api import Sweep, sweep
from proofs_checks.verify.conditions import invariant, lemma, progress, ranking
from reference.algorithms.bfs import breadth_first_search
from reference.algorithms.broadcast_trees import broadcast_trees
from reference.algorithms.coloring import color_by_levels
from reference.algorithms.dissemination import gossip, spread_rumor
from reference.algorithms.identification import identify
from reference.algorithms.matching import maximal_matching
from reference.algorithms.mis import maximal_independent_set
from reference.algorithms.mst import minimum_spanning_forest
from reference.algorithms.orientation import Orientation, orient
from reference.algorithms.peeling import peel, sketch_of
from reference.model.aggregates import COUNT, MAX, MIN, OR, SUM, XOR, AggregateFunction
from reference.model.costs import Stats
from reference.model.events import Event, PhaseEnded
from reference.model.k_machine import KMachine, congested_clique
from reference.model.message import Message, Payload
from reference.model.network import Round
from reference.model.node import Node
from reference.model.parameters import Parameters
from reference.model.pram import Pram
from reference.model.violation import Violation
from reference.primitives.aggregate_and_broadcast import aggregate_and_broadcast, anyone, barrier, maximum
from reference.primitives.aggregation import aggregate
from reference.primitives.broadcast import broadcast
from reference.primitives.gather import gather_and_broadcast
from reference.primitives.many_groups import multi_aggregate_many, multicast_many, set_up_groups
from reference.primitives.multi_aggregation import multi_aggregate
from reference.primitives.multicast import multicast
from reference.primitives.overlay import look_up
from reference.primitives.shared_randomness import SharedRandomness, share_randomness
from reference.primitives.trees import MulticastTrees, set_up_trees

__all__ = [
    "COUNT",
    "MAX",
    "MIN",
    "OR",
    "PAPERS_PROBLEMS",
    "PROBLEMS",
    "STEPS",
    "SUM",
    "XOR",
    "AggregateFunction",
    "Audit",
    "Campaign",
    "Case",
    "Check",
    "CheckerError",
    "Event",
    "Forced",
    "FuzzFailure",
    "Info",
    "InputError",
    "KMachine",
    "Luck",
    "Message",
    "MulticastTrees",
    "Node",
    "Orientation",
    "Page",
    "Parameters",
    "Payload",
    "PhaseEnded",
    "Pram",
    "Problem",
    "Proofs",
    "Report",
    "Round",
    "Run",
    "SharedRandomness",
    "Solution",
    "Stats",
    "Sweep",
    "Verification",
    "Violation",
    "Witness",
    "aggregate",
    "aggregate_and_broadcast",
    "anyone",
    "assert_holds",
    "audit",
    "barrier",
    "breadth_first_search",
    "broadcast",
    "broadcast_trees",
    "check",
    "color_by_levels",
    "compare",
    "congested_clique",
    "fuzz",
    "gather_and_broadcast",
    "gossip",
    "identify",
    "info",
    "invariant",
    "lemma",
    "look_up",
    "luck",
    "maximal_independent_set",
    "maximal_matching",
    "maximum",
    "minimum_spanning_forest",
    "multi_aggregate",
    "multi_aggregate_many",
    "multicast",
    "multicast_many",
    "orient",
    "peel",
    "progress",
    "prove",
    "ranking",
    "read_graph",
    "replay",
    "report",
    "set_up_groups",
    "set_up_trees",
    "share_randomness",
    "simulate",
    "sketch_of",
    "solve",
    "spread_rumor",
    "steps",
    "sweep",
    "trace_diff",
    "verify",
]


def __getattr__(name: str) -> ModuleType:
    # Hypothesis is slow to load, so the strategies come when they are first asked for.
    if name == "strategies":
        return import_module("nodecap.strategies")
    raise AttributeError(f"module 'nodecap' has no attribute {name!r}")
