"""A reading is a figure of a real run beside its limit. A claim's readings make its verdict."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any, Literal, NamedTuple

from proofs_checks.paper.claim import Outcome, Refuted, presuppose

# Limits are computed in floating point.
_ROUNDING = 1e-9

_BREACHES = {"at most": "exceeds", "exactly": "differs from", "at least": "falls short of"}


class Reading(NamedTuple):
    """It bears on the claims in `entries`. `most` is the largest value that any code could have had here."""

    entries: Collection[str]
    quantity: str
    value: float
    limit: float
    relation: Literal["at most", "exactly", "at least"] = "at most"
    most: float = math.inf

    @property
    def holds(self) -> bool:
        low = self.value >= self.limit - _ROUNDING or self.relation == "at most"
        return low and (self.value <= self.limit + _ROUNDING or self.relation == "at least")


class Evidence(NamedTuple):
    """What one run showed, or with n = 0 no run. `obstacle` is a check of the run that failed."""

    run: str
    n: int
    a: int
    readings: list[Reading]
    obstacle: str | None = None


def judged(entry: str, sample: Iterable[Evidence], assumed: Collection[str] = ()) -> Outcome:
    """By the readings that bear on `entry`, and those of the quantities that it has `assumed`.

    It stops at the first reading that fails, so the later runs of a lazy sample are not made.
    """
    by_quantity: dict[str, list[Reading]] = defaultdict(list)
    closest: dict[str, float] = {}
    sizes, obstacles = [], []
    for evidence in sample:
        own = [reading for reading in evidence.readings if entry in reading.entries]
        others = [r for r in evidence.readings if r.quantity in assumed and entry not in r.entries]
        for reading in (*own, *others):
            if not reading.holds:
                breach = f"{reading.value:g} {_BREACHES[reading.relation]} {reading.limit:g}"
                raise Refuted(f"{reading.quantity}: {breach}, in {evidence.run}")
            by_quantity[reading.quantity].append(reading)
        if evidence.obstacle:
            obstacles.append(f"{evidence.run}: {evidence.obstacle}")
        if own and evidence.n:
            sizes.append(evidence.n)
            size = f"n={evidence.n} a={evidence.a}"
            closest[size] = max(closest.get(size, 0), _share(own))
    # A run that fails for another reason is no evidence against this claim.
    presuppose(not obstacles, f"a run broke an invariant: {''.join(obstacles[:1])}")
    presuppose(bool(sizes), "no run reached the step that the claim is about")

    quantities = {quantity: _summary(readings) for quantity, readings in by_quantity.items()}
    exact = sum(summary["readings"] for summary in quantities.values() if summary["relation"] == "exactly")
    scope = f"{len(sizes)} runs of {min(sizes)} to {max(sizes)} nodes keep to it"
    if exact:
        scope += f", with {exact:,} figures exactly as stated"
    if blind := [quantity for quantity, summary in quantities.items() if not summary["could_be_refuted"]]:
        scope += f"; this sample could not have refuted: {', '.join(blind)}"
    return Outcome(
        "measured", scope, {"runs": len(sizes), "largest_share_of_limit": closest, "quantities": quantities}
    )


def _share(readings: Iterable[Reading]) -> float:
    bounded = (reading for reading in readings if reading.relation == "at most" and reading.limit > 0)
    return round(max((reading.value / reading.limit for reading in bounded), default=0), 3)


def _summary(readings: list[Reading]) -> dict[str, Any]:
    return {
        "relation": readings[0].relation,
        "readings": len(readings),
        "largest": round(max(reading.value for reading in readings), 3),
        "largest_share_of_limit": _share(readings) if readings[0].relation == "at most" else None,
        "could_be_refuted": any(reading.most > reading.limit for reading in readings),
    }
