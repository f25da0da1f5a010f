"""Turns a user's `Code` into functions and problems, with probes in the branches of its file."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from contextvars import ContextVar
from itertools import accumulate, chain
from pathlib import Path
from tempfile import TemporaryDirectory
from traceback import extract_tb
from types import ModuleType
from typing import Any

from nodecap.base.errors import InputError
from nodecap.base.threads import one_at_a_time
from nodecap.processes.parcel import is_users_module
from nodecap.variants.branches import REACHABLE, REACHED, Branches, compile_with_probes
from nodecap.variants.code import Code

# A file that starts a campaign when it is loaded would start one in every worker.
loading = ContextVar("loading", default=False)

# From the file that a `Code` names to where its text is now.
Places = Mapping[Path, Path]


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


def refuse_while_loading() -> None:
    if loading.get():
        raise InputError(
            'it starts a campaign when it is loaded; put that under `if __name__ == "__main__":`'
        )


@contextmanager
def imports_restored(places: Places) -> Iterator[None]:
    """Afterwards no trace of the files stays in this process, so the next load sees them as they are then."""
    if not places:
        yield
        return
    with one_at_a_time():
        path, modules = sys.path[:], dict(sys.modules)
        try:
            yield
        finally:
            sys.path[:] = path
            # `copy` allocates nothing on its way, so no collection can start and import a module meanwhile.
            own = [name for name, module in sys.modules.copy().items() if is_users_module(module)]
            for name in {*own, *chain.from_iterable(map(_packages_around, own))}.difference(modules):
                sys.modules.pop(name, None)
            sys.modules.update(modules)


def _packages_around(name: str) -> list[str]:
    """A folder with no `__init__.py` has no file to show whose it is, yet holds on to the modules in it."""
    packages = accumulate(name.split(".")[:-1], "{}.{}".format)
    return [package for package in packages if getattr(sys.modules.get(package), "__file__", None) is None]


def load(
    codes: Sequence[Code], given: Callable[[], Mapping[int, Any]], places: Places, probed: Branches | None
) -> list[Any]:
    """The value of each `Code`. Values from one file share its module, which notes its branches in `probed`.

    `given` has the values that need no file, by their place.
    """
    loaded = []
    modules: dict[Path, ModuleType] = {}
    for file in places.values():
        if not (file.parent / "__init__.py").exists():
            sys.path.insert(0, str(file.parent))
    token = loading.set(True)
    try:
        values = given()
        for place, code in enumerate(codes):
            if place in values:
                loaded.append(values[place])
            elif code.file is None:
                raise InputError(f"{code} has no file of its own, so it cannot be loaded; give FILE.py:NAME")
            else:
                if code.file not in modules:
                    modules[code.file] = _module(code, places[code.file], probed)
                loaded.append(getattr(modules[code.file], code.name, None))
    finally:
        loading.reset(token)
    return loaded


def _module(code: Code, file: Path, probed: Branches | None) -> ModuleType:
    # The modules beside it are its own, whatever else has been imported under their names.
    siblings = {Path(path).parts[0].removesuffix(".py") for path in code.sources if path != file.name}
    for name in [name for name in sys.modules.copy() if name.partition(".")[0] in siblings]:
        del sys.modules[name]
    sys.path.insert(0, str(file.parent))

    module = sys.modules[f"nodecap_variant_{file.stem}"] = ModuleType(f"nodecap_variant_{file.stem}")
    module.__file__ = str(file)
    if probed:
        vars(module).update({REACHABLE: probed.reachable, REACHED: probed.reached})
    try:
        with redirect_stdout(sys.stderr):
            source = code.sources[file.name]
            if probed:
                exec(compile_with_probes(source, str(file), file.name), vars(module))
            else:
                exec(compile(source, str(file), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == str(file)]
        place = f" (line {lines[-1]})" if lines else ""
        raise InputError(f"{code.file} cannot be loaded: {type(error).__name__}: {error}{place}") from None
    return module
