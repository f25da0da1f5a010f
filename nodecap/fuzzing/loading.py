"""Turns a user's `Code` into functions, with probes in the branches of its file."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

from nodecap.errors import InputError
from nodecap.fuzzing import branches
from nodecap.fuzzing.code import Code
from nodecap.fuzzing.given import Given
from nodecap.steps import Step

# A file that starts a campaign when it is loaded would start one in every worker.
loading = ContextVar("loading", default=False)

# From the file that a `Code` names to where its text is now.
Places = Mapping[Path, Path]


@dataclass
class Loaded:
    """Functions in the order of their `Code`, and the sets that the probes in their files fill."""

    functions: list[Step] = field(default_factory=list)
    reachable: set[str] = field(default_factory=set)
    reached: set[str] = field(default_factory=set)


@contextmanager
def on_disk(codes: Iterable[Code]) -> Iterator[Places]:
    """Files that have changed or are on another machine are written out for the while."""
    places = {}
    with ExitStack() as stack:
        for code in codes:
            if code.file and code.file not in places:
                places[code.file] = code.file
                if not code.is_on_disk():
                    directory = Path(stack.enter_context(TemporaryDirectory(prefix="nodecap-")))
                    places[code.file] = directory / code.file.name
                    for path, source in code.sources.items():
                        (directory / path).parent.mkdir(parents=True, exist_ok=True)
                        (directory / path).write_text(source, encoding="utf-8")
        yield places


def load(codes: Sequence[Code], given: Given, places: Places) -> Loaded:
    """For a process that is thrown away afterwards. Functions from one file share its module."""
    loaded = Loaded()
    modules: dict[Path, ModuleType] = {}
    for file in places.values():
        if not (file.parent / "__init__.py").exists():
            sys.path.insert(0, str(file.parent))
    token = loading.set(True)
    functions = given.functions()
    for place, code in enumerate(codes):
        function = functions.get(place)
        if function is None:
            if code.file is None:
                raise InputError(f"{code} has no file of its own, so it cannot be loaded; give FILE.py:NAME")
            if code.file not in modules:
                modules[code.file] = _module(code, places[code.file], loaded)
            function = getattr(modules[code.file], code.name, None)
        if not callable(function):
            raise InputError(f"{code.file} has no function {code.name!r}")
        loaded.functions.append(function)
    loading.reset(token)
    return loaded


def _module(code: Code, file: Path, loaded: Loaded) -> ModuleType:
    # The modules beside it are its own, whatever else has been imported under their names.
    siblings = {Path(path).parts[0].removesuffix(".py") for path in code.sources if path != file.name}
    for name in [name for name in sys.modules if name.partition(".")[0] in siblings]:
        del sys.modules[name]
    sys.path.insert(0, str(file.parent))

    module = sys.modules[f"nodecap_variant_{file.stem}"] = ModuleType(f"nodecap_variant_{file.stem}")
    module.__file__ = str(file)
    vars(module).update({branches.REACHABLE: loaded.reachable, branches.REACHED: loaded.reached})
    try:
        exec(branches.compile_with_probes(code.sources[file.name], str(file), file.name), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{code.file} cannot be loaded: {type(error).__name__}: {error}") from None
    return module
