"""What `verify` gives, also as text and as JSON."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from nodecap.base.json_form import FORMAT, plain
from nodecap.base.showing import Shown, Table
from nodecap.base.text import listed, printable
from nodecap.fuzzing.outcome import Campaign, Counterexample
from nodecap.fuzzing.passes import note_lines
from nodecap.fuzzing.summary import campaign_json, failure_lines
from reference.model.words import counted

if TYPE_CHECKING:  # Z3 is slow to load.
    from nodecap.proving.small.covering import SmallCases
    from proofs_checks.verify.solving.obligations import DecidedObligation


@dataclass(frozen=True, repr=False)
class Verification(Shown):
    """What `verify` found. It is true only if the program is proved, or checked on all small cases.

    Attributes:
        verdict: "proved", "checked", "refuted" or "unproved".
        reason: Why there is no proof, if there is none.
        small: All cases of up to `nodes` nodes pass. `runs` cover them, but for what it `leaves_out`.
        specification: The names of the conditions that were to be proved of the answer.
        obligations: Each with its `name`, `place`, `status`, `cvc5`'s opinion, and any breaking `state`.
        assumes: All that the proof takes for granted, in words.
        termination: What is proved about the program's end.
        real_runs: What the proof was held to: the number of `runs`, of conditions that held on them
            (`lines`), and of `steps`.
        campaign: The search for a failing run on the network. `counterexample` is what it found, if anything.
        leaves_out: What a proof is not about, in words.
        warnings: Signs that a proof says less than was meant, such as a condition that nothing makes false.
        inferred: The conditions of invariants that it found and used, each as the source of a lambda.
        to_paste: By function and loop, those conditions and any ranking as decorators.
        terminates: Whether it is proved that every run ends.

    Example:
        >>> nodecap.verify("mis", lambda graph, seed: []).verdict
        'refuted'
    """

    verdict: Literal["proved", "checked", "refuted", "unproved"]
    reason: str | None
    campaign: Campaign
    small: SmallCases
    specification: Sequence[str] = ()
    obligations: Sequence[DecidedObligation] = ()
    assumes: Sequence[str] = ()
    termination: str = "It is not proved that the program ends."
    real_runs: Mapping[str, int] = field(default_factory=dict)
    leaves_out: Sequence[str] = ()
    warnings: Sequence[str] = ()
    inferred: Sequence[str] = ()
    to_paste: Mapping[str, str] = field(default_factory=dict)
    terminates: bool = False

    @property
    def counterexample(self) -> Counterexample | None:
        return self.campaign.counterexample if self.campaign.verdict == "violated" else None

    def __bool__(self) -> bool:
        return self.verdict in ("proved", "checked")

    def _headline(self) -> str:
        return f"{self.campaign.subject.problem}, {self.campaign.subject}: {self.verdict}"

    def _tables(self) -> list[Table]:
        rows = [(o.name, o.place, o.status, o.cvc5 or "") for o in self.obligations]
        facts = [("reason", self.reason)] if self.reason else [("termination", self.termination)]
        facts += [("small cases", f"all of up to {counted(self.small.nodes, 'node')} pass")]
        facts += [("leaves out", words) for words in (*self.leaves_out, *self.small.leaves_out)]
        facts += [("warning", words) for words in self.warnings]
        facts += [(f"inferred for {place}", source) for place, source in self.to_paste.items()]
        return [
            (("", ""), [*facts, *(("assumes", words) for words in self.assumes)]),
            (("obligation", "place", "status", "cvc5"), rows),
        ]


def verification_json(result: Verification) -> dict[str, Any]:
    searched = campaign_json(result.campaign)
    keys = (
        "verdict",
        "reason",
        "specification",
        "assumes",
        "leaves_out",
        "warnings",
        "termination",
        "real_runs",
        "inferred",
        "to_paste",
        "terminates",
    )
    return {
        "format": FORMAT,
        "problem": searched["problem"],
        **{key: getattr(result, key) for key in keys},
        "obligations": [plain(asdict(obligation)) for obligation in result.obligations],
        "cases": searched["cases"],
        "small": asdict(result.small),
        **({"counterexample": searched["counterexample"]} if result.counterexample else {}),
    }


def verification_text(result: Verification) -> str:
    body = {"proved": _proof, "checked": _small_cases, "refuted": _refutation, "unproved": _no_verdict}
    lines = [result._headline(), "", *body[result.verdict](result)]
    for place, source in result.to_paste.items() if result.verdict != "refuted" else ():
        purpose = "the next run is quicker with them" if result else "they got the proof this far"
        lines += ["", f"inferred conditions, to paste above {place}; {purpose}:", *source.splitlines()]
    return "\n".join(map(printable, lines))


def _wrapped(text: str, first: str = "") -> list[str]:
    return textwrap.wrap(
        text, 110, initial_indent=first, subsequent_indent=" " * (len(first) or 2), break_on_hyphens=False
    )


def _proof(result: Verification) -> list[str]:
    runs, opinions = result.real_runs, Counter(obligation.cvc5 for obligation in result.obligations)
    graphs = (
        "every graph that keeps `requires`,"
        if any("`requires`" in a for a in result.assumes)
        else "every graph"
    )
    lines = listed(f"for {graphs} and all coins, the answer keeps", result.specification)
    lines += listed("the proof leaves out", result.leaves_out)
    lines += [line for words in result.warnings for line in _wrapped(f"warning: {words}")]
    lines += [*_wrapped(f"termination: {result.termination}"), "assumes:"]
    lines += [line for words in result.assumes for line in _wrapped(words, "  - ")]
    second = "cvc5 is not installed" if opinions["not installed"] else f"cvc5 confirms {opinions['unsat']}"
    lines += ["", f"Z3 proves {counted(len(result.obligations), 'obligation')}; {second}"]
    if opinions["unknown"]:
        lines += listed(
            "cvc5 does not finish", dict.fromkeys(o.name for o in result.obligations if o.cvc5 == "unknown")
        )
    held = f"the conditions held {counted(runs['lines'], 'time')} in {counted(runs['runs'], 'real run')}"
    admitted = f"the formulas admit {counted(runs['steps'], 'real step')}"
    largest = counted(max(result.campaign.coverage.sizes, default=0), "node")
    cases = f"{counted(result.campaign.cases, 'case')} of up to {largest}"
    return [*lines, f"{held}, and {admitted}", *[f"{cases} passed all checks"] * bool(result.campaign.cases)]


def _small_cases(result: Verification) -> list[str]:
    small = result.small
    if not small.nodes:
        return []
    lines = [
        f"all cases of up to {counted(small.nodes, 'node')} pass every check, in {counted(small.runs, 'run')}"
    ]
    for heading, items in (("they cover:", small.covers), ("they leave out:", small.leaves_out)):
        lines += [heading, *(line for words in items for line in _wrapped(words, "  - "))] if items else []
    return lines


def _refutation(result: Verification) -> list[str]:
    found = failure_lines(result.campaign, result.counterexample)[1:] if result.counterexample else []
    has_a_state = any(obligation.state for obligation in result.obligations)
    return [*found, *(["", "where the proof stops:", *_obstacle(result)] if has_a_state else [])]


def _obstacle(result: Verification) -> list[str]:
    lines = _wrapped(result.reason or "")
    for state in filter(None, (obligation.state for obligation in result.obligations)):
        edges = ", ".join(f"{u}–{v}" + f" (weight {w})" * state.weights_matter for u, v, w in state.edges)
        lines.append(f"  graph: {counted(state.n, 'node')}, {f'the edges {edges}' if edges else 'no edge'}")
        shown: dict[str, Any] = {**({"node.input": state.inputs} if state.inputs else {}), **state.variables}
        for u, purpose, counters, value in state.coins:
            shown.setdefault(f"node.coin({', '.join(map(repr, (purpose, *counters)))})", {})[u] = value
        lines += [
            textwrap.shorten(f"{name}: {values}", 150, initial_indent="  ") for name, values in shown.items()
        ]
    return lines


def _no_verdict(result: Verification) -> list[str]:
    lines = _obstacle(result)
    lines += [line for words in result.warnings for line in _wrapped(f"warning: {words}")]
    if found := result.counterexample:
        lines += failure_lines(result.campaign, found)
    if small := _small_cases(result):
        lines += ["", *small]
    if notes := note_lines(result.campaign.coverage):
        return [*lines, *notes, "", "so it is not right for all coins, but no likelier failure was found"]
    if result.campaign.cases and not found:
        cases = counted(result.campaign.cases, "case")
        lines += ["", f"no real run failed in {cases}, so the program may be right"]
    return lines
