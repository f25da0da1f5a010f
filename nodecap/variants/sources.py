"""Finds the Python files that a user's file imports, by reading it. None of them is run."""

import ast
import sys
import tokenize
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from nodecap.base import shadowing
from nodecap.base.errors import InputError
from nodecap.processes.parcel import is_users


def sources_beside(file: Path) -> dict[str, str]:
    """The file, and all in its folder or below that it imports, by their paths from that folder."""
    found = _reached_from([file], [file.parent], _read)
    return {path.relative_to(file.parent).as_posix(): source for path, source in found.items()}


def sources_on_the_path(files: Iterable[Path]) -> dict[Path, str]:
    """The files, and all of the user's that they import from anywhere on `sys.path`."""

    def read_if_it_is_python(path: Path) -> tuple[str, ast.Module]:
        try:
            return _read(path)
        except InputError:  # Then nothing imports it, or loading would have failed.
            return "", ast.Module([], [])

    folders = (Path(folder).resolve() for folder in sys.path)
    return _reached_from(files, list(filter(is_users, folders)), read_if_it_is_python)


def names_defined_in(source: str) -> set[str]:
    """What its top level defines, assigns or imports by name, inside an `if` or a `try` too."""
    names: set[str] = set()
    pending: list[ast.AST] = [ast.parse(source)]
    for node in pending:
        match node:
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
                names.add(name)
            case ast.Name(name, ast.Store()):
                names.add(name)
            case ast.alias(name, other_name):
                names.add(other_name or name)
            case ast.For(body=body) | ast.With(body=body):  # The `f` of `open(…) as f` defines nothing.
                pending += body
            case ast.Tuple() | ast.List() | ast.stmt() | ast.Module() | ast.ExceptHandler():
                pending += ast.iter_child_nodes(node)
    return names


def _reached_from(
    files: Iterable[Path], folders: Sequence[Path], read: Callable[[Path], tuple[str, ast.Module]]
) -> dict[Path, str]:
    sources: dict[Path, str] = {}
    pending, whole_packages = list(files), set[Path]()
    for path in pending:
        if path not in sources:
            sources[path], tree = read(path)
            for level, name in sorted(set(_imports(tree))):
                if level or name.partition(".")[0] not in ("nodecap", *shadowing.PACKAGES):
                    starts = path.parents[level - 1 : level] if level else folders
                    for start in (start for start in starts if any(map(start.is_relative_to, folders))):
                        pending += _files_of(start, name, whole_packages)
                else:
                    _refuse_a_namesake(pending[0].parent, name.partition(".")[0])
    return sources


def _refuse_a_namesake(folder: Path, package: str) -> None:
    if package in shadowing.PACKAGES and (namesake := folder / f"{package}.py").is_file():
        raise InputError(str(shadowing.complaint(package, namesake)))


def _files_of(folder: Path, module: str, whole_packages: set[Path]) -> Iterator[Path]:
    """A package counts whole. Of a folder with no `__init__.py`, only what is named does."""
    for part in module.split("."):
        if (folder / part / "__init__.py").is_file():
            if folder / part not in whole_packages:
                whole_packages.add(folder / part)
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
