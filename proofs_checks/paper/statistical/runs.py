"""One real run of a sample, and all that is read from it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from invariants.instance import Instance
from invariants.judge import judge_run
from invariants.refinement import PhaseLog
from proofs_checks.paper.analysis import limits
from proofs_checks.paper.analysis.steps import Step
from proofs_checks.paper.claim import shared
from proofs_checks.paper.statistical.accounting import account
from proofs_checks.paper.statistical.gauges import LOADS, gauges, shared_rounds
from proofs_checks.paper.statistical.readings import Evidence, Reading
from proofs_checks.paper.statistical.sizes import RealSizes
from proofs_checks.paper.statistical.timeline import Block, Timeline
from reference.model.graph import Graph
from reference.model.node import Program
from reference.model.parameters import Parameters
from reference.model.violation import Violation
from reference.sequential.twins import run_twin

# The looser limits of every run would stop a slow one before it could be read.
_SKIPPED = "rounds.primitive", "rounds.theorem", "trees.congestion"

# The checks that are themselves a part of a claim.
_CLAIMED = {
    "capacity.send": (*LOADS, "orientation-phase"),
    "capacity.receive": (*LOADS, "orientation-phase"),
    "orientation.few-wait": ("orientation-phases",),
    "orientation.levels": ("orientation-phases", "orientation-phase"),
    "orientation.outdegree": ("orientation-phases", "orientation"),
    "mst.sketch-collision": ("luck-sketches", "find-min"),
}


@dataclass(frozen=True)
class SampleRun:
    """`step` has the plan of the whole program, and a round outside that plan counts against `about`."""

    name: str
    graph: Callable[[], Graph]
    program: Program[Any]
    step: Step
    about: Collection[str]
    seed: int
    parameters: Parameters = field(default_factory=Parameters)
    problem: str | None = None
    source: int = 0

    def __str__(self) -> str:
        changed = "".join(f", {name}={value}" for name, value in self.parameters.changed().items())
        return f"{self.name}, seed {self.seed}{changed}"

    def evidence(self) -> Evidence:
        return shared(str(self), self._made)

    def _made(self) -> Evidence:
        instance, timeline = Instance(self.graph(), self.parameters, self.source), Timeline()
        phases = PhaseLog(self.problem or "")
        judgement, stats = judge_run(
            self.problem,
            instance,
            self.program,
            self.seed,
            skip=_SKIPPED,
            observers=[timeline, phases],
            engine=timeline.engine,
        )
        root, violation = timeline.finished(stats.rounds), judgement.violation
        if violation:
            readings = [Reading(self._blamed(violation, root), f"breaches of {violation.check}", 1, 0)]
        else:
            readings = account(instance, self.step, root, self.about)
            readings += self._of_the_whole(instance, root, phases)
            if self.problem == "orientation":
                readings.append(shared_rounds(timeline.kinds_in_a_round))
            load = "a node's messages in any round"
            readings.append(
                Reading(
                    LOADS, load, stats.max_load, limits.load_of_the_orientation(RealSizes(instance, root))
                )
            )
        readings += gauges(instance, root)
        return Evidence(
            str(self), instance.n, instance.arboricity, readings, str(violation) if violation else None
        )

    def _blamed(self, violation: Violation, root: Block) -> Collection[str]:
        if violation.check == "rounds.phases":
            return ("orientation-phases", "orientation") if "orientation" in violation.reason else self.about
        entries = list(_CLAIMED.get(violation.check, ()))
        if violation.check.startswith("capacity."):
            for name, entry in (("injection", "preprocessing"), ("delivery", "postprocessing")):
                entries += [entry for block in root.named(name) if block.left == violation.round]
        return entries

    def _of_the_whole(self, instance: Instance, root: Block, phases: PhaseLog) -> Iterator[Reading]:
        """The derived numbers of phases are generous, so each phase must also end as the twin's does."""
        g = RealSizes(instance, root)
        if g.levels:
            entries = "orientation-phases", "orientation"
            yield Reading(
                entries, "orientation: levels, against log₂(n + 1)", g.levels, (g.n + 1).bit_length() - 1
            )
        # The twin shares the coins' helpers, and so may share a fault. These limits are only measured.
        if most := {"mis": g.log_n + 2, "matching": 2 * g.log_n + 4}.get(self.problem or ""):
            yield Reading(self.about, f"{self.problem}: phases, against the close limit", g.phases, most)
        if self.problem:
            twin = PhaseLog(self.problem)
            run_twin(self.problem, instance.graph, self.seed, instance.source, self.parameters, twin.add)
            unlike = sum(own != twins for own, twins in zip_longest(phases.phases, twin.phases))
            about = entries if self.problem == "orientation" else self.about
            yield Reading(about, f"{self.problem}: phases that end unlike the twin's", unlike, 0)
