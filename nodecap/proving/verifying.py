"""`verify`: a proof or a check of all small cases, and beside them a search for a real run that fails."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from nodecap.base.errors import InputError, require_positive
from nodecap.base.threads import one_at_a_time
from nodecap.cases.workloads import Primitive
from nodecap.files.output import FilePath, not_at_the_cost_of
from nodecap.fuzzing.campaign import Progress, TooFewCases
from nodecap.fuzzing.options import DECLARED, checked
from nodecap.fuzzing.outcome import Campaign
from nodecap.fuzzing.search.fitting import cases_like
from nodecap.processes.alarm import each_call_within
from nodecap.processes.starting import can_fork, require_unix
from nodecap.proving.attempting import LIMITS, Attempted, attempted
from nodecap.proving.export import OBLIGATIONS, write_queries
from nodecap.proving.large_runs import first_that_fails, large_graphs
from nodecap.proving.real_runs import NeedsLocalLinks, RealRuns, ToBeProved, cases_of
from nodecap.proving.tasks import samples_of_inputs, task_of
from nodecap.proving.verification import Verification, verification_text
from nodecap.variants.loading import refuse_while_loading
from nodecap.variants.runner import Runner
from nodecap.variants.variant import CodeGiven, ProblemGiven, StepsGiven, Variant
from reference.model.network import DEFAULT_ROUND_BUDGET
from reference.model.parameters import Parameters
from reference.model.words import counted

if TYPE_CHECKING:  # Z3 is slow to load.
    from nodecap.proving.small.checking import SmallCheck
    from proofs_checks.verify.task import ProofTask

DEFAULT_SECONDS = 10.0

NOT_ALLOWED = (
    "a case fails that the problem's strategies were not seen to give; if the problem is not defined on it, "
    "say so in `requires`"
)


class Request(NamedTuple):
    """`options` has some of those of `fuzz`. `announce` gets a finding before a search that may take long."""

    options: dict[str, Any]
    up_to: int | None = None
    coins: int = 1
    export: FilePath | None = None
    progress: Progress = lambda line: None
    announce: Progress = lambda line: None


def verify(
    problem: ProblemGiven,
    variant: CodeGiven | None = None,
    *,
    replace: StepsGiven | None = None,
    up_to: int | None = None,
    coins: int = 1,
    seconds: float | None = None,
    seed: int = 0,
    out: FilePath = "counterexamples",
    export: FilePath | None = None,
    parameters: Parameters | None = None,
    skip: Collection[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
) -> Verification:
    """Prove a node program for every graph and all coins, or check any program on all small cases.

    Args:
        problem: A `Problem`, "FILE.py:NAME" of one, or the name of one of the six or of a primitive. A proof
            needs the problem's `ensures`.
        variant, replace: As for `fuzz`.
        up_to: In place of a proof, check every case of up to so many nodes.
        coins: How many of a node's coins of each purpose take all values in those cases.
        seconds: With `up_to`, when to stop. Otherwise how long to search for a failing run, if there is no
            proof; by default 10.
        seed, out, skip, jobs, scheduler: As for `fuzz`. They do not bear on a proof.
        export: A directory that gets the obligations as SMT-LIB.
        parameters: The constants for which it is to hold.

    Returns:
        The `Verification`, which is true only if the verdict is "proved" or "checked".

    Example:
        >>> nodecap.verify("mis")
        <Verification mis, the reference: proved>
        >>> nodecap.verify("mis", up_to=2)
        <Verification mis, the reference: checked>
    """
    options: dict[str, Any] = {"seconds": seconds, "seed": seed, "out": out, "parameters": parameters}
    options |= {"skip": skip, "jobs": jobs, "scheduler": scheduler}
    result = verify_variant(Variant.of(problem, variant, replace), Request(options, up_to, coins, export))
    if result.campaign.interrupted:
        raise KeyboardInterrupt(verification_text(result))
    return result


def verify_variant(variant: Variant, request: Request) -> Verification:
    from nodecap.proving.small.checking import SmallCheck

    _require_sense(request)
    refuse_while_loading()
    options: Any = {name: option.default for name, (_, option) in DECLARED.items()} | request.options
    options = checked(options | {"seconds": options["seconds"] or DEFAULT_SECONDS})
    parameters = options["parameters"] or Parameters()
    with one_at_a_time(), each_call_within(LIMITS.longest), variant.loaded(probes=False) as runner:
        runs = RealRuns(ToBeProved(variant, tuple(options["skip"])), options, request.progress)
        samples = samples_of_inputs(runner.problem, parameters)
        check = SmallCheck(runs, samples, request.coins)
        try:
            if request.up_to:
                return _checked(check, runs, request.up_to, request)
            if can_fork():  # With no sandbox, nothing would stop a run that a solver has sent into a loop.
                check.briefly()
            if isinstance(runner.problem, Primitive):
                reason = "a primitive cannot be proved; give --up-to N to check its small cases"
                return _without_a_proof(check, runs, reason, request)
            return _proved(check, runner, task_of(runner, parameters, samples), runs, request)
        except NeedsLocalLinks:
            reason = (
                "it sends local messages, and the model has no local links; give --set local_links=congest"
            )
            return Verification("unproved", reason, runs.none(), check.small)


def _require_sense(request: Request) -> None:
    for name, number, least in (("up_to", request.up_to, 1), ("coins", request.coins, 0)):
        if number is not None and (type(number) is not int or number < least):
            raise InputError(f"{name} must be a whole number of at least {least}, not {number!r:.40}")
    if request.options["seconds"] is not None:
        require_positive("seconds", request.options["seconds"])
    if request.up_to and request.export:
        raise InputError("--export writes the obligations of a proof, and --up-to attempts none")
    if request.up_to:
        require_unix("--up-to")


def _checked(check: SmallCheck, runs: RealRuns, most_nodes: int, request: Request) -> Verification:
    try:
        check.up_to(most_nodes, request.options["seconds"])
    except KeyboardInterrupt:
        small = replace(check.small, stopped=f"it was interrupted {check.covering.under_way}".strip())
        return Verification("unproved", small.stopped, replace(runs.none(), interrupted=True), small)
    if check.small.nodes == most_nodes:
        return Verification("checked", None, runs.none(), check.small)
    if check.failed is not None or check.is_in_doubt:
        return _without_a_proof(check, runs, check.small.stopped or "", request)
    return Verification("unproved", runs.unfinished or check.small.stopped, runs.none(), check.small)


def _without_a_proof(check: SmallCheck, runs: RealRuns, reason: str, request: Request) -> Verification:
    """A case that the problem may not allow refutes nothing, so it searches among those that it does."""
    if check.failed is not None and check.failure_is_allowed:
        return Verification("refuted", reason, check.failed, check.small)
    reason = reason if check.failed is None else NOT_ALLOWED
    request.announce(f"{reason}; searching for a run that fails")
    campaign = runs.searched([], draws=can_fork())
    if campaign.verdict == "violated":
        return Verification("refuted", "a real run fails", campaign, check.small)
    return Verification("unproved", reason, campaign if check.failed is None else check.failed, check.small)


def _proved(
    check: SmallCheck, runner: Runner, task: ProofTask, runs: RealRuns, request: Request
) -> Verification:
    is_refuted = check.failure_is_allowed
    attempt, campaign = _evidence(runner, task, runs, check.failed if is_refuted else None, request)
    if request.export:
        with not_at_the_cost_of(campaign.counterexample, request.export):
            write_queries(attempt.queries, request.export, OBLIGATIONS)
    is_refuted = campaign.verdict == "violated"
    leaves_out, warnings = [], list(attempt.warnings)
    if check.failed is not None and check.found and not is_refuted:
        no_proof_claims = [*task.problem.own_checks, "rounds.theorem", "message.size"]
        if check.found.finding.check in no_proof_claims and not attempt.obstacle:
            warnings.append(f"{NOT_ALLOWED} ({check.found.file or check.found.finding})")
        else:
            attempt = replace(attempt, obstacle="; ".join(filter(None, (NOT_ALLOWED, attempt.obstacle))))
            campaign = check.failed
    if runs.unfinished and runs.unfinished not in (attempt.obstacle or ""):
        warnings.append(runs.unfinished)
    elif not attempt.obstacle and (slow := campaign.coverage.too_slow_at):
        warnings.append(f"a real run on {counted(slow, 'node')} took too long to finish")
    if not attempt.obstacle:
        leaves_out = [] if runner.problem.is_the_papers else ["the problem's own check"]
        leaves_out += ["the checks during a run", "the number of rounds"]
        leaves_out += [] if attempt.always_ends else ["termination"]
    elif not is_refuted and not can_fork():
        warnings.append(
            "the search for a failing run was skipped, as it needs `fork`, and so Linux, macOS or WSL"
        )
    return Verification(
        "refuted" if is_refuted else "unproved" if attempt.obstacle else "proved",
        attempt.obstacle,
        campaign,
        check.small,
        [condition.name for condition in task.theorem.answer],
        attempt.obligations,
        attempt.assumes,
        attempt.termination,
        attempt.real_runs,
        leaves_out,
        warnings,
        attempt.inferred,
        attempt.to_paste,
        not attempt.obstacle and attempt.always_ends,
    )


def _evidence(
    runner: Runner, task: ProofTask, runs: RealRuns, refuting: Campaign | None, request: Request
) -> tuple[Attempted, Campaign]:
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
    campaign = runs.searched(small) if refuting is None else refuting
    if found := campaign.counterexample:
        request.announce(f"a real run fails {found.finding}")
    attempt = attempted(runner, task, campaign.verdict != "violated", bool(request.export), runs.progress)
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
        request.announce(f"no proof: {attempt.obstacle}; searching for a run that fails")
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
