"""Makes a failing case small: until no node or edge can be removed, or the time is up.

Hypothesis would shrink the choices that built a family's member, and so stay inside the family.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count, islice, product
from random import Random
from time import monotonic
from typing import TypeVar

from nodecap.cases.case import Case
from nodecap.cases.coins import bits_of
from nodecap.cases.domain import Domain
from nodecap.cases.recipe import Recipe
from nodecap.fuzzing.search.fitting import fitted
from nodecap.fuzzing.search.maker import CaseMaker
from nodecap.fuzzing.search.plan import Planned
from nodecap.fuzzing.shrink import moves
from nodecap.problems.inputs import simplicity
from nodecap.processes.sandbox.limits import OutOfTime
from nodecap.trials.coins.chance import with_fewest_forced_bits
from nodecap.trials.coins.coincidences import with_a_coincidence
from nodecap.trials.trial import EFFORT_OF_AN_EDGE, Trial, exceeds_a_limit, kind_of
from nodecap.trials.trials import Trials, TryCase
from reference.model.violation import Violation

Item = TypeVar("Item")

# Effort is counted in messages and not in seconds, so that the result is the same on any machine.
EFFORT_OF_A_RUN = 1_000
EFFORT_FOR_CORES = 300_000
EFFORT_FOR_REMOVALS = 150_000

EFFORT_OF_A_SECOND = 100_000  # roughly

# A quick pass gives up after so many moves in a row that lose the failure, and leaves the rest for later.
QUICK_PASS_MISSES = 8

# Above this, bisecting on the number of nodes comes first.
NODES_TO_BISECT = 40
# So few forced bits may fall right with some seed.
BITS_LEFT_TO_SEEDS = 8
COINCIDENCES_A_CORE = 40
# Where removals break the problem's `requires`, so many new cases are drawn for each of the smallest sizes.
DRAWS_OF_A_SIZE, MOST_NODES_TO_DRAW = 12, 10


class Shrinker:
    """A smaller case is taken if it has a finding of the same kind. `on_better` hears of each."""

    def __init__(
        self,
        trials: Trials,
        case: Case,
        finding: Violation,
        maker: CaseMaker,
        on_better: Callable[[Case, Violation], None],
        domain: Domain,
    ) -> None:
        self.case = case
        self.finding = finding
        self._trials = trials
        self._maker, self._domain = maker, domain
        self._pinned = maker.parameters
        self._inputs = maker.inputs
        self._can_force = maker.pace.forces_coins
        self._has_conditions = maker.is_a_primitive
        self._on_better = on_better
        self._tried: dict[Case, Trial] = {}
        self._try_case: TryCase = trials.once
        self._deadline = 0.0
        self._hasty = False
        self._seconds, self._spent = 0.0, 0
        self._effort_left = {
            "cores": EFFORT_FOR_CORES,
            "removals": EFFORT_FOR_REMOVALS,
            "detours": EFFORT_FOR_CORES,
        }

    def run(self, try_case: TryCase, deadline: float, seconds: float) -> bool:
        """Whether the case has become minimal before the deadline, `seconds` after shrinking began."""
        self._try_case, self._deadline, self._seconds = try_case, deadline, seconds
        try:
            return self._shrink()
        except OutOfTime:
            return False

    def _shrink(self) -> bool:
        # Passes that give up early come first, lest time run out on nodes while edges could go.
        self._hasty = True
        # Where the witness is an edge or two, a jump there spares the costly runs on the way.
        if 2 <= len(self.finding.nodes) <= 3 and not self._take_any(
            moves.balls(self.case, self.finding.nodes)
        ):
            self._try_other_luck(on_removals=False)
        self._bisect_the_nodes()
        self._force_a_core()
        while self._one_pass(QUICK_PASS_MISSES) or self._try_other_luck(on_removals=False) or self._detour():
            pass
        if self._is_hopeless():
            return False
        self._hasty = False
        while (
            self._one_pass(math.inf)
            or self._take_any(moves.rearrangements(self.case))
            or self._force_a_core()
            or self._try_other_luck(on_removals=True)
            or self._detour()
        ):
            pass
        if 0 < bits_of(self.case.coins) <= BITS_LEFT_TO_SEEDS:
            self._effort_left["cores"] = 3 * EFFORT_FOR_CORES
            self._spend("cores", (replace(self.case, coins=(), seed=seed) for seed in count()))
        return True

    def _detour(self) -> bool:
        """Each removal may break the problem's `requires`, as on a cycle, though smaller cases keep it."""
        if not self._domain.problem.requires:
            return False

        def drawn() -> Iterator[Case]:
            for n, number in product(
                range(1, min(self.case.n, MOST_NODES_TO_DRAW + 1)), range(DRAWS_OF_A_SIZE)
            ):
                planned = Planned(
                    "random", n, Recipe("shuffled", "tied", self._pinned, number), self.case.engine
                )
                if other := fitted(planned, self._maker, self._domain.has):
                    yield replace(self._maker.case(other), parameters=self.case.parameters)

        near = filter(self._domain.has, moves.double_steps(self.case, self._inputs))
        return self._spend("detours", chain(near, drawn()))

    def _one_pass(self, misses: float) -> bool:
        before = self.case
        self._take_any(moves.balls(self.case, self.finding.nodes))
        self._simplify()
        # A node takes its edges along. But once few nodes can go, edges go first and make nodes alike.
        if self._hasty:
            self._remove(moves.nodes_by_degree, moves.without_nodes, misses)
        self._remove(lambda case: case.edges, moves.without_edges, misses)
        if not self._hasty:
            self._remove(moves.distinct_nodes, moves.without_nodes, misses)
        return self.case != before

    def _is_hopeless(self) -> bool:
        """Whether trying every single removal would take more than half of the time."""
        # A removal that ends the failure lets the run go on, which may cost far more than the case itself.
        latest = [trial.effort for trial in islice(reversed(self._tried.values()), 2 * QUICK_PASS_MISSES)]
        effort = max([*latest, self._tried.get(self.case, Trial()).effort])
        removals = len(self.case.edges) + len(moves.distinct_nodes(self.case))
        return removals * effort > self._seconds * EFFORT_OF_A_SECOND / 2

    def _bisect_the_nodes(self) -> None:
        """What needs a size fails from some number of nodes on, often just past a power of two."""
        if self.case.n <= NODES_TO_BISECT:
            return
        self._take(replace(self.case, parameters=self._pinned))
        start = self.case
        for order in (moves.nearest_first(start, start.source), range(start.n)):

            def first(count: int, order: Sequence[int] = order) -> Case:
                return start.renumbered(sorted(order[:count]))

            counts = (2**bits + 1 for bits in range(start.n.bit_length()))
            if not any(self._take(first(count)) for count in counts if count < start.n):
                self._take(first(start.n - 1))
            if self.case != start:
                power = 1 << (self.case.n - 1).bit_length() - 1
                if self.case.n > power + 1:
                    self._take(first(power + 2))
                    self._bisect(power + 2, self.case.n, first)
                elif self._take(first(power)):
                    self._bisect(power // 2, power, first)
                return

    def _bisect(self, low: int, high: int, candidate: Callable[[int], Case]) -> None:
        """Take the candidate of the least number from `low` on. That of `high` is known to fail."""
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if self._take(candidate(middle)) else (middle + 1, high)

    def _force_a_core(self) -> bool:
        """What needs rare coins on many nodes needs only a few nodes, once its coincidence is forced."""
        case = self.case
        if (
            not self._can_force
            or self._try_case != self._trials.once
            or case.n <= 2
            or kind_of(self.finding) == "slowdown"
        ):
            return False
        is_due = bool(case.coins) if not self._hasty else not case.coins and case.n > 4
        if not is_due or (not case.coins and self._fails(replace(case, seed=case.seed ^ 1))):
            return False
        order = moves.nearest_first(
            case, next(iter(self.finding.nodes), case.edges[0][0] if case.edges else 0) % case.n
        )
        purposes = {forced.coin[0] for forced in case.coins}
        for nodes in range(2, min(6, case.n)):
            core = replace(case.renumbered(sorted(order[:nodes])), coins=())
            drawn = self._trials.coins_used_on(core, self._deadline).drawn if self._domain.has(core) else ()
            drawn = [address for address in drawn if not purposes or address[0] in purposes]
            for number in range(COINCIDENCES_A_CORE if drawn else 0):
                forced = with_a_coincidence(core, drawn, Random(number * nodes))
                if self._fails(forced):
                    thin, trial, _ = with_fewest_forced_bits(
                        self._trials, forced, self._tried[forced], roughly=True
                    )
                    if trial.finding and self._take(thin):
                        return True
        return False

    def _trial(self, case: Case) -> Trial:
        if case not in self._tried:
            if monotonic() > self._deadline:
                raise OutOfTime
            # A case that cannot become minimal gets only a part of the time.
            if self._spent > self._seconds * EFFORT_OF_A_SECOND / 5 and self._is_hopeless():
                raise OutOfTime
            # Nothing runs where the problem is not defined, not even its check.
            self._tried[case] = self._try_case(case, self._deadline) if self._domain.has(case) else Trial()
            self._spent += self._tried[case].effort + EFFORT_OF_AN_EDGE * len(case.edges)
        return self._tried[case]

    def _fails(self, case: Case) -> Violation | None:
        if self._hasty and case not in self._tried and self._stops_early(case):
            # What fails early in a long run is likely to fail early again, so the rest is not waited for.
            budget = 2 ** (3 * (self.finding.round or 0) // 2 + 8).bit_length()
            trial = self._trial(replace(case, parameters=replace(case.parameters, round_budget=budget)))
            if trial.finding and trial.finding.check == "run.round-budget":
                return None
            self._tried[case] = trial
        finding = self._trial(case).finding
        if self._try_case == self._trials.impatiently and exceeds_a_limit(finding):
            return finding  # Under tight limits, either may come first.
        return finding if finding and kind_of(finding) == kind_of(self.finding) else None

    def _stops_early(self, case: Case) -> bool:
        is_in_run = kind_of(self.finding) == "violation" and self.finding.round is not None
        return is_in_run and case.parameters.round_budget is None

    def _take(self, candidate: Case) -> bool:
        if candidate.n < self._domain.least_nodes or moves.size(candidate) >= moves.size(self.case):
            return False
        finding = self._fails(candidate)
        if finding:
            self.case, self.finding = candidate, finding
            self._on_better(candidate, finding)
        return finding is not None

    def _take_any(self, candidates: Iterable[Case]) -> bool:
        return any(map(self._take, candidates))

    def _simplify(self) -> None:
        """Make the case regular. Its nodes then become alike, and many removals give the same case."""
        self._simplify_constants()
        if self._has_conditions:
            self._simplify_conditions()
        for move in (
            moves.with_unit_weights,
            moves.with_ranks_for_weights,
            moves.with_hubs_first,
            moves.in_depth_first_order,
        ):
            self._take(move(self.case))
        if self._inputs and self.case.inputs:
            self._simplify_inputs()
        self._take(replace(self.case, source=0))
        self._take_any(replace(self.case, seed=seed) for seed in range(3))

    def _simplify_constants(self) -> None:
        self._take(replace(self.case, parameters=self._pinned))
        for name in ("hash_family", "weights"):
            parameters = replace(self.case.parameters, **{name: getattr(self._pinned, name)})
            self._take(replace(self.case, parameters=parameters))

    def _simplify_conditions(self) -> None:
        self._take(replace(self.case, delays=[0] * self.case.n))
        while self._take_any(moves.plainer_conditions(self.case)):
            pass
        # Until the graph is small, a long delay or a heavy load is what lets it shrink.
        if not self._hasty:
            late, longest = self.case, max(self.case.delays or [0])
            self._bisect(0, longest, lambda delay: moves.with_delays(late, {longest}, delay))
            self._bisect(1, self.case.load or 1, lambda load: replace(self.case, load=load))

    def _simplify_inputs(self) -> None:
        """Every new input comes from the pool, and so is one that the problem's strategy can give."""
        pool = self._inputs
        self._take(moves.with_input(self.case, range(self.case.n), pool[0]))
        self._take(moves.with_the_simplest_inputs(self.case, pool))
        alone = [[u] for u in range(self.case.n)]
        for nodes in () if self._hasty else (*moves.nodes_by_input(self.case), *alone):
            self._take_any(moves.with_input(self.case, nodes, value) for value in pool[:2])
            high = bisect_left(pool, simplicity((self.case.inputs or ())[nodes[0]]), key=simplicity)
            self._bisect(0, high, partial(self._with_input, nodes))

    def _with_input(self, nodes: Sequence[int], place: int) -> Case:
        return moves.with_input(self.case, nodes, self._inputs[place])

    def _remove(
        self,
        items: Callable[[Case], Sequence[Item]],
        without: Callable[[Case, set[Item]], Case],
        misses: float,
    ) -> None:
        """Try the items until so many in a row must stay. The bite doubles after a success, or halves."""
        start, missed, bite = 0, 0, max(1, len(items(self.case)) // 2)
        while missed < misses and (part := set(items(self.case)[start : start + bite])):
            if self._take(without(self.case, part)):
                missed, bite = 0, 2 * len(part)
            elif len(part) > 1:
                bite = len(part) // 2
            else:
                start, missed, bite = start + 1, missed + 1, 1

    def _try_other_luck(self, on_removals: bool) -> bool:
        """A removal moves coins and ids, so a failure that depends on them may need others to show."""
        case = self.case
        # A core that is much smaller is worth many tries.
        cores = [*islice(moves.balls(case, self.finding.nodes), 2), moves.without_isolated_nodes(case)]
        cores = [core for core in cores if core.edges and core.n < case.n - 1 and moves.is_small(core)]
        removals = moves.single_removals(case) if on_removals and moves.is_small(case) else []
        if not (cores or removals):
            return False
        reseeds = not all(self._fails(replace(case, seed=seed)) for seed in range(3))
        renumbers = moves.is_small(case) and not all(
            self._fails(moves.shuffled(case, seed)) for seed in range(3)
        )

        def luck(candidates: Sequence[Case], tries: int) -> Iterator[Case]:
            for number, candidate in product(range(tries * (reseeds or renumbers)), candidates):
                varied = moves.shuffled(candidate, number) if renumbers else candidate
                yield replace(varied, seed=number) if reseeds else varied

        on_cores = luck(cores, 1000 if reseeds else 10)
        return self._spend("cores", on_cores) or self._spend("removals", luck(removals, 8))

    def _spend(self, purse: str, candidates: Iterable[Case]) -> bool:
        for candidate in candidates:
            if self._effort_left[purse] < 0:
                break
            spent, runs = self._spent, len(self._tried)
            if self._take(candidate):
                return True
            if len(self._tried) > runs:
                effort = EFFORT_OF_A_RUN + self._spent - spent
                self._effort_left[purse] -= effort * (5 if self._try_case == self._trials.thoroughly else 1)
        return False
