"""For each modelling step, the readings that hold the real code to it, and what of it is untested."""

from collections.abc import Sequence
from typing import NamedTuple

from proofs_checks.paper.analysis.derivation import ASSUMED


class Tested(NamedTuple):
    """`readings` are names of quantities. `untested` says what they leave out, or why there are none."""

    readings: Sequence[str]
    untested: str | None = None


_COLUMNS = [f"injection: columns in use by one {key}" for key in ("sender", "round", "group")]
_ROOTS = [
    "combining: roots in use",
    "routing: ranks and roots that a group had before",
    "routing: how a rank and a root depend on the group's last",
]
_RANKS = ["routing: ranks that follow the groups' order", "routing: how ranks depend on roots"]
_FAILURES = "a weakened first step: unsuccessful nodes of two red edges"
_EVERY_ROUND = "routing: rounds in no part"


def _trials(step: str) -> list[str]:
    quantities = "c", "q", "trials of an edge, on average", "trials in use", "trials that two edges share"
    return [f"the {step} step: {quantity}" for quantity in quantities]


def _as_the_twin(problem: str) -> str:
    return f"{problem}: phases that end unlike the twin's"


_TESTED = {
    "randomness": Tested(
        [
            "hash functions and coins: values that occur twice",
            "hash functions and coins: how one depends on the one before",
            "polynomials: coefficients that occur twice",
            "coefficients that were drawn before",
        ],
        "no sample shows true randomness; reals of 4λ bits can tie; the polynomial family has less "
        "independence, and is tested with one key only, as it repeats its functions under a second",
    ),
    "few-events": Tested([], "it counts the events of a proof, which no run shows"),
    "choices": Tested([], "it is about the definition of a delay sequence, which is in no program"),
    "greedy-edges": Tested([_EVERY_ROUND, "routing: delays by no packet of smaller key"]),
    "active-sequences": Tested([*_RANKS, *_ROOTS]),
    "rank-range": Tested(["routing: the largest rank, against K/2", "routing: ranks outside the range"]),
    "butterfly-collection": Tested([_EVERY_ROUND]),
    "few-groups": Tested(["routing: groups, where each node names at most one"]),
    "injected": Tested(_COLUMNS),
    "delivered": Tested(
        [*_COLUMNS, *_ROOTS, *(f"delivery: rounds in use by one {key}" for key in ("sender", "receiver"))]
    ),
    "groups-on-an-edge": Tested([*_COLUMNS, *_ROOTS, "combining: congestion, against the close limit"]),
    "trees-on-a-node": Tested([*_COLUMNS, *_ROOTS, "tree-setup: congestion, against the close limit"]),
    "thin-traffic": Tested(
        [*_ROOTS, "stage 3: meeting places in use", "stage 3: rounds in use by one sender"],
        "the letters to U_high are too few in the samples to show how they are spread",
    ),
    "traffic": Tested(["orientation: kinds of traffic that share a round"]),
    "stopping-sets": Tested([_FAILURES, "the first step: trials that two edges share"]),
    "first-constants": Tested([*_trials("first"), "the first step: a node's red edges, against dᵢ*"]),
    "second-constants": Tested([*_trials("second"), "the second step: unknown red edges"]),
    "high-nodes": Tested([_FAILURES, "the first step: trials that two edges share", "nodes of U_high"]),
    "low-edges": Tested(
        [_FAILURES, "the first step: trials that two edges share", "edges from U_low to inactive nodes"]
    ),
    "sketches": Tested(
        [
            "sketches: independent trials of a phase",
            "sketches: independent trials of two phases",
            "sketches: trials that are sent",
        ],
        "the 4n searches are a mean, which the few small runs cannot show",
    ),
    "senders": Tested([_as_the_twin(problem) for problem in ("bfs", "mis", "matching")]),
    "merging": Tested([_as_the_twin("mst")], "the chance of 1/4 is read off the twin's code"),
    "picking": Tested([_as_the_twin("matching")], "the chances are read off the twin's code"),
}


def tested(id: str) -> Tested:
    """Of the modelling step with this id. A plan is held to the rounds of each call of its step."""
    name = id.removeprefix(ASSUMED)
    if name.startswith("parts-of-"):
        return Tested([f"{name.removeprefix('parts-of-')}: rounds in no part"])
    return _TESTED[name]
