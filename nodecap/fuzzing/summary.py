"""A campaign as JSON, and as the text that the command prints and a failed test shows."""

import json
import shlex
import textwrap
from typing import Any

from invariants.luck import remark_on_luck
from nodecap.base.json_form import FORMAT
from nodecap.base.text import printable
from nodecap.cases.case import Case
from nodecap.cases.workloads import Primitive, primitive_instance
from nodecap.fuzzing.case_file import finding_json
from nodecap.fuzzing.outcome import Campaign, Counterexample
from nodecap.fuzzing.passes import coincidence_lines, in_a_few_lines, note_lines, whole_record
from nodecap.fuzzing.regression import pytest_source
from nodecap.oracle.calls import calls_of
from nodecap.oracle.candidate import Candidate
from nodecap.trials.kinds import is_about_many_cases
from nodecap.trials.subject import Subject
from nodecap.trials.trial import has_not_finished
from reference.model.violation import Violation
from reference.model.words import counted

CALLS_SHOWN = 6  # nodes


def campaign_json(campaign: Campaign) -> dict[str, Any]:
    result = {
        "format": FORMAT,
        "problem": campaign.subject.problem,
        "verdict": campaign.verdict,
        "cases": campaign.cases,
        "seconds": round(campaign.seconds, 2),
        "interrupted": campaign.interrupted,
        "coverage": campaign.coverage.to_json(),
    }
    if campaign.rate:
        result["rate"] = campaign.rate._asdict()
    if found := campaign.counterexample:
        result["counterexample"] = {
            **finding_json(found.finding),
            **found.case.to_json(campaign.subject.variant.definition.parameters),
            "minimal": found.minimal,
            "file": found.file and str(found.file),
            "test": pytest_source(campaign.subject, found),
        }
    return result


def campaign_text(campaign: Campaign, verbose: bool = False) -> str:
    subject, found = campaign.subject, campaign.counterexample
    effort = f"{counted(campaign.cases, 'case')} in {campaign.seconds:.1f} s"
    lines = [f"{subject.problem}, {subject}: {campaign.verdict} after {effort}"]
    if found:
        lines += failure_lines(campaign, found)
    elif verbose:
        lines += whole_record(campaign.coverage)
    elif campaign.coverage.families == {"given": 1}:  # A replay covers nothing but its case.
        lines += note_lines(campaign.coverage)
    else:
        lines += in_a_few_lines(campaign.coverage, subject.variant.definition)
    lines += ["", str(campaign.rate)] if campaign.rate else []
    return "\n".join(map(printable, lines))


def failure_lines(campaign: Campaign, found: Counterexample) -> list[str]:
    subject, case = campaign.subject, found.case
    lines = [*_witness(found.finding), *_input(subject, case), *coincidence_lines(case)]
    if case.coins and "fails_with_it" in found.finding.evidence:
        lines[-1] += f", and {found.finding.evidence['fails_with_it']:.0%} of seeds then fail"
    if found.found_in and not (is_about_many_cases(found.finding) or has_not_finished(found.finding)):
        stopped = (
            "was interrupted" if campaign.interrupted else "was cut short; --shrink-seconds gives it longer"
        )
        lines.append(f"found in: {found.found_in[0]}, {counted(found.found_in[1], 'node')}")
        lines.append(f"shrinking {f'ended: {_why_it_is_minimal(subject)}' if found.minimal else stopped}")
    if remark := remark_on_luck(found.finding, campaign.verdict):
        lines.append(remark)
    if found.file and found.found_in:
        path = f"./{found.file}" if str(found.file).startswith("-") else str(found.file)  # It is no flag.
        file, unsaved = shlex.quote(path), subject.variant.replay_arguments()
        file += " --saved" * subject.replays_only_as_saved
        lines += [f"replay: nodecap replay {file}{unsaved}", f"look at it: nodecap report {file}"]
    test = (
        ["", "As a test, with paths from this directory:", "", *pytest_source(subject, found).splitlines()]
        if found.found_in
        else []
    )
    return ["", str(found.finding), *(f"  {line}" for line in lines), *test]


def _why_it_is_minimal(subject: Subject) -> str:
    problem = subject.variant.definition
    if problem.instances is not None:
        return "no simpler one of the problem's instances was found to fail"
    return "no node or edge can be removed" + (
        " within what the problem requires" if problem.requires else ""
    )


def _shortened(text: object) -> str:
    return textwrap.shorten(str(text), 150, placeholder=" …")


def _witness(finding: Violation) -> list[str]:
    lines = (
        [f"witness: {_shortened(', '.join(map(str, dict.fromkeys(finding.nodes))))}"] if finding.nodes else []
    )
    evidence = dict(finding.evidence)
    for told_in_words in (
        "repeats",
        "fresh_seeds_passed",
        "status",
        "given_up_after",
        "forced_bits",
        "chance",
        "fails_with_it",
    ):
        evidence.pop(told_in_words, None)
    errors = str(evidence.pop("stderr", "")).splitlines()
    lines += [f"{name}: {_shortened(value)}" for name, value in evidence.items() if value != []]
    if errors:
        lines += ["standard error:", *(f"  {line}" for line in errors[-15:])]
    return lines


def _input(subject: Subject, case: Case) -> list[str]:
    facts = [counted(case.n, "node"), counted(len(case.edges), "edge"), f"seed {case.seed}"]
    if subject.variant.definition.takes_a_source:
        facts.append(f"source {case.source}")
    facts += [f"{name}={value}" for name, value in case.parameters.changed().items()]
    if case.load:
        facts.append(f"load {case.load}")
    if case.engine == "contracts":
        facts.append("on the contracts engine")
    lines = [f"case: {', '.join(facts)}"]
    if case.delays:
        lines.append(
            f"delays: {_shortened(list(case.delays)) if any(case.delays) else 'none, all start together'}"
        )
    if case.inputs:
        lines.append(f"inputs: {_shortened(list(case.inputs))}")
    shows_calls = isinstance(subject.variant.definition, Primitive) and case.n <= CALLS_SHOWN
    if shows_calls and isinstance(subject, Candidate):
        lines += [
            f"  node {u}: {_shortened(json.dumps(call))}"
            for u, call in enumerate(calls_of(subject.problem, case))
        ]
    elif shows_calls:
        for u, calls in enumerate(primitive_instance(subject.problem, case, with_a_wide_call=True).calls):
            lines += [
                f"  node {u}, call {number}: {_shortened(call)}" for number, call in enumerate(calls, start=1)
            ]
    elif case.edges and case.n - len({u for edge in case.edges for u in edge[:2]}) > 2:
        lines.append("  the isolated nodes keep n and the others' ids, and with them the coins")
    return lines
