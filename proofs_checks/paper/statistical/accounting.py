"""Holds a block of a real run to its step's plan, so that every round is accounted for."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import count
from statistics import fmean

from invariants.instance import Instance
from proofs_checks.paper.analysis.bad_luck import reaches
from proofs_checks.paper.analysis.steps import PlanPart, Step
from proofs_checks.paper.statistical.readings import Reading
from proofs_checks.paper.statistical.sizes import RealSizes
from proofs_checks.paper.statistical.timeline import Block

# A sample has thousands of calls, and none may exceed a limit by chance.
_RARE = 1e-10


def _usual_delays(g: RealSizes) -> float:
    """Measured, and far below what is derived. A routing has at least C − 1 delays."""
    return 1.5 * g.congestion + g.d


def _usual_congestion(g: RealSizes, share: int) -> int:
    """Chernoff's bound in full, where the derivation rounds it to a line. There are at most 4ᵈ places."""
    mean = g.load * g.n / 2**g.d / share
    return next(most for most in count() if not mean or 4**g.d * reaches(mean, most + 1) <= _RARE)


# By step, a size that is left to chance, and a limit that real runs come near.
_CLOSE_LIMITS: dict[str, tuple[str, Callable[[RealSizes], float]]] = {
    "routing": ("delays", _usual_delays),
    "combining": ("congestion", partial(_usual_congestion, share=2)),
    "tree-setup": ("congestion", partial(_usual_congestion, share=1)),
}


def account(instance: Instance, step: Step, block: Block, own: Collection[str]) -> list[Reading]:
    """The readings of the step bear on `own`, and those of a part on every step that it lies in."""
    readings: list[Reading] = []

    def allowed_rounds(step: Step, block: Block, within: Sequence[str], also: Collection[str] = ()) -> float:
        within = (*within, step.name)
        entries = {*within, *also}

        def hold(size: str, value: float, limit: float, by: str | None) -> None:
            if not isinstance(value, bool):
                readings.append(Reading(entries, f"{step.name}: {size.replace('_', ' ')}", value, limit))

        g = RealSizes(instance, block, hold)
        plan = step.plan(g)
        parts = [(part, part.step) for part in plan if part.step]
        calls = _calls(block, step, [part for part, _ in parts])
        allowed: float = sum(part.count for part in plan if not part.step)
        in_parts = sum(call.rounds for blocks in calls for call in blocks)
        readings.append(
            Reading(entries, f"{step.name}: rounds in no part", block.rounds - in_parts, allowed, "exactly")
        )
        if step.name in _CLOSE_LIMITS:
            size, close_limit = _CLOSE_LIMITS[step.name]
            readings.append(
                Reading(
                    entries, f"{step.name}: {size}, against the close limit", getattr(g, size), close_limit(g)
                )
            )
            allowed += close_limit(g) - g.delays if size == "delays" else 0

        for (part, inner), blocks in zip(parts, calls, strict=True):
            quantity = f"{step.name}: calls of {inner.name}"
            readings.append(Reading(entries, quantity, len(blocks), part.count, "exactly"))
            allowed += sum(allowed_rounds(inner, call, within) for call in blocks)
            for size, limit in part.sizes.items() if blocks else ():
                mean = fmean(getattr(RealSizes(instance, call), size) for call in blocks)
                readings.append(Reading(entries, f"{step.name}: {size} of {inner.name}", mean, limit))
        if parts:
            readings.append(
                Reading(entries, f"{step.name}: rounds, against its parts' limits", block.rounds, allowed)
            )
        if step.limit:
            readings.append(
                Reading(entries, f"{step.name}: rounds, against its limit", block.rounds, step.limit(g))
            )
        return allowed

    allowed_rounds(step, block, (), own)
    return readings


def _calls(block: Block, step: Step, parts: Sequence[PlanPart]) -> list[list[Block]]:
    """The blocks of each part. One that could belong to several parts goes to the first."""
    names = [part.step.blocks if part.step else () for part in parts]
    if len(parts) == 1 and block.name in step.blocks and block.name in names[0]:
        return [[block]]  # The step is a special case of its part.

    def below(outer: Block) -> Iterator[tuple[int, Block]]:
        """The blocks inside it that belong to a part, each after the place of that part."""
        for inner in outer.inner.values():
            if places := [place for place, blocks in enumerate(names) if inner.name in blocks]:
                yield places[0], inner
            elif inner.is_phase:
                yield from below(inner)

    calls: list[list[Block]] = [[] for _ in parts]
    for place, inner in below(block):
        calls[place].append(inner)
    return calls
