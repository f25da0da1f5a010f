"""Writes a run as JSON Lines: a header, each round's messages and events, and an end line."""

import json
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from typing import Any, TextIO

from invariants.instance import Instance
from invariants.judge import Judgement
from nodecap.base.big_integers import all_digits, as_strings
from nodecap.base.json_form import STAMP, plain
from nodecap.base.letters import Letter
from nodecap.files.output import FileKind, FilePath, not_at_the_cost_of, whole_file
from nodecap.variants.runner import Costs
from reference.model.costs import Stats
from reference.model.events import Called, OnOtherEdges
from reference.model.network import Observer, Round

# Other programs write this format too. So the mark is our very header, with its keys in our order.
TRACE = FileKind(
    "a trace",
    rb'\A\{"format":1,"version":"[^"]*","problem":[^,]*,"n":\d+,"seed":-?\d+,"source":\w+,"parameters":'
    rb'\{"capacity_factor":[^,]*,"message_bits_factor":[^{}]*"hash_family":[^{}]*"application_rounds_factor":',
)


class TraceWriter:
    """An observer. Its lines do not depend on the order in which the nodes ran.

    If the disk is full the run goes on, as it may yet have a finding, and `end` raises the error.
    """

    def __init__(
        self, file: TextIO, problem: str | None, instance: Instance, seed: int, big_as_strings: bool = False
    ) -> None:
        self._big_as_strings = big_as_strings
        self._file = file
        self._step: object = None
        self._error: OSError | None = None
        header = {
            **STAMP,
            "problem": problem,
            "n": instance.n,
            "seed": seed,
            "source": instance.source,
        }
        parameters = asdict(instance.parameters)
        for name in {"weights", "local_links", "knowledge"}.difference(instance.parameters.changed()):
            del parameters[name]  # A header has these only where they are set.
        further = {"inputs": plain(instance.inputs)} if instance.inputs else {}
        if "local_links" in parameters or "knowledge" in parameters:  # `audit` then needs the neighbours.
            further["edges"] = [(u, v) for u, v, _ in instance.graph.edges]
        self._write({**header, "parameters": parameters, **further})

    @all_digits()
    def __call__(self, round: Round) -> None:
        number, account = round.number, round.account
        shown = (reports for kind, reports in round.reports.items() if kind not in (Called, OnOtherEdges))
        events = [report for reports in shown for report in reports]
        for node, event in sorted(events, key=lambda report: (report[0], type(report[1]).__name__)):
            self._write({"round": number, "event": type(event).__name__, "node": node, "data": plain(event)})
        if account is not self._step:
            self._step = account
            self._write({"round": number, "phases": account.phases, "primitives": account.primitives})
        letters = [Letter.of(to, message) for to, message in round.delivered()]
        letters += [Letter.of(to, message, dropped=True) for to, message in round.dropped]
        for letter in sorted(letters, key=lambda letter: (letter.sender, letter.to, letter.kind)):
            self._write({"round": number, **letter.to_json()})

    def end(self, rounds: int, failed_check: str | None) -> None:
        self._write({"end": True, "rounds": rounds, "failed": failed_check})
        if self._error:
            raise self._error

    def _write(self, line: dict[str, Any]) -> None:
        text = json.dumps(as_strings(line) if self._big_as_strings else line, separators=(",", ":"))
        try:
            if not self._error:
                self._file.write(f"{text}\n")
        except OSError as error:
            self._error = error


def traced(
    judge: Callable[..., tuple[Judgement, Costs]],
    problem: str | None,
    instance: Instance,
    seed: int,
    trace: FilePath | None,
    observers: Sequence[Observer] = (),
    big_as_strings: bool = False,
) -> tuple[Judgement, Costs]:
    """What `judge` gives, with the trace written if there is to be one."""
    if trace is None:
        return judge(observers=observers)
    with ExitStack() as stack:
        writer = TraceWriter(
            stack.enter_context(whole_file(trace, TRACE)), problem, instance, seed, big_as_strings
        )
        judgement, stats = judge(observers=[writer, *observers])
        finding = judgement.violation
        with not_at_the_cost_of(finding, trace), stack.pop_all():
            writer.end(stats.rounds if isinstance(stats, Stats) else 0, finding.check if finding else None)
    return judgement, stats
