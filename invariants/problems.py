"""The paper's six problems, each as one specification."""

from collections.abc import Callable

from invariants import answers
from invariants.instance import Instance
from invariants.specification import Phases, Specification
from reference.model import events
from reference.model.errors import InputError

# "O(log n) phases w.h.p." says nothing at n = 4. This many more make the exception rarer than 2⁻³⁰.
EXTRA_PHASES = 30

_ORIENTING = events.Identified, events.ActivityDecided, events.Oriented, events.PhaseEnded


def _halvings(instance: Instance) -> int:
    return instance.log_n + EXTRA_PHASES


def _mst_rounds(instance: Instance, a: int) -> int:
    parameters, log_n = instance.parameters, instance.log_n
    repeats = 1 if parameters.packed_trials else parameters.parity_trials(instance.n)
    limit = parameters.mst_rounds_factor * (log_n + 1) ** 2 * _halvings(instance) * repeats
    # The constant allows for 4λ steps of the search, which is enough for ranks. Heavier weights take more.
    heaviest = max((weight for _, _, weight in instance.graph.edges), default=1)
    return limit * max(4 * log_n, heaviest.bit_length() + 2 * log_n) // (4 * log_n)


def _orientation_and(terms: Callable[[Instance, int], float]) -> Callable[[Instance, int], int]:
    def limit(instance: Instance, a: int) -> int:
        parameters = instance.parameters
        orientation = parameters.orientation_rounds_factor * (a + instance.log_n) * instance.log_n
        return orientation + int(parameters.application_rounds_factor * terms(instance, a))

    return limit


MST = Specification(
    "mst",
    "edges",
    {"mst.forest": answers.forest, "mst.spanning": answers.spanning, "mst.minimum": answers.minimum},
    _mst_rounds,
    Phases(lambda g: 3 * _halvings(g)),
    events=(events.LightestEdgeFound, events.ComponentsMerged, events.PhaseEnded),
)
ORIENTATION = Specification(
    "orientation",
    "arcs",
    {"orientation.edges": answers.each_edge_once, "orientation.outdegree": answers.outdegree},
    _orientation_and(lambda g, a: 0),
    Phases(lambda g: g.log_n, certain=True, all_get_a_state=True),
    events=_ORIENTING,
)
BFS = Specification(
    "bfs",
    "visits",
    {"bfs.distances": answers.distances, "bfs.parents": answers.parents},
    # The depth is at most D, so this is the tighter reading of the theorem.
    _orientation_and(lambda g, a: (a + g.depth + g.log_n) * g.log_n),
    Phases(lambda g: g.depth + 1, certain=True),
    events=_ORIENTING,
)
MIS = Specification(
    "mis",
    "nodes",
    {"mis.independent": answers.independent, "mis.maximal": answers.dominating},
    _orientation_and(lambda g, a: (a + g.log_n) * _halvings(g)),
    Phases(lambda g: len(g.graph.edges).bit_length() + EXTRA_PHASES + 1, all_get_a_state=True),
    events=_ORIENTING,
    needs_two_way_trees=True,
)
MATCHING = Specification(
    "matching",
    "partners",
    {"matching.valid": answers.matching, "matching.maximal": answers.no_free_edge},
    _orientation_and(lambda g, a: (a + g.log_n) * _halvings(g)),
    Phases(lambda g: 3 * _halvings(g)),
    events=_ORIENTING,
    needs_two_way_trees=True,
)
COLORING = Specification(
    "coloring",
    "numbers",
    {"coloring.proper": answers.proper, "coloring.palette": answers.within_palette},
    _orientation_and(lambda g, a: (a + g.log_n) * (g.log_n**1.5 + EXTRA_PHASES)),
    Phases(lambda g: g.level_count * _halvings(g), all_get_a_state=True),
    events=(*_ORIENTING, events.PaletteRemains),
)

SPECIFICATIONS = {problem.name: problem for problem in (MST, ORIENTATION, BFS, MIS, MATCHING, COLORING)}

# Wherever one is wanted, the name of one of the six will do.
Specified = str | Specification


def specification_of(problem: Specified) -> Specification:
    if isinstance(problem, Specification):
        return problem
    if problem not in SPECIFICATIONS:
        raise InputError(f"unknown problem {problem!r:.60}; choose from {', '.join(SPECIFICATIONS)}")
    return SPECIFICATIONS[problem]
