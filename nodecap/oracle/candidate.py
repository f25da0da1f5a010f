"""An outside command as the subject of a campaign."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from nodecap.base.errors import InputError
from nodecap.cases.case import Case
from nodecap.files.output import path_from
from nodecap.oracle.conversation import Conversation, Terms
from nodecap.oracle.games import Game
from nodecap.problems.problem import Problem
from nodecap.processes.sandbox.limits import Limits
from nodecap.processes.starting import require_unix
from nodecap.trials.subject import Subject
from nodecap.variants.variant import Variant


@dataclass(frozen=True, kw_only=True)
class Candidate(Subject):
    """The command runs in `directory`, or else in the current one. With `nodes`, it plays the nodes."""

    command: Sequence[str]
    exact: bool = False
    directory: str | None = None
    nodes: bool = False
    big_as_strings: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        problem = self.variant.definition
        if self.nodes and self.problem == "peeling":
            raise InputError("peeling sends no message; for node programs, take identification")
        if isinstance(problem, Problem) and not problem.twin and self.exact:
            raise InputError(f"{self.problem} has no twin, which --exact needs")
        words = self.command
        if isinstance(words, str) or not words or not all(isinstance(word, str) for word in words):
            raise InputError(f"a command is a list of words, such as ['./fast', '-x'], not {words!r:.60}")

    @property
    def _flags(self) -> list[str]:
        return [flag for flag in ("nodes", "big_as_strings") if getattr(self, flag)]

    @property
    def replays_only_as_saved(self) -> bool:
        return True

    def fitted(self, case: Case) -> Case:
        return replace(case, engine="network", coins=())

    def __str__(self) -> str:
        return shlex.join(self.command)

    @contextmanager
    def opened(self) -> Iterator[Conversation]:
        require_unix("a command as the subject")
        with self.variant.loaded() as runner:
            problem = runner.problem if isinstance(runner.problem, Problem) else None
            game = Game(runner.name, problem, self.nodes, self.exact, self.big_as_strings, self.skip)
            terms = Terms(self.command, self.directory, self.limits, game)
            with closing(Conversation(terms)) as conversation:
                yield conversation

    def to_json(self, directory: str) -> dict[str, Any]:
        return {
            **self.variant.problem_json(directory),
            "command": list(self.command),
            "directory": os.path.relpath(Path(self.directory or ".").resolve(), Path(directory).resolve()),
            "exact": self.exact,
            **dict.fromkeys(self._flags, True),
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
            nodes=stored.get("nodes", False),
            big_as_strings=stored.get("big_as_strings", False),
            directory=str(origin) if is_there else None,
        )

    def test_arguments(self) -> list[str]:
        return [
            *super().test_arguments(),
            f"command={list(map(_from_this_directory, self.command))}",
            *(["exact=True"] if self.exact else []),
            *(f"{flag}=True" for flag in self._flags),
        ]


def _from_this_directory(word: str) -> str:
    """A file below this directory goes by a relative path, which holds on another machine."""
    is_below = Path(word).is_absolute() and Path(word).is_relative_to(Path.cwd())
    return f"./{path_from(Path.cwd(), Path(word))}" if is_below else word
