"""The sums that make the theorems: a step's limit, from its plan and the limits of its parts."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import count
from typing import Any

import z3

from proofs_checks.paper.analysis.derivation import ASSUMED, Derivation, Inference
from proofs_checks.paper.analysis.steps import Number, Step
from proofs_checks.paper.smt.obligation import Term

# The letters that hold for a whole run, and those of one call. Each has its symbol and its least value.
_OF_THE_RUN = {
    "d": ("d", 1),
    "log_n": ("λ", 1),
    "t": ("t", 1),
    "a": ("a", 1),
    "c": ("c", 7),
    "depth": ("D", 0),
    "weight_bits": ("log W", 0),
    "repeats": ("r", 1),
}
SYMBOLS = _OF_THE_RUN | {
    "load": ("L/n", 0),
    "members": ("ℓ₁", 0),
    "targets": ("ℓ̂", 0),
    "batches": ("ℓ₁/λ", 0),
    "congestion": ("C", 0),
    "items": ("k", 0),
    "words": ("k", 0),
}


class Symbols:
    """`Sizes` as variables of a solver. It collects, by id, what the premises say of them."""

    polynomial = 1  # the dearer family

    def __init__(self, outer: "Symbols | None" = None, sizes: Mapping[str, Number] | None = None) -> None:
        self._sizes = sizes
        self._serial: count[int] = outer._serial if outer else count()
        self._used: set[str] = outer._used if outer else set()
        self.premises: dict[str, list[Term]] = outer.premises if outer else defaultdict(list)
        self.unknowns: list[Term] = outer.unknowns if outer else []

    def __getattr__(self, name: str) -> Any:
        if self._sizes is not None and name not in _OF_THE_RUN:
            return self._sizes[name]
        self._used.add(name)
        return z3.Real(name)

    def at_most(self, limit: Number, size: str | None = None, by: str | None = None) -> Number:
        if by is None:
            return limit
        self.unknowns.append(unknown := z3.Real(f"x{next(self._serial)}"))
        self.premises[by].append(unknown <= limit)
        return unknown

    def rounded_up(self, number: Number) -> Number:
        return self.at_most(number + 1, by="fact:rounding")

    def ranges(self) -> list[Term]:
        """What the letters used so far mean, for any n ≥ 2."""
        ordered = [self.d <= self.log_n, self.log_n <= self.t]
        least = [z3.Real(name) >= least for name, (_, least) in SYMBOLS.items() if name in self._used]
        return [*ordered, *least, *(unknown >= 0 for unknown in self.unknowns)]


def printed(term: Term) -> str:
    """In the paper's letters."""
    text = re.sub(r"[a-z_]+", lambda name: SYMBOLS[name[0]][0], " ".join(str(term).split()))
    return (
        re.sub(r"(\d+)/(\d+)", lambda ratio: f"{int(ratio[1]) / int(ratio[2]):g}", text)
        .replace("*", "·")
        .replace("t·t", "t²")
    )


def sum_of_parts(step: Step) -> Derivation:
    """Its decoy has half the limit, so the constants are within a factor 2 of what the premises give."""
    g, words = Symbols(), {}

    def rounds_of(inner: Step, sizes: Symbols) -> Term:
        total = 0
        for part in inner.plan(sizes):
            if part.step is None:
                total += part.count
            elif part.step.limit is None:
                total += part.count * rounds_of(part.step, Symbols(g, part.sizes))
            else:
                total += part.count * g.at_most(part.step.limit(Symbols(g, part.sizes)), by=part.step.name)
        words[id := f"{ASSUMED}parts-of-{inner.name}"] = " ".join((inner.plan.__doc__ or "").split())
        return g.at_most(total, by=id)

    rounds, limit = rounds_of(step, g), step.bound(g)
    # What the plan takes from its own entry, another inference of that entry shows.
    shown = g.premises.pop(step.name, [])
    inference = Inference("sum", [*g.ranges(), *shown], g.premises, rounds <= limit, 2 * rounds <= limit)
    return Derivation(f"rounds ≤ {printed(limit)}", [inference], words)
