"""Runs a problem or a saved case, and gathers what the page shows."""

from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

from invariants.answer_form import MalformedAnswer, read_id_answer
from invariants.findings import Check
from invariants.instance import Instance
from invariants.judge import Judgement
from invariants.specification import Shape, Specification
from nodecap.base.errors import CheckerError, InputError
from nodecap.base.json_form import plain
from nodecap.base.text import note, printable
from nodecap.cases.case import Case
from nodecap.fuzzing.case_file import SavedCase
from nodecap.fuzzing.replaying import NeedsConsent, require_limits_for, subject_of, variant_of
from nodecap.fuzzing.single import made_ready, try_one
from nodecap.fuzzing.watching import NoNodesToWatch, Run, watched
from nodecap.problems.paper import PAPERS_PROBLEMS
from nodecap.problems.problem import Problem
from nodecap.reporting import butterfly
from nodecap.reporting.drawing import StateLog, answer_to_draw, nodes_to_draw
from nodecap.reporting.load import LoadLog
from nodecap.reporting.messages import MessageLog, as_text
from nodecap.running.api import remark_on
from nodecap.running.json_results import check_json, stats_json
from nodecap.running.task import Task
from nodecap.trials.trial import exceeds_a_limit
from nodecap.variants.runner import Costs, Runner
from reference.model.costs import Stats
from reference.model.events import State
from reference.model.graph import butterfly_dimension
from reference.model.network import Observer
from reference.model.violation import Violation

Contents = dict[str, Any]


class _Watch:
    """The observers of one run, and the page's data made from them."""

    def __init__(
        self,
        name: str,
        shape: Shape,
        instance: Instance,
        labels: Sequence[Hashable],
        centres: Sequence[int],
    ) -> None:
        self._name = name
        self._shape = shape
        self._instance = instance
        self._labels = labels
        self._drawn = nodes_to_draw(instance.graph, centres)
        self.states = StateLog(self._drawn)
        self._load = LoadLog()
        self._butterfly = butterfly.ButterflyLog()
        self._messages = MessageLog(name)
        self.observers: list[Observer] = [self.states, self._load, self._messages]
        if instance.n <= butterfly.MOST_NODES:
            self.observers.append(self._butterfly)

    def contents(self, judgement: Judgement, stats: Costs) -> Contents:
        graph, shown, steps = self._instance.graph, set(self._drawn), self.states.steps
        if judgement.answer is not None:
            answer = answer_to_draw(self._shape, judgement.answer, self._drawn)
            steps = [*steps, {"problem": self._name, "phase": None, **answer}]
        edges = [edge for edge in graph.edges if shown.issuperset(edge[:2])]
        contents = {
            "problem": self._name,
            "n": graph.n,
            "m": len(graph.edges),
            "nodes": [[u, printable(str(self._labels[u]))] for u in self._drawn],
            "edges": [[u, v] for u, v, _ in edges],
            "weights": [as_text(weight) for _, _, weight in edges],
            "steps": steps,
            # A program may run the phases of other problems on its way.
            "looks": {s["problem"]: PAPERS_PROBLEMS.get(s["problem"], Problem).look._asdict() for s in steps},
            "inputs": [plain(self._instance.inputs[u]) for u in self._drawn if self._instance.inputs],
            "stride": self.states.stride,
            "checks": [check_json(check, self._labels) for check in judgement.checks],
        }
        return contents | (self._on_the_network(judgement, stats) if isinstance(stats, Stats) else {})

    def _on_the_network(self, judgement: Judgement, stats: Stats) -> Contents:
        if judgement.broken_round:
            self._load(judgement.broken_round)
            self._messages(judgement.broken_round)
        witness = judgement.violation.nodes if judgement.violation else ()
        log = self._butterfly
        moves = {"frames": log.frames, "trees": log.trees, "left_out": log.frames_left_out}
        return {
            "stats": stats_json(stats),
            "messages": self._messages.to_json(
                judgement.ending, self._labels, self._instance.inputs, witness
            ),
            "load": {"span": self._load.span, "peaks": self._load.peaks},
            "butterfly": {
                "dimension": butterfly_dimension(self._instance.n),
                "most_nodes": butterfly.MOST_NODES,
                **moves,
            },
        }


def contents_of_a_run(
    runner: Runner,
    label: str,
    task: Task,
    engine: str,
    skip: Collection[str],
    observers: Sequence[Observer] = (),
) -> Contents:
    """`label` names the variant, if there is one."""
    runner.require_engine(engine)
    labelled, instance, seed, _ = task.with_the_files_weights("the function") if runner.function else task
    watch = _Watch(
        runner.name,
        runner.whole_problem.specification.shape,
        instance,
        labelled.labels,
        [instance.source] if instance.n else [],
    )
    phases = count(1)

    def on_phase(states: Sequence[State]) -> None:
        watch.states.add(runner.name, next(phases), states)

    judgement, stats = runner.judge(
        instance, seed, skip, engine, on_phase, observers=[*watch.observers, *observers]
    )
    remark_on(runner, task, judgement)
    verdict = runner.verdict(instance, seed, judgement, stats, skip=skip, engine=engine)
    return watch.contents(judgement, stats) | {"seed": str(seed), "verdict": verdict, "subject": label}


def contents_of_a_case(stored: SavedCase, saved: bool) -> Contents:
    """The verdict and the finding are those of `replay`. If the code cannot run here, they are the file's."""
    case, verdict, label = stored.case, "violated", ""
    found: Violation | None = stored.finding
    papers = PAPERS_PROBLEMS.get(stored.problem)
    shape: Shape = papers.specification.shape if papers else "outputs"
    contents, not_run = None, None
    try:
        subject = subject_of(stored, saved)
        label = str(subject)
        require_limits_for(stored.finding)
        campaign = try_one(subject, case, stored.path, stored.finding)
    except (InputError, CheckerError) as error:
        if isinstance(error, NeedsConsent) or (not saved and _was_edited(stored)):
            raise
        not_run = printable(str(error))
        note(str(stored.path), f"it cannot run here, so the page has the saved failure: {error}")
    else:
        verdict, again = campaign.verdict, campaign.counterexample
        case, found = (again.case, again.finding) if again else (made_ready(subject, case), None)
        # What hangs, or has no nodes, still gets its graph and witness drawn.
        if not exceeds_a_limit(found):
            with suppress(Violation, NoNodesToWatch):
                contents = watched(subject, case, partial(_of_a_case, stored.problem, shape, case, found))
    if contents is None:
        contents = _of_a_case(stored.problem, shape, case, found, lambda observers: (Judgement([]), None))
    return {**contents, "seed": str(case.seed), "verdict": verdict, "subject": label, "not_run": not_run}


def _was_edited(stored: SavedCase) -> bool:
    """Then a failure to load it is the user's to mend, and the saved finding would mislead."""
    codes = variant_of(stored).codes
    return any(code.file and code.file.is_file() and not code.is_on_disk() for code in codes)


def _of_a_case(name: str, shape: Shape, case: Case, finding: Violation | None, run: Run) -> Contents:
    watch = _Watch(name, shape, case.instance(), range(case.n), finding.nodes if finding else ())
    judgement, stats = run(watch.observers)
    if finding:
        others = [check for check in judgement.checks if check.name != finding.check]
        judgement.checks = [Check(finding.check, finding), *others]
        if stats is None:  # A function or a command may answer otherwise each time.
            judgement.answer = None
            with suppress(MalformedAnswer, Violation):
                raw = finding.evidence.get("answer")
                judgement.answer = read_id_answer(Specification(name, shape, {}), raw, case.n, floats=True)
    return watch.contents(judgement, stats)
