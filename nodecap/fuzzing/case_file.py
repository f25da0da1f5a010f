"""A counterexample as a self-contained JSON file."""

import hashlib
import json
import os
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from nodecap.base.errors import InputError
from nodecap.base.json_form import STAMP, plain
from nodecap.base.text import note
from nodecap.cases.case import Case
from nodecap.files.json_input import read_json, read_stored, require_nodes_within_the_limit
from nodecap.files.output import FileKind, FilePath, whole_file
from nodecap.files.text import start_of
from nodecap.trials.subject import Subject
from nodecap.trials.trial import kind_of
from reference.model.violation import Violation
from reference.model.words import shortened

# A case begins with "problem", or with "check" if a tool has sorted its keys.
CASE_START = re.compile(r'\s*\{.*"(problem|check)"\s*:', re.DOTALL)

# It needs no mark, as it is written only under a name that no file has.
CASE = FileKind("a case", b"")


def finding_json(finding: Violation) -> dict[str, Any]:
    witness = {"reason": finding.reason, "round": finding.round, "ids": list(finding.nodes)}
    witness["evidence"] = plain(finding.evidence)
    return {"check": finding.check, "kind": kind_of(finding), "witness": witness}


class CaseSaver:
    """Writes one campaign's counterexample. Each better one takes the place of the last."""

    def __init__(self, subject: Subject, directory: str) -> None:
        self._subject = subject
        self._asked_for = directory
        self._directories: list[Callable[[], str]] = [
            lambda: directory,
            cache(lambda: tempfile.mkdtemp(prefix="nodecap-")),
        ]
        self._superseded: Path | None = None

    def save(self, case: Case, finding: Violation, minimal: bool | None) -> Path | None:
        """None if it can be saved nowhere. The finding is shown all the same."""
        while self._directories:
            try:
                return self._write(self._directories[0](), case, finding, minimal)
            except (OSError, InputError) as error:
                where = "there" if len(self._directories) > 1 else "in a temporary directory either"
                note(self._asked_for, f"cannot save {where}: {getattr(error, 'strerror', error)}")
                del self._directories[0]
        return None

    def discard(self) -> None:
        if self._superseded:
            self._superseded.unlink(missing_ok=True)

    def _write(self, directory: str, case: Case, finding: Violation, minimal: bool | None) -> Path:
        problem = self._subject.problem
        stored = {
            **STAMP,
            "problem": problem,
            **case.to_json(self._subject.variant.definition.parameters),
            **finding_json(finding),
        }
        stored |= {"minimal": minimal, **self._subject.to_json(directory)}
        lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in stored.items())
        text, digest = f"{{\n{lines}\n}}\n", hashlib.sha256(lines.encode()).hexdigest()[:10]
        # Named by its content. If the user has edited an earlier copy, this one gets a number.
        paths = (Path(directory, f"{problem}-{digest}{f'-{copy}' if copy else ''}.json") for copy in count())
        path = next(path for path in paths if not path.exists() or path.read_bytes() == text.encode())
        if is_new := not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with whole_file(path, CASE) as file:
                file.write(text)
        if path != self._superseded:
            if self._superseded:
                self._superseded.unlink(missing_ok=True)
            self._superseded = path if is_new else None
        return path


@dataclass(frozen=True)
class SavedCase:
    """`stored` is the whole file, from which the subject is read."""

    path: Path
    problem: str
    case: Case
    finding: Violation
    stored: dict[str, Any]


def is_a_case(path: str) -> bool:
    """Whether a file holds a case and not a graph. A pipe can be read only once, and is left alone."""
    if not os.path.isfile(path) or not CASE_START.match(start_of(path)):
        return False
    try:
        stored = read_json(path)
    except InputError:
        return False
    return "problem" in stored and not isinstance(stored.get("nodes"), list | dict)


def read_case(path: FilePath) -> SavedCase:
    with read_stored(path, "a saved case") as stored:
        require_nodes_within_the_limit(stored)
        case, witness = Case.from_json(stored), stored.get("witness", {})
        nodes = [u for u in witness.get("ids", ()) if type(u) is int and 0 <= u < case.n]
        reason, evidence = str(witness.get("reason", "")), witness.get("evidence")
        check, round = shortened(str(stored["check"])), witness.get("round")
        finding = Violation(check, reason, nodes, round if type(round) is int else None, evidence)
        return SavedCase(Path(path), str(stored["problem"]), case, finding, stored)
