"""`verify`: a proof, and beside it a search for a real run that fails."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from invariants.instance import Instance
from nodecap.base.errors import InputError, require_positive
from nodecap.cases.case import Case
from nodecap.files.output import FilePath
from nodecap.fuzzing.api import search_a_variant
from nodecap.fuzzing.campaign import Progress
from nodecap.fuzzing.options import DECLARED
from nodecap.fuzzing.outcome import Campaign
from nodecap.problems.inputs import pool_of
from nodecap.proving.verification import Verification
from nodecap.steps import STEPS
from nodecap.variants.runner import Runner
from nodecap.variants.variant import CodeGiven, ProblemGiven, StepsGiven, Variant
from proofs_checks.verify.lines import ensures
from reference.model.parameters import Parameters
from reference.model.randomness import require_seed

if TYPE_CHECKING:  # Z3 is slow to load.
    from proofs_checks.verify.proof import Subject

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
) -> Verification:
    """Prove a node program for every graph and all coins, given the primitives' contracts.

    Args:
        problem: A `Problem` that has `ensures`, "FILE.py:NAME" of one, or the name of one of the six.
        variant, replace: As for `fuzz`.
        seconds: How long to search for a failing run, if there is no proof.
        seed, out: As for `fuzz`. They bear only on that search.
        export: A directory that gets the obligations as SMT-LIB.

    Returns:
        The `Verification`, which is true only if the verdict is "proved".

    Example:
        >>> nodecap.verify("mis")
        <Verification mis, the reference: proved>
    """
    options = {"seconds": seconds, "seed": require_seed(seed), "out": out}
    return verify_variant(Variant.of(problem, variant, replace), options, export, lambda line: None)


def verify_variant(
    variant: Variant, given: dict[str, Any], export: FilePath | None, progress: Progress
) -> Verification:
    from proofs_checks.smt.solvers import interruptible
    from proofs_checks.verify import proof

    require_positive("seconds", given["seconds"])
    options: Any = {name: option.default for name, (_, option) in DECLARED.items()} | given
    with variant.loaded(probes=False) as runner:
        subject = _subject_of(runner)
        # Even a proved program runs on the network, for what proofs leave out: sizes, rounds, a user's check.
        samples = _cases(runner, zip(proof.sample_instances(subject), count(given["seed"] % 2**32)))
        campaign = _searched(variant, options, progress, samples, draws=False)
        with interruptible():
            if runner.function:
                attempt = proof.Attempt(obstacle="a plain function is no node program, and cannot be proved")
            elif not subject.theorem.answer:
                attempt = proof.Attempt(
                    obstacle=f"{runner.name} has no `ensures`, so there is nothing to prove"
                )
            else:
                attempt = proof.attempt(subject, campaign.verdict != "violated", progress)
                if export:
                    proof.export(subject, Path(export), attempt.borrowed)
    unused = [name for name in runner.steps if STEPS[name] in attempt.unused_steps]
    if unused and not attempt.obstacle:
        raise InputError(
            f"{runner.name} never calls the step {unused[0]}, so a proof says nothing about its stand-in"
        )
    if attempt.obstacle and campaign.verdict != "violated":
        campaign = _searched(variant, options, progress, _cases(runner, proof.suspects(subject, attempt)))
    verdict: Literal["proved", "refuted", "unproved"] = "unproved" if attempt.obstacle else "proved"
    return Verification(
        "refuted" if campaign.verdict == "violated" else verdict,
        attempt.obstacle,
        [line.name for line in subject.theorem.answer],
        attempt.obligations,
        attempt.assumes,
        attempt.termination,
        attempt.conformance._asdict() if attempt.conformance else {},
        campaign,
    )


def _cases(runner: Runner, runs: Iterable[tuple[Instance, int]]) -> list[Case]:
    parameters = runner.whole_problem.with_its_defaults(Parameters())
    return [Case(i.n, i.graph.edges, seed, i.source, parameters, inputs=i.inputs or None) for i, seed in runs]


def _searched(
    variant: Variant, options: Any, progress: Progress, first: list[Case], draws: bool = True
) -> Campaign:
    campaign = search_a_variant(variant, options, progress, first, draws)
    if campaign.interrupted:
        raise KeyboardInterrupt
    return campaign


def _subject_of(runner: Runner) -> Subject:
    from proofs_checks.verify.proof import Subject
    from proofs_checks.verify.theorems import THEOREMS, Theorem

    problem = runner.whole_problem
    return Subject(
        problem.specification,
        THEOREMS[problem.name] if problem.is_the_papers else Theorem(ensures(**problem.ensures)),
        runner.program or problem.program,
        {STEPS[name]: step for name, step in runner.steps.items()},
        problem.takes_a_source,
        weights_are_positive=problem.is_the_papers,
        inputs=() if problem.inputs is None else pool_of(problem.inputs, 0),
    )
