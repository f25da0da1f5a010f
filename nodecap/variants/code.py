"""A user's function or problem with its source, so that it can travel to a worker or into a saved case."""

from __future__ import annotations

import inspect
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nodecap.base.errors import InputError
from nodecap.files.output import path_from
from nodecap.problems.problem import Problem
from nodecap.processes.parcel import is_users, is_users_module
from nodecap.steps import Step
from nodecap.variants.sources import names_defined_in, sources_beside


@dataclass(frozen=True)
class Code:
    """`sources` holds the file and the modules beside it that it imports, by their relative paths.

    It is empty for what no file offers by name, such as a lambda. `value` is set where the caller has the
    function or problem already.
    """

    name: str
    file: Path | None = None
    sources: Mapping[str, str] = field(default_factory=dict)
    value: Any = None

    @classmethod
    def of(cls, given: str | Step | Problem | Code, travels: bool = True) -> Code:
        if isinstance(given, Code):
            return given
        if isinstance(given, str):
            file, _, name = given.rpartition(":")
            if not file or not name.isidentifier():
                raise InputError(f"{given}: name a function or a problem as FILE.py:NAME")
            return cls.from_file(Path(file), name)
        if not (callable(given) or isinstance(given, Problem)):
            raise InputError(f"expected a function or 'FILE.py:NAME', not {given!r:.60}")
        for name, namespace in _homes(given) if travels else ():
            path = Path(namespace.get("__file__") or "")
            if namespace.get(name) is given and path.is_file():
                return cls(name, path.resolve(), sources_beside(path), given)
        name = (
            given.name.replace("-", "_")
            if isinstance(given, Problem)
            else getattr(given, "__name__", "variant")
        )
        return cls(name, value=given)

    @classmethod
    def from_file(cls, file: Path, name: str) -> Code:
        return cls(name, file.resolve(), sources_beside(file))

    def __reduce__(self) -> tuple[Any, ...]:
        """The value travels apart, in a `UsersParcel`."""
        return Code, (self.name, self.file, self.sources)

    def __str__(self) -> str:
        return f"{self.file.name}:{self.name}" if self.file else self.name

    def as_argument(self) -> str:
        """How Python source refers to it."""
        if self.file:
            return repr(f"{path_from(os.curdir, self.file)}:{self.name}")
        return self.name.replace("<lambda>", "your_function")

    def is_on_disk(self) -> bool:
        """Whether its files are there, as they were."""
        with suppress(InputError):
            return self.file is not None and sources_beside(self.file) == self.sources
        return False

    def is_in_a_file_of_the_users(self) -> bool:
        """A case could also name a library's script, or a data file that came with it."""
        return bool(self.file and self.file.suffix == ".py" and self.file.is_file() and is_users(self.file))

    def is_defined_by_its_file(self) -> bool:
        """As far as reading shows. A case could name any script, which would run as it is imported."""
        source = self.sources.get(self.file.name, "") if self.file else ""
        return self.name in names_defined_in(source)

    def to_json(self, directory: str) -> dict[str, Any]:
        file = self.file and path_from(directory, self.file)
        return {"name": self.name, "file": file, "sources": dict(self.sources)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], directory: Path) -> Code:
        file = None if stored["file"] is None else (directory.resolve() / stored["file"]).resolve()
        sources = dict(stored["sources"])
        for path, source in sources.items():
            if Path(path).is_absolute() or ".." in Path(path).parts or not isinstance(source, str):
                raise InputError(f"{path!r} is no source file beside the variant")
        if file and file.name not in sources:
            raise InputError(f"the source of {file.name} is missing")
        return cls(str(stored["name"]), file, sources)


def _homes(given: Step | Problem) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Where it may be defined: each a name and a module's globals."""
    if isinstance(given, Problem):
        likeliest = [getattr(function, "__globals__", {}) for function in (given.check, given.program)]
        others = [vars(module) for module in sys.modules.copy().values() if is_users_module(module)]
        for namespace in (*likeliest, *others):
            yield from ((name, namespace) for name, value in list(namespace.items()) if value is given)
    elif inspect.isfunction(given):
        yield given.__name__, given.__globals__
