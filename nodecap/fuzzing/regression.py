"""A counterexample as the source of a test that the user can paste."""

import json
import os
import re
import textwrap
from collections.abc import Collection

from nodecap.cases.case import Case
from nodecap.files.output import path_from
from nodecap.fuzzing.outcome import Counterexample
from nodecap.trials.subject import Subject

# Beyond this, the edges are in the file only, and the test reads them from there.
EDGES_SHOWN = 300


def pytest_source(subject: Subject, found: Counterexample) -> str:
    name = re.sub(r"\W", "_", found.finding.check)
    if found.file and (
        len(found.case.edges) + len(found.case.delays or ()) > EDGES_SHOWN or found.case.earlier
    ):
        saved = ", saved=True" * subject.replays_only_as_saved
        body = f"nodecap.replay({path_from(os.curdir, found.file.resolve())!r}{saved})"
    else:
        call = f"nodecap.assert_holds({', '.join(subject.test_arguments())})"
        body = f"case = {_case_source(found.case, subject.variant.definition.parameters)}\n    {call}"
    return f"import nodecap\n\n\ndef test_{name}():\n    {body}\n"


def _case_source(case: Case, stated: Collection[str] = ()) -> str:
    arguments = [f"n={case.n}", f"edges={list(case.edges)}", f"seed={case.seed}"]
    if case.source:
        arguments.append(f"source={case.source}")
    if case.inputs is not None:
        arguments.append(f"inputs={list(case.inputs)}")
    if changed := case.parameters.changed(also=stated):
        arguments.append(
            f"parameters=nodecap.Parameters({', '.join(f'{k}={v!r}' for k, v in changed.items())})"
        )
    if case.coins:
        coins = (
            ", ".join(f"{name}={value!r}" for name, value in forced.changed().items())
            for forced in case.coins
        )
        arguments.append(f"coins=[{', '.join(f'nodecap.Forced({forced})' for forced in coins)}]")
    arguments += [f"{name}={value!r}" for name, value in case.conditions().items()]
    if case.earlier:  # Only where no file was written.
        arguments.append(f"earlier=[{', '.join(map(_case_source, case.earlier))}]")
    source = f"nodecap.Case({', '.join(arguments)})"
    if case.coins or '"' in json.dumps(case.inputs):
        return source  # A line must not break inside a string.
    # A non-breaking space keeps each edge on one line.
    source = re.sub(r"(?<=\d), (?=-?\d)", ",\xa0", source)
    return textwrap.fill(source, 95, subsequent_indent=" " * 8, break_long_words=False).replace("\xa0", " ")
