"""What a campaign has covered."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any, NamedTuple

from invariants.findings import Measure
from nodecap.cases.sizes import LARGE, band_of
from nodecap.fuzzing.search.batch import NOTHING_FITS, TOO_SLOW, Tried
from nodecap.trials.coins.chance import Note
from nodecap.trials.slowdown import ratios

# Most conditions are kept by a few tiny graphs, and a pass on those says nothing. So one in every few
# planned cases must be a new graph, until there are enough.
PLANNED_FOR_A_NEW_GRAPH, ENOUGH_GRAPHS = 5, 10


class Approach(NamedTuple):
    """The nearest that any case came to a bound."""

    measure: Measure
    n: int
    family: str


class RoundsBeside(NamedTuple):
    """The rounds of the variant and of the reference on one case."""

    n: int
    family: str
    rounds: int
    reference_rounds: int


class CostsBeside(NamedTuple):
    """The costs of the variant and of the reference on one case, as a `Trial` has them."""

    n: int
    family: str
    engine: str
    costs: Mapping[str, int]
    reference_costs: Mapping[str, int]

    @property
    def slowdown(self) -> float:
        return max(ratios(self.costs, self.reference_costs).values())


@dataclass
class Coverage:
    possible: frozenset[str] = frozenset()  # the checks that could fire
    sizes: Counter[int] = field(default_factory=Counter)
    families: Counter[str] = field(default_factory=Counter)
    closest: dict[str, Approach] = field(default_factory=dict)
    reached: set[str] = field(default_factory=set)
    reachable: set[str] = field(default_factory=set)
    costs: list[CostsBeside] = field(default_factory=list)
    engines: Counter[str] = field(default_factory=Counter)
    forced: int = 0  # cases with forced coins
    notes: dict[str, Note] = field(default_factory=dict)  # the likeliest, by check
    too_slow_at: int | None = None
    compared_phases: int | None = None
    fired: set[str] = field(default_factory=set)
    cut_short: int = 0  # cases that hung or were killed once, and passed when tried again
    unfit: int = 0  # planned cases for which none was found that keeps the problem's `requires`
    first_graphs: set[str] = field(default_factory=set, repr=False)  # different ones, with their inputs
    costliest: dict[tuple[str, int], Tried] = field(default_factory=dict, repr=False)  # by engine and band

    @property
    def rounds(self) -> list[RoundsBeside]:
        rows = (row for row in self.costs if row.engine == "network")
        return [RoundsBeside(r.n, r.family, r.costs["rounds"], r.reference_costs["rounds"]) for r in rows]

    @property
    def growth(self) -> tuple[CostsBeside, CostsBeside] | None:
        """Two cases on one engine that show the slowdown to grow with n, if there are any."""
        # On a few nodes, the coins decide the ratio.
        pairs = [
            (small, large)
            for small, large in permutations(self.costs, 2)
            if small.engine == large.engine
            and 6 <= small.n <= large.n / 3
            and large.slowdown >= max(2, 2.5 * small.slowdown)
        ]
        return max(pairs, key=lambda pair: (pair[1].slowdown, -pair[0].n), default=None)

    @property
    def cases(self) -> int:
        return self.sizes.total()

    @property
    def has_few_graphs(self) -> bool:
        enough = min(ENOUGH_GRAPHS, (self.cases + self.unfit) / PLANNED_FOR_A_NEW_GRAPH)
        return len(self.first_graphs) < enough or self.unfit > self.cases

    @property
    def untried_sizes(self) -> list[int]:
        """Those from 1 to 300, all of which a long campaign tries."""
        return [n for n in range(1, LARGE + 1) if n not in self.sizes]

    @property
    def never_reached(self) -> list[str]:
        return sorted(self.reachable - self.reached)

    @property
    def never_fired(self) -> list[str]:
        return sorted(self.possible - self.fired)

    def add(self, tried: Tried) -> None:
        family, case, trial, note, too_slow_at, _ = tried
        if too_slow_at:
            self.too_slow_at = min(too_slow_at, self.too_slow_at or too_slow_at)
        if family in (NOTHING_FITS.family, TOO_SLOW.family):
            self.unfit += family == NOTHING_FITS.family
            return
        if case.n and len(self.first_graphs) < ENOUGH_GRAPHS:
            self.first_graphs.add(repr((case.n, [edge[:2] for edge in case.edges], case.inputs)))
        self.forced += bool(case.coins)
        if note and (
            note.finding.check not in self.notes or note.chance > self.notes[note.finding.check].chance
        ):
            self.notes[note.finding.check] = note
        self.sizes[case.n] += 1
        self.families[family] += 1
        self.fired |= trial.fired
        self.cut_short += trial.was_cut_short
        self.reached |= trial.reached
        self.reachable |= trial.reachable
        if trial.compared_phases is not None:
            self.compared_phases = (self.compared_phases or 0) + trial.compared_phases
        for name, measure in trial.closest.items():
            if name not in self.closest or measure.share > self.closest[name].measure.share:
                self.closest[name] = Approach(measure, case.n, family)
        if trial.costs:
            self.engines[case.engine] += 1
        if trial.costs and case.edges and not (case.coins or note):
            key = case.engine, band_of(case.n)
            self.costliest[key] = max(self.costliest.get(key, tried), tried, key=_cost_for_its_size)

    def to_json(self) -> dict[str, Any]:
        return {
            "sizes": {str(n): count for n, count in sorted(self.sizes.items())},
            "untried_sizes": self.untried_sizes,
            "families": dict(sorted(self.families.items())),
            "closest": {
                name: {"value": measure.value, "limit": measure.limit, "n": n, "family": family}
                for name, (measure, n, family) in sorted(self.closest.items())
            },
            "compared_phases": self.compared_phases,
            "never_reached": self.never_reached,
            "never_fired": self.never_fired,
            "cut_short": self.cut_short,
            "rounds": [row._asdict() for row in self.rounds],
            "costs": [{**row._asdict(), "slowdown": round(row.slowdown, 2)} for row in self.costs],
            "slowdown_grows": self.growth is not None,
            "engines": dict(sorted(self.engines.items())),
            "forced": self.forced,
            "notes": [
                {"check": check, "reason": note.finding.reason, "chance": note.chance, **note.case.to_json()}
                for check, note in sorted(self.notes.items())
            ],
            "too_slow_at": self.too_slow_at,
            "unfit": self.unfit,
        }


def _cost_for_its_size(tried: Tried) -> tuple[bool, float]:
    """Other constants, real weights and long delays cost the reference as much, so plain cases come first."""
    case, trial = tried.case, tried.trial
    is_plain = not (set(case.parameters.changed()) - {"weights"} or any(case.delays or ()))
    bound = trial.closest.get("rounds.theorem")
    return is_plain, bound.share if bound else trial.costs.get("rounds", trial.costs.get("calls", 0))
