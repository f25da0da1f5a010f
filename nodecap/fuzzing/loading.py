"""Turns a user's `Code` into functions, with probes in its branches."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

from nodecap.errors import InputError
from nodecap.fuzzing import branches
from nodecap.fuzzing.code import Code
from nodecap.steps import Step

# A file that starts a campaign when it is loaded would start one in every worker.
loading = ContextVar("loading", default=False)


@dataclass
class Loaded:
    """Functions in the order of their `Code`, and the sets that the probes in their files fill."""

    functions: list[Step] = field(default_factory=list)
    reachable: set[str] = field(default_factory=set)
    reached: set[str] = field(default_factory=set)


@contextmanager
def load(codes: Iterable[Code]) -> Iterator[Loaded]:
    """Functions from one file share its module. Afterwards no trace of the files stays in this process."""
    loaded = Loaded()
    modules: dict[Path, ModuleType] = {}
    with ExitStack() as stack:
        for code in codes:
            function = code.function
            if function is None:
                if code.file is None:
                    raise InputError(
                        f"{code} has no file of its own, so it cannot be loaded; give FILE.py:NAME"
                    )
                if code.file not in modules:
                    modules[code.file] = stack.enter_context(_module(code, code.file, loaded))
                function = getattr(modules[code.file], code.name, None)
            if not callable(function):
                raise InputError(f"{code.file} has no function {code.name!r}")
            loaded.functions.append(function)
        yield loaded


@contextmanager
def _module(code: Code, file: Path, loaded: Loaded) -> Iterator[ModuleType]:
    with ExitStack() as stack:
        if not code.is_on_disk():
            file = Path(stack.enter_context(TemporaryDirectory(prefix="nodecap-"))) / file.name
            for path, source in code.sources.items():
                (file.parent / path).parent.mkdir(parents=True, exist_ok=True)
                (file.parent / path).write_text(source, encoding="utf-8")
        module = ModuleType(f"nodecap_variant_{file.stem}")
        siblings = {Path(path).parts[0].removesuffix(".py") for path in code.sources if path != file.name}
        stack.enter_context(_importable(file.parent, {module.__name__, *siblings}))
        sys.modules[module.__name__] = module
        module.__file__ = str(file)
        vars(module).update({branches.REACHABLE: loaded.reachable, branches.REACHED: loaded.reached})
        token = loading.set(True)
        try:
            with redirect_stdout(sys.stderr):
                exec(
                    branches.compile_with_probes(code.sources[file.name], str(file), file.name), vars(module)
                )
        except (Exception, SystemExit) as error:
            raise InputError(f"{code.file} cannot be loaded: {type(error).__name__}: {error}") from None
        finally:
            loading.reset(token)
        yield module


@contextmanager
def _importable(directory: Path, names: set[str]) -> Iterator[None]:
    def take_out() -> dict[str, ModuleType]:
        return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in names}

    before = take_out()
    sys.path.insert(0, str(directory))
    try:
        yield
    finally:
        sys.path.remove(str(directory))
        take_out()
        sys.modules.update(before)
