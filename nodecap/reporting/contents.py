"""Runs a problem or a saved case, and gathers what the page shows."""

from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from invariants.answer_form import PROBLEMS, Answer, MalformedAnswer, read_id_answer
from invariants.findings import Check
from invariants.instance import Instance
from invariants.judge import Judgement, judge_answer, judge_run
from invariants.luck import verdict_on_run
from nodecap.errors import InputError
from nodecap.fuzzing.attempt import Runner
from nodecap.fuzzing.campaign import verdict_on
from nodecap.fuzzing.case import Case
from nodecap.fuzzing.case_file import SavedCase
from nodecap.fuzzing.isolation import isolated
from nodecap.fuzzing.variant import Variant
from nodecap.fuzzing.watchdog import Beat, crash
from nodecap.json_form import check_json, stats_json
from nodecap.replaying import subject_of
from nodecap.reporting import butterfly
from nodecap.reporting.drawing import StateLog, answer_to_draw, nodes_to_draw
from nodecap.reporting.load import LoadLog
from nodecap.text import printable
from reference.algorithms.programs import program_for
from reference.model.costs import Stats
from reference.model.graph import butterfly_dimension
from reference.model.network import Observer
from reference.model.violation import Violation
from reference.sequential.twins import run_twin

Contents = dict[str, Any]


class _Watch:
    """The observers of one run, and the page's data made from them."""

    def __init__(
        self, problem: str, instance: Instance, labels: Sequence[Hashable], centres: Sequence[int]
    ) -> None:
        self._problem = problem
        self._instance = instance
        self._labels = labels
        self._drawn = nodes_to_draw(instance.graph, centres)
        self.states = StateLog(self._drawn)
        self._load = LoadLog()
        self._butterfly = butterfly.ButterflyLog()
        self.observers: list[Observer] = [self.states, self._load]
        if instance.n <= butterfly.MOST_NODES:
            self.observers.append(self._butterfly)

    def contents(self, judgement: Judgement, stats: Stats | None) -> Contents:
        graph, shown, steps = self._instance.graph, set(self._drawn), self.states.steps
        if judgement.answer is not None:
            answer = answer_to_draw(self._problem, judgement.answer, self._drawn)
            steps = [*steps, {"problem": self._problem, "phase": None, **answer}]
        contents = {
            "problem": self._problem,
            "n": graph.n,
            "m": len(graph.edges),
            "nodes": [[u, printable(str(self._labels[u]))] for u in self._drawn],
            "edges": [[u, v] for u, v, _ in graph.edges if u in shown and v in shown],
            "steps": steps,
            "stride": self.states.stride,
            "checks": [check_json(check, self._labels) for check in judgement.checks],
        }
        return contents | (self._on_the_network(judgement.violation, stats) if stats else {})

    def _on_the_network(self, violation: Violation | None, stats: Stats) -> Contents:
        if violation and violation.check.startswith("capacity.") and violation.round:
            # No observer sees the round that breaks the limit.
            self._load.add(violation.round, stats.max_load)
        log = self._butterfly
        moves = {"frames": log.frames, "trees": log.trees, "left_out": log.frames_left_out}
        return {
            "stats": stats_json(stats),
            "load": {"span": self._load.span, "peaks": self._load.peaks},
            "butterfly": {
                "dimension": butterfly_dimension(self._instance.n),
                "most_nodes": butterfly.MOST_NODES,
                **moves,
            },
        }


def contents_of_a_run(
    problem: str,
    instance: Instance,
    labels: Sequence[Hashable],
    seed: int,
    engine: str,
    skip: Collection[str],
    progress: Observer,
) -> Contents:
    watch = _Watch(problem, instance, labels, [instance.source] if instance.n else [])
    stats, program = None, program_for(problem, instance.source)
    if engine == "sequential":
        phases = count(1)

        def twin() -> Answer:
            arguments = instance.graph, seed, instance.source, instance.parameters
            return run_twin(
                problem, *arguments, lambda states: watch.states.add(problem, next(phases), states)
            )

        judgement = judge_answer(problem, instance, twin, skip)
    else:
        observers = [*watch.observers, progress]
        judgement, stats = judge_run(problem, instance, program, seed, skip=skip, observers=observers)
    verdict = verdict_on_run(problem, instance, program, seed, judgement, stats, skip=skip)
    return watch.contents(judgement, stats) | {"seed": str(seed), "verdict": verdict}


def contents_of_a_case(stored: SavedCase) -> Contents:
    """The finding is the saved one. A node program also runs again, from the case's own copy."""
    case, finding, subject = stored.case, stored.finding, subject_of(stored, saved=True)
    contents, verdict = None, "violated"
    if isinstance(subject, Variant):
        # A variant that hangs, or cannot be loaded here, still gets its graph and witness drawn.
        with suppress(Violation, InputError), subject.opened() as examiner:
            verdict = verdict_on(subject, examiner, case, finding)
            if not examiner.host.facts:
                job = partial(_run_again, stored.problem, case, finding)
                contents = isolated(examiner.host, job, subject.limits, tries=1)
    if contents is None:
        answer = None
        if stored.problem in PROBLEMS:
            with suppress(MalformedAnswer, Violation):
                answer = read_id_answer(stored.problem, finding.evidence.get("answer"), case.n)
        watch = _Watch(stored.problem, case.instance(), range(case.n), finding.nodes)
        contents = _with_finding(watch, finding, Judgement([], answer), None)
    return {**contents, "seed": str(case.seed), "verdict": verdict, "subject": str(subject)}


def _run_again(problem: str, case: Case, finding: Violation, runner: Runner, beat: Beat) -> Contents:
    instance = case.instance()
    watch = _Watch(problem, instance, range(case.n), finding.nodes)
    try:
        return _with_finding(watch, finding, *runner.judge(case, instance, [beat, *watch.observers]))
    except BaseException as error:
        return _with_finding(watch, finding, Judgement([Check("run.crash", crash(error))]), None)


def _with_finding(watch: _Watch, finding: Violation, judgement: Judgement, stats: Stats | None) -> Contents:
    others = [check for check in judgement.checks if check.name != finding.check]
    return watch.contents(replace(judgement, checks=[Check(finding.check, finding), *others]), stats)
