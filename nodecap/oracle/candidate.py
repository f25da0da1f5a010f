"""An outside command as the subject of a campaign."""

from __future__ import annotations

import os
import shlex
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from invariants.answer_form import require_problem
from invariants.catalog import require_optional
from nodecap.errors import InputError
from nodecap.fuzzing.trial import Examine, Limits, optional_arguments
from nodecap.oracle.conversation import Conversation
from reference.model.violation import Violation


@dataclass(frozen=True)
class Candidate:
    """The command runs in `directory`, or else in the current one."""

    problem: str
    command: Sequence[str]
    exact: bool = False
    skip: Collection[str] = ()
    limits: Limits = field(default_factory=Limits)
    directory: str | None = None

    def __post_init__(self) -> None:
        require_problem(self.problem)
        require_optional(self.skip)
        words = self.command
        if isinstance(words, str) or not words or not all(isinstance(word, str) for word in words):
            raise InputError(f"a command is a list of words, such as ['./fast', '-x'], not {words!r:.60}")

    def __str__(self) -> str:
        return shlex.join(self.command)

    @contextmanager
    def opened(self) -> Iterator[Examine]:
        with closing(Conversation(self)) as conversation:
            yield conversation

    @property
    def is_reference(self) -> bool:
        return False

    def vouch_for(self, finding: Violation) -> None:
        """A command always runs in a new process."""

    def to_json(self, directory: str) -> dict[str, Any]:
        return {
            "command": list(self.command),
            "directory": os.path.relpath(Path(self.directory or ".").resolve(), Path(directory).resolve()),
            "exact": self.exact,
            "skip": list(self.skip),
            **vars(self.limits),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], directory: Path) -> Candidate:
        # A case that was moved away from its command is replayed from the current directory.
        origin = directory.resolve() / stored.get("directory", ".")
        relative = [word for word in stored["command"] if not os.path.isabs(word)]
        is_there = any(os.path.exists(origin / word) for word in relative)
        options = stored.get("exact", False), stored.get("skip", ()), Limits.from_json(stored)
        return cls(stored["problem"], stored["command"], *options, str(origin) if is_there else None)

    def replay_arguments(self) -> str:
        return ""

    def test_call(self) -> str:
        arguments = [
            repr(self.problem),
            "case",
            f"command={list(self.command)}",
            *["exact=True"] * self.exact,
        ]
        return f"nodecap.assert_holds({', '.join(arguments + optional_arguments(self.skip, self.limits))})"
