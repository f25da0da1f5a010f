"""What a campaign has covered."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from invariants.findings import Measure
from nodecap.cases.case import Case
from nodecap.cases.plan import band_of
from nodecap.searching.batch import Tried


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


@dataclass
class Coverage:
    possible: frozenset[str] = frozenset()  # the checks that could fire
    sizes: Counter[int] = field(default_factory=Counter)
    families: Counter[str] = field(default_factory=Counter)
    closest: dict[str, Approach] = field(default_factory=dict)
    reached: set[str] = field(default_factory=set)
    reachable: set[str] = field(default_factory=set)
    rounds: list[RoundsBeside] = field(default_factory=list)
    compared_phases: int | None = None
    fired: set[str] = field(default_factory=set)
    cut_short: int = 0  # cases that hung or were killed once, and passed when tried again
    # For each band of sizes, the first case with edges that ran on the network.
    samples: dict[int, tuple[str, Case, int]] = field(default_factory=dict, repr=False)

    @property
    def cases(self) -> int:
        return self.sizes.total()

    @property
    def never_reached(self) -> list[str]:
        return sorted(self.reachable - self.reached)

    @property
    def never_fired(self) -> list[str]:
        return sorted(self.possible - self.fired)

    def add(self, tried: Tried) -> None:
        family, case, trial = tried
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
        if trial.rounds is not None and case.edges:
            self.samples.setdefault(band_of(case.n), (family, case, trial.rounds))

    def to_json(self) -> dict[str, Any]:
        return {
            "sizes": {str(n): count for n, count in sorted(self.sizes.items())},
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
        }
