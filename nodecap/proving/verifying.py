"""`verify`: a proof, and beside it a search for a real run that fails."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import count, islice
from typing import TYPE_CHECKING, Any, Literal

from invariants.instance import Instance
from nodecap.base.errors import require_positive
from nodecap.base.threads import one_at_a_time
from nodecap.cases.domain import Domain
from nodecap.cases.instances import INSTANCES_PER_DRAW, drawn_instances
from nodecap.files.output import FilePath, not_at_the_cost_of
from nodecap.fuzzing.campaign import Progress, TooFewCases
from nodecap.fuzzing.options import DECLARED
from nodecap.fuzzing.outcome import Campaign
from nodecap.fuzzing.search.fitting import cases_like
from nodecap.problems.inputs import pool_of
from nodecap.problems.problem import Problem
from nodecap.processes.alarm import each_call_within
from nodecap.processes.starting import can_fork
from nodecap.proving.attempting import LIMITS, Attempted, attempted
from nodecap.proving.export import OBLIGATIONS, write_queries
from nodecap.proving.large_runs import first_that_fails, large_graphs
from nodecap.proving.real_runs import NeedsLocalLinks, RealRuns, ToBeProved, cases_of
from nodecap.proving.verification import Verification
from nodecap.steps import STEPS
from nodecap.variants.runner import Runner
from nodecap.variants.variant import CodeGiven, ProblemGiven, StepsGiven, Variant
from proofs_checks.verify.conditions import Condition, Conditions, ensures
from reference.model.network import DEFAULT_ROUND_BUDGET
from reference.model.parameters import Parameters
from reference.model.randomness import require_seed
from reference.model.words import counted

if TYPE_CHECKING:  # Z3 is slow to load.
    from proofs_checks.verify.task import ProofTask

DEFAULT_SECONDS = 10.0


def verify(
    problem: ProblemGiven,
    variant: CodeGiven | None = None,
    *,
    replace: StepsGiven | None = None,
    seconds: float = DEFAULT_SECONDS,
    seed: int = 0,
    out: FilePath = "counterexamples",
    export: FilePath | None = None,
    parameters: Parameters | None = None,
) -> Verification:
    """Prove a node program for every graph and all coins, given the primitives' contracts.

    Args:
        problem: A `Problem` that has `ensures`, "FILE.py:NAME" of one, or the name of one of the six.
        variant, replace: As for `fuzz`.
        seconds: How long to search for a failing run, if there is no proof.
        seed, out: As for `fuzz`. They bear only on that search.
        export: A directory that gets the obligations as SMT-LIB.
        parameters: The constants for which it is to be proved.

    Returns:
        The `Verification`, which is true only if the verdict is "proved".

    Example:
        >>> nodecap.verify("mis")
        <Verification mis, the reference: proved>
    """
    options = {"seconds": seconds, "seed": require_seed(seed), "out": out, "parameters": parameters}
    return verify_variant(Variant.of(problem, variant, replace), options, export, lambda line: None)


def verify_variant(
    variant: Variant, given: dict[str, Any], export: FilePath | None, progress: Progress
) -> Verification:
    """`given` has some of the options of `fuzz`."""
    require_positive("seconds", given["seconds"])
    options: Any = {name: option.default for name, (_, option) in DECLARED.items()} | given
    with one_at_a_time(), each_call_within(LIMITS.longest), variant.loaded(probes=False) as runner:
        runs = RealRuns(ToBeProved(variant), options, progress)
        task = _task_of(runner, options["parameters"] or Parameters())
        try:
            attempt, campaign = _evidence(runner, task, runs, bool(export))
        except NeedsLocalLinks:
            advice = "give --set local_links=congest"
            attempt = Attempted(f"it sends local messages, and the model has no local links; {advice}")
            campaign = runs.none()
        if export:
            with not_at_the_cost_of(campaign.counterexample, export):
                write_queries(attempt.queries, export, OBLIGATIONS)
        return _verification(runner.whole_problem, task, attempt, campaign, runs.unfinished)


def _evidence(runner: Runner, task: ProofTask, runs: RealRuns, exports: bool) -> tuple[Attempted, Campaign]:
    """The attempt at a proof, and the real runs that came with it."""
    from proofs_checks.verify.proof import NOT_COVERED
    from proofs_checks.verify.task import instance_on, sample_instances
    from proofs_checks.verify.termination import MAY_NOT_END

    problem, seeds = runner.whole_problem, count(runs.options["seed"] % 2**32)
    small = cases_of(problem, task.parameters, zip(sample_instances(task), seeds, strict=False))
    if not small:
        raise TooFewCases(
            f"no graph was found that {problem.name} is defined on; give it `instances` that are"
        )
    campaign = runs.searched(small)
    attempt = attempted(runner, task, campaign.verdict != "violated", exports, runs.progress)
    if runs.unfinished and not attempt.always_ends:
        return replace(
            attempt, obstacle="; ".join(filter(None, (runs.unfinished, attempt.obstacle)))
        ), campaign
    if runs.unfinished:  # It is proved to end, and so gets all the rounds that `run` would give it.
        budget = task.parameters.round_budget or DEFAULT_ROUND_BUDGET
        campaign = runs.searched(
            [replace(c, parameters=replace(c.parameters, round_budget=budget)) for c in small]
        )
    elif attempt.obstacle and campaign.verdict != "violated":
        # The solver's graph need not be one of the problem's own `instances`.
        suspects = runs.suspects(problem, task.parameters, attempt) if problem.instances is None else []
        wider = runs.searched(suspects, draws=can_fork())
        campaign = wider if wider.cases else campaign
    elif not attempt.obstacle:
        runs.progress("real runs on large graphs")
        graphs = ((instance_on(task, graph, 0), next(seeds)) for graph in large_graphs())
        large = cases_like(cases_of(problem, task.parameters, graphs), runs.subject.domain)
        # As in any campaign, it counts only if it fails again, on the network, and not by bad luck.
        if (failing := first_that_fails(campaign, large)) and (
            shrunk := runs.searched([failing])
        ).verdict == "violated":
            campaign = shrunk
    if campaign.verdict == "violated" and not attempt.obstacle:
        attempt = replace(attempt, obstacle=NOT_COVERED, termination=MAY_NOT_END, always_ends=False)
    return attempt, campaign


def _fitted(problem: Problem, instances: Sequence[Instance]) -> Sequence[Instance]:
    if not problem.requires and problem.instances is None:
        return instances
    parameters = instances[0].parameters
    cases = cases_like(cases_of(problem, parameters, zip(instances, count())), Domain(problem))
    return [replace(case.instance(), parameters=parameters) for case in cases if case.n]


def _verification(
    problem: Problem, task: ProofTask, attempt: Attempted, campaign: Campaign, unfinished: str | None
) -> Verification:
    verdict: Literal["proved", "refuted", "unproved"] = "unproved" if attempt.obstacle else "proved"
    leaves_out, warnings = [], list(attempt.warnings)
    if unfinished and unfinished not in (attempt.obstacle or ""):
        warnings.append(unfinished)
    elif verdict == "proved" and (slow := campaign.coverage.too_slow_at):
        warnings.append(f"a real run on {counted(slow, 'node')} took too long to finish")
    if verdict == "proved":
        leaves_out = [] if problem.is_the_papers else ["the problem's own check"]
        leaves_out += ["the checks during a run", "the number of rounds"]
        if not attempt.always_ends:
            leaves_out.append("termination")
    elif campaign.verdict != "violated" and not can_fork():
        warnings += [
            "the search for a failing run was skipped, as it needs `fork`, and so Linux, macOS or WSL"
        ]
    return Verification(
        "refuted" if campaign.verdict == "violated" else verdict,
        attempt.obstacle,
        [condition.name for condition in task.theorem.answer],
        attempt.obligations,
        attempt.assumes,
        attempt.termination,
        attempt.real_runs,
        campaign,
        leaves_out,
        warnings,
        attempt.inferred,
        attempt.to_paste,
        verdict == "proved" and attempt.always_ends,
    )


def _task_of(runner: Runner, parameters: Parameters) -> ProofTask:
    from proofs_checks.verify.six.theorems import THEOREMS, Theorem
    from proofs_checks.verify.task import ProofTask

    problem = runner.whole_problem
    constants = problem.with_its_defaults(parameters)
    inputs = [] if problem.inputs is None else pool_of(problem.inputs, 0)
    if problem.instances is not None:
        drawn = islice(drawn_instances(problem.instances, constants, 0), INSTANCES_PER_DRAW)
        inputs += [value for instance in drawn for value in instance.graph.inputs or ()]
    return ProofTask(
        problem.specification,
        THEOREMS[problem.name] if problem.is_the_papers else Theorem(ensures(**problem.ensures)),
        runner.program or problem.program,
        {STEPS[name]: step for name, step in runner.steps.items()},
        problem.takes_a_source,
        # The MST refuses any others.
        weights_are_positive=constants.weights != "values" or problem.has_a_weight,
        inputs=inputs,
        # A proof names the constants that were chosen, and a user's problem has "values" unasked.
        parameters=replace(constants, weights=parameters.weights or problem.parameters.get("weights")),
        fitted=partial(_fitted, problem),
        requires=Conditions(
            tuple(Condition("requires", name, holds) for name, holds in problem.requires.items())
        ),
    )
