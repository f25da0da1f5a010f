"""Output files. They appear whole or not at all, and replace only an earlier output of their kind."""

import bz2
import errno
import gzip
import io
import lzma
import os
import re
import shutil
import stat
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from threading import get_ident
from typing import IO, Any, NamedTuple, TextIO

from nodecap.base.errors import InputError
from nodecap.base.text import note

FilePath = str | os.PathLike[str]

# By the ending of a name, what packs or unpacks an open file. gzip is told to store no name and no time.
PACKERS: dict[str, Callable[[IO[bytes], str], Any]] = {
    ".gz": lambda file, mode: gzip.GzipFile("", mode, 6, file, mtime=0),
    ".bz2": bz2.open,
    ".xz": lzma.open,
}
OTHER_PACKED_ENDINGS = ".zip", ".zst", ".7z", ".tar", ".tgz", ".lz4", ".lzma"

BYTES_SEARCHED = 8192


class FileKind(NamedTuple):
    """A file that we wrote has the `mark`, a regular expression, near its start or its end."""

    name: str
    mark: bytes


@contextmanager
def whole_binary_file(path: FilePath, kind: FileKind) -> Iterator[IO[bytes]]:
    """Write beside `path` and move into place at the end, so that an older file survives a failure."""
    ending = Path(path).suffix.lower()
    require_a_place_for(path, kind)
    with (
        _drafted(path) as file,
        PACKERS[ending](file, "wb") if ending in PACKERS else nullcontext(file) as out,
    ):
        yield out


@contextmanager
def whole_file(path: FilePath, kind: FileKind) -> Iterator[TextIO]:
    with whole_binary_file(path, kind) as file, io.TextIOWrapper(file, "utf-8", newline="") as text:
        yield text


def require_a_place_for(path: FilePath, kind: FileKind) -> None:
    """Call it before long work, so that a file that cannot be written shows at once."""
    name, target = os.fspath(path), Path(path).resolve()
    if Path(path).suffix.lower() in OTHER_PACKED_ENDINGS:
        raise InputError(f"{name}: nodecap cannot pack a file so; end the name in {', '.join(PACKERS)}")
    if os.path.isdir(path):
        raise InputError(f"{name}: {os.strerror(errno.EISDIR)}")
    if os.path.isfile(path):
        if target.stat().st_size and not is_ours(Path(path), kind):
            cause = f"it is not {kind.name} that nodecap wrote, so nodecap will not overwrite it"
            raise InputError(f"{name}: {cause}; remove it, or give another name")
        if not target.stat().st_mode & stat.S_IWUSR:
            raise InputError(f"{name}: it is read-only, so nodecap will not overwrite it")
    elif not os.path.exists(path) and not os.access(target.parent, os.W_OK):
        raise InputError(f"{name}: {os.strerror(errno.EACCES if target.parent.is_dir() else errno.ENOENT)}")


def is_ours(path: Path, kind: FileKind) -> bool:
    with path.open("rb") as file:
        parts = [file.read(BYTES_SEARCHED)]
        file.seek(max(0, path.stat().st_size - BYTES_SEARCHED))
        parts.append(b"\n" + file.read())  # So that it cannot pass for the start.
        file.seek(0)
        with suppress(KeyError, OSError, EOFError, zlib.error, lzma.LZMAError):  # It is not packed.
            parts.append(PACKERS[path.suffix.lower()](file, "rb").read(BYTES_SEARCHED))
    return any(re.search(kind.mark, part) for part in parts)


@contextmanager
def _drafted(path: FilePath) -> Iterator[IO[bytes]]:
    if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device cannot be replaced.
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name:.100}.{os.getpid()}.{get_ident()}.part")
    try:
        with draft.open("wb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
        draft.replace(target)
    except OSError as error:
        if error.filename in (None, str(draft)):
            error.filename = os.fspath(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def not_at_the_cost_of(finding: object, path: FilePath) -> Iterator[None]:
    """Around the writing of a file. If there is a finding, a full disk must not keep it from the user."""
    try:
        yield
    except OSError as error:
        if not finding:
            raise
        note(os.fspath(path), f"it could not be written: {error.strerror}")


def path_from(directory: FilePath, file: Path) -> str:
    """Relative and with forward slashes, so that it holds on another machine."""
    try:
        return Path(os.path.relpath(file, Path(directory).resolve())).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        return file.as_posix()
