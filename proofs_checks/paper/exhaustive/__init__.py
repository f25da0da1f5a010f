"""The claims that are checked by running the real node programs on every small instance."""

from functools import partial

from proofs_checks.paper.claim import Claim
from proofs_checks.paper.exhaustive import all_values, atlas, barrier, routing
from proofs_checks.paper.exhaustive.all_coins import AllCoins

METHOD = "exhaustive"
_SECTIONS = {"mst": "3", "orientation": "4", "bfs": "5.1", "mis": "5.2", "matching": "5.3", "coloring": "5.4"}

CLAIMS = [
    *(
        Claim(
            f"atlas-{problem}",
            section,
            f"The {problem} program gives a right answer and keeps every invariant.",
            "programs.program_for",
            METHOD,
            partial(atlas.solves_the_atlas, problem),
            batch=f"atlas {problem}",
        )
        for problem, section in _SECTIONS.items()
    ),
    *(
        Claim(
            f"twin-{problem}",
            section,
            f"The {problem} program has its sequential twin's answer, and its state after each phase.",
            f"sequential.{problem}",
            METHOD,
            partial(atlas.refines_its_twin, problem),
            batch=f"atlas {problem}",
        )
        for problem, section in _SECTIONS.items()
    ),
    Claim(
        "all-coins-mis",
        "5.2",
        "For all coins the set is right, and the phases end with probability 1.",
        "maximal_independent_set",
        METHOD,
        AllCoins("mis", {"quick": 5, "deep": 6}),
    ),
    Claim(
        "all-coins-matching",
        "5.3",
        "For all coins the matching is right, and the phases end with probability 1.",
        "maximal_matching",
        METHOD,
        AllCoins("matching", {"quick": 4, "deep": 5}),
    ),
    *(
        Claim(
            f"all-values-{primitive.replace('_', '-')}",
            calls.section,
            f"For all values, {calls.code} gives on the network what its contract says.",
            calls.code,
            METHOD,
            partial(all_values.keeps_its_contract, primitive),
        )
        for primitive, calls in all_values.CALLS.items()
    ),
    Claim(
        "barrier-patterns",
        "B.1",
        "The barrier releases all nodes in one round, at most 2d rounds after the last has finished.",
        "aggregate_and_broadcast.barrier",
        METHOD,
        barrier.releases_together,
    ),
    Claim(
        "routing-placements",
        "B.2, B.4",
        "Combining brings each group's sum to its root, and spreading brings it to exactly its leaves.",
        "routing.route",
        METHOD,
        routing.routes_every_placement,
    ),
]
