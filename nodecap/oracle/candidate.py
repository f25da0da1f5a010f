"""An outside command as the subject of a campaign."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nodecap.base.errors import InputError
from nodecap.oracle.conversation import Conversation, Terms
from nodecap.sandbox.limits import Limits
from nodecap.trials.subject import Subject
from nodecap.trials.trial import TryCase
from nodecap.variants.variant import Variant


@dataclass(frozen=True, kw_only=True)
class Candidate(Subject):
    """The command runs in `directory`, or else in the current one."""

    command: Sequence[str]
    exact: bool = False
    directory: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.variant.plain.whole_problem.twin and self.exact:
            raise InputError(f"{self.problem} has no twin, which --exact needs")
        words = self.command
        if isinstance(words, str) or not words or not all(isinstance(word, str) for word in words):
            raise InputError(f"a command is a list of words, such as ['./fast', '-x'], not {words!r:.60}")

    def __str__(self) -> str:
        return shlex.join(self.command)

    @contextmanager
    def opened(self) -> Iterator[TryCase]:
        with self.variant.loaded() as runner:
            terms = Terms(
                self.command, self.directory, self.limits, runner.whole_problem, self.exact, self.skip
            )
            with closing(Conversation(terms)) as conversation:
                yield conversation

    def to_json(self, directory: str) -> dict[str, Any]:
        return {
            **self.variant.problem_json(directory),
            "command": list(self.command),
            "directory": os.path.relpath(Path(self.directory or ".").resolve(), Path(directory).resolve()),
            "exact": self.exact,
            **super().to_json(directory),
        }

    @classmethod
    def from_json(cls, variant: Variant, stored: Mapping[str, Any], directory: Path) -> Candidate:
        # A case that was moved away from its command is replayed from the current directory.
        origin = directory.resolve() / stored.get("directory", ".")
        relative = [word for word in stored["command"] if not os.path.isabs(word)]
        is_there = any(os.path.exists(origin / word) for word in relative)
        return cls(
            variant,
            stored.get("skip", ()),
            Limits.from_json(stored),
            command=stored["command"],
            exact=stored.get("exact", False),
            directory=str(origin) if is_there else None,
        )

    def test_arguments(self) -> list[str]:
        return [*super().test_arguments(), f"command={list(self.command)}", *["exact=True"] * self.exact]
