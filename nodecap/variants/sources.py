"""Finds the Python files that a user's file imports, by reading it. None of them is run."""

import ast
import sys
import tokenize
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from nodecap.base import shadowing
from nodecap.base.errors import InputError
from nodecap.processes.parcel import is_users


def sources_beside(file: Path) -> dict[str, str]:
    """The file, and all in its folder or below that it imports, by their paths from that folder."""
    found = _reached_from([file], [file.parent])
    return {path.relative_to(file.parent).as_posix(): source for path, source in found.items()}


def sources_on_the_path(files: Iterable[Path]) -> dict[Path, str]:
    """The files, and all of the user's that they import from anywhere on `sys.path`."""
    folders = (Path(folder).resolve() for folder in sys.path)
    return _reached_from(files, [folder for folder in folders if is_users(folder)])


def _reached_from(files: Iterable[Path], folders: Sequence[Path]) -> dict[Path, str]:
    sources: dict[Path, str] = {}
    pending = list(files)
    for path in pending:
        if path not in sources:
            sources[path], tree = _read(path)
            imports = sorted(_imports(tree))
            for name in (name for level, name in imports if not level and name in shadowing.PACKAGES):
                if (namesake := pending[0].parent / f"{name}.py").is_file():
                    raise InputError(str(shadowing.complaint(name, namesake)))
            pending += [
                file
                for level, name in imports
                if level or name.partition(".")[0] not in ("nodecap", *shadowing.PACKAGES)
                for start in (path.parents[level - 1 : level] if level else folders)
                if any(map(start.is_relative_to, folders))
                for file in _files_of(start, name)
            ]
    return sources


def _files_of(folder: Path, module: str) -> Iterator[Path]:
    """A package counts whole. Of a folder with no `__init__.py`, only what is named does."""
    for part in module.split("."):
        if (folder / part / "__init__.py").is_file():
            yield from sorted((folder / part).rglob("*.py"))
            return
        if (folder / f"{part}.py").is_file():
            yield folder / f"{part}.py"
            return
        folder = folder / part


def _imports(tree: ast.Module) -> Iterator[tuple[int, str]]:
    """Each name that may be a module's, after the number of dots that it begins with."""
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from ((0, alias.name) for alias in names)
            case ast.ImportFrom(module, names, level):
                yield level, module or "__init__"
                yield from ((level, ".".join(filter(None, (module, alias.name)))) for alias in names)
            case ast.Call(ast.Name(called) | ast.Attribute(_, called), [ast.Constant(str(name)), *_]):
                if called in ("import_module", "__import__") and all(map(str.isidentifier, name.split("."))):
                    yield 0, name


def _read(path: Path) -> tuple[str, ast.Module]:
    try:
        with tokenize.open(path) as stream:
            source = stream.read()
        return source, ast.parse(source)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno or 1}: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"{path}: not Python source: {error}") from None
