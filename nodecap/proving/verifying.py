"""`verify`: a proof, and beside it a search for a real run that fails."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from invariants.instance import Instance
from nodecap.base.errors import InputError, require_positive
from nodecap.base.threads import one_at_a_time
from nodecap.cases.case import Case
from nodecap.cases.domain import Domain
from nodecap.cases.instances import INSTANCES_PER_DRAW, drawn_instances
from nodecap.files.output import FilePath
from nodecap.fuzzing.api import search_a_variant
from nodecap.fuzzing.campaign import Progress, TooFewCases
from nodecap.fuzzing.options import DECLARED
from nodecap.fuzzing.outcome import Campaign
from nodecap.fuzzing.search.coverage import Coverage
from nodecap.problems.inputs import pool_of
from nodecap.problems.problem import Problem
from nodecap.processes.starting import can_fork
from nodecap.proving.large_runs import first_that_fails, large_graphs
from nodecap.proving.solvers_coins import with_the_solvers_coins
from nodecap.proving.verification import Verification
from nodecap.steps import STEPS
from nodecap.trials.variant_subject import VariantSubject
from nodecap.variants.runner import Runner
from nodecap.variants.variant import CodeGiven, ProblemGiven, StepsGiven, Variant
from proofs_checks.verify.conditions import Condition, Conditions, ensures
from reference.model.parameters import Parameters
from reference.model.randomness import require_seed
from reference.model.violation import Violation
from reference.model.words import counted

if TYPE_CHECKING:  # Z3 is slow to load.
    from proofs_checks.verify.proof import Attempt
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


class _NeedsLocalLinks(Exception):
    """The program is written for a hybrid network, so its failure without one says nothing against it."""


class _ToBeProved(VariantSubject):
    def rule_out_our_fault(self, case: Case, finding: Violation) -> None:
        if finding.check == "local.limit" and case.parameters.local_links == "none":
            raise _NeedsLocalLinks
        super().rule_out_our_fault(case, finding)


def verify_variant(
    variant: Variant, given: dict[str, Any], export: FilePath | None, progress: Progress
) -> Verification:
    """`given` has some of the options of `fuzz`."""
    require_positive("seconds", given["seconds"])
    options: Any = {name: option.default for name, (_, option) in DECLARED.items()} | given
    with one_at_a_time(), variant.loaded(probes=False) as runner:
        task = _task_of(runner, options["parameters"] or Parameters())
        try:
            attempt, campaign = _evidence(_ToBeProved(variant), runner, task, options, export, progress)
        except _NeedsLocalLinks:
            reason = (
                "it sends local messages, and the model has no local links; give --set local_links=congest"
            )
            attempt = _refusal(reason)
            campaign = Campaign(VariantSubject(variant), "ok", 0, Coverage())
        return _verification(runner.whole_problem, task, attempt, campaign)


def _evidence(
    subject: VariantSubject,
    runner: Runner,
    task: ProofTask,
    options: Any,
    export: FilePath | None,
    progress: Progress,
) -> tuple[Attempt, Campaign]:
    """The attempt at a proof, and the real runs that came with it."""
    from proofs_checks.verify import proof
    from proofs_checks.verify.task import instance_on, sample_instances
    from proofs_checks.verify.termination import MAY_NOT_END

    def cases(runs: Iterable[tuple[Instance, int]]) -> list[Case]:
        return _cases(runner.whole_problem, task.parameters, runs)

    def searched(first: list[Case], draws: bool) -> Campaign:
        try:
            campaign = search_a_variant(subject, options, progress, first, draws)
        except TooFewCases:  # It would hide why there is no proof.
            return searched(first or small, draws=False)
        if campaign.interrupted:
            raise KeyboardInterrupt
        return campaign

    def suspects(failed: Attempt) -> list[Case]:
        """The failures that need no forced coin are the plainest, and so come first."""
        found = [*filter(domain.has, cases(proof.suspects(task, failed)))]
        for instance, state in proof.broken_instances(task, failed):
            if state.coins and domain.has(case := cases([(instance, 0)])[0]):
                with subject.opened() as try_case:
                    found += with_the_solvers_coins(try_case, on_the_quickest_engine(case), state.coins)
        return found

    def on_the_quickest_engine(case: Case) -> Case:
        return (
            subject.fitted(replace(case, engine="contracts")) if case.parameters.knowledge == "all" else case
        )

    # Even a proved program really runs, for what proofs leave out: sizes, rounds, a user's check.
    seeds = count(options["seed"] % 2**32)
    problem, domain = runner.whole_problem, subject.domain
    small = cases(zip(sample_instances(task), seeds, strict=False))
    if not small:
        raise TooFewCases(
            f"no graph was found that {problem.name} is defined on; give it `instances` that are"
        )
    campaign = searched(small, draws=False)
    attempt = _attempt(runner, task, campaign.verdict != "violated", export, progress)
    if campaign.verdict == "violated":
        return attempt, campaign
    if attempt.obstacle:
        # The solver's graph need not be one of the problem's own `instances`.
        return attempt, searched(suspects(attempt) if problem.instances is None else [], draws=can_fork())
    progress("real runs on large graphs")
    large = domain.like(cases((instance_on(task, graph, 0), next(seeds)) for graph in large_graphs()))
    if failing := first_that_fails(campaign, large):
        # As in any campaign, it counts only if it fails again, on the network, and not by bad luck.
        shrunk = searched([failing], draws=False)
        if shrunk.verdict == "violated":
            return replace(
                attempt, obstacle=proof.NOT_COVERED, termination=MAY_NOT_END, always_ends=False
            ), shrunk
    return attempt, campaign


def _cases(problem: Problem, parameters: Parameters, runs: Iterable[tuple[Instance, int]]) -> list[Case]:
    constants = problem.with_its_defaults(parameters)
    return [Case(i.n, i.graph.edges, seed, i.source, constants, inputs=i.inputs or None) for i, seed in runs]


def _fitted(problem: Problem, instances: Sequence[Instance]) -> Sequence[Instance]:
    if not problem.requires and problem.instances is None:
        return instances
    parameters = instances[0].parameters
    cases = Domain(problem).like(_cases(problem, parameters, zip(instances, count())))
    return [replace(case.instance(), parameters=parameters) for case in cases if case.n]


def _attempt(
    runner: Runner, task: ProofTask, with_real_runs: bool, export: FilePath | None, progress: Progress
) -> Attempt:
    from proofs_checks.solvers import interruptible
    from proofs_checks.verify import proof

    if runner.function:
        return _refusal("a plain function is no node program, and cannot be proved")
    if not task.theorem.answer:
        return _refusal(f"{runner.name} has no `ensures`, so there is nothing to prove")
    with interruptible():
        attempt = proof.attempt(task, with_real_runs, progress)
        if export:
            proof.export(task, Path(export), attempt)
    unused = [name for name in runner.steps if STEPS[name] in attempt.unused_steps]
    if unused and not attempt.obstacle:
        raise InputError(
            f"{runner.name} never calls the step {unused[0]}, so a proof says nothing about its stand-in"
        )
    return attempt


def _refusal(reason: str) -> Attempt:
    from proofs_checks.verify.proof import Attempt

    return Attempt(obstacle=reason)


def _verification(problem: Problem, task: ProofTask, attempt: Attempt, campaign: Campaign) -> Verification:
    from proofs_checks.verify.strength import weaknesses

    verdict: Literal["proved", "refuted", "unproved"] = "unproved" if attempt.obstacle else "proved"
    leaves_out, warnings = [], list(attempt.passed_over)
    if verdict == "proved":
        leaves_out = [] if problem.is_the_papers else ["the problem's own check"]
        leaves_out += ["the checks during a run", "the number of rounds"]
        if not attempt.always_ends:
            leaves_out.append("termination")
        if not problem.is_the_papers:
            warnings += weaknesses(task.problem, task.theorem.answer, attempt.answers)
        warnings += map(_never_proved, attempt.unused_conditions)
        if campaign.coverage.too_slow_at:
            warnings.append(
                f"a real run on {counted(campaign.coverage.too_slow_at, 'node')} took too long to finish"
            )
    elif campaign.verdict != "violated" and not can_fork():
        warnings += [
            "the search for a failing run was skipped, as it needs `fork`, and so Linux, macOS or WSL"
        ]
    return Verification(
        "refuted" if campaign.verdict == "violated" else verdict,
        attempt.obstacle,
        [line.name for line in task.theorem.answer],
        attempt.obligations,
        attempt.assumes,
        attempt.termination,
        attempt.conformance._asdict() if attempt.conformance else {},
        campaign,
        leaves_out,
        warnings,
        [
            one.source
            for loop in attempt.inferred
            for one in loop.guesses
            if one.condition.role == "invariant"
        ],
        {f"{loop.function} ({loop.place})": loop.decorators() for loop in attempt.inferred if loop.guesses},
        verdict == "proved" and campaign.verdict != "violated" and attempt.always_ends,
    )


def _never_proved(line: Condition) -> str:
    if line.after:
        return (
            f"the lemma {line.name} was not proved, as no statement that all nodes reach assigns {line.after}"
        )
    return (
        f"the condition {line.name} was not proved, as its function has no loop that takes rounds and goes on"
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
            tuple(Condition("requires", name, line) for name, line in problem.requires.items())
        ),
    )
