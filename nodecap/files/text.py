"""The one place where a user's file becomes text."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain
from typing import IO, Any

from nodecap.base.errors import InputError
from nodecap.base.text import note
from nodecap.files.limits import MAX_BYTES, MAX_LINE_BYTES
from nodecap.files.output import FilePath

UNICODE = "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"
# A few labels are not enough to tell one code page from another.
USUAL_ENCODINGS = *UNICODE, "cp1252"
UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
ARCHIVES = re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0|.{257}ustar[\0 ]", re.DOTALL)
CONTROL_CHARACTER = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f]")

# `zipfile` unpacks as many packed bytes as it is asked for, all at once, and LZMA may grow 7,000-fold.
CHUNK_BYTES = 1 << 14
SAMPLE_BYTES = 1 << 12
PIECE_CHARACTERS = 1 << 20


class CutOff(InputError):
    """The file stops in the middle of something."""


@contextmanager
def _opened(name: str, file: IO[bytes] | None = None) -> Iterator[io.BufferedReader]:
    """The file's bytes, unpacked if need be. "-" is standard input."""
    try:
        with ExitStack() as stack:
            source: Any = file or (sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb")))
            stream = source if hasattr(source, "peek") else io.BufferedReader(source)
            for signature, unpack in UNPACKERS.items():
                if re.match(signature, stream.peek(8)):
                    stream = stack.enter_context(unpack(stream))
            yield stream
    except EOFError:
        raise CutOff(f"{name}: the compressed data is cut off") from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or f"the compressed data is damaged ({error})"
        raise InputError(f"{name}: {cause}") from None


def read_bytes(name: str, file: IO[bytes] | None = None) -> bytearray:
    """All of the file of this name, or of an open one, unpacked."""
    if not file and os.path.isfile(name):
        require_a_size_within_the_limit(name, os.path.getsize(name))
    data = bytearray()
    with _opened(name, file) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            data += chunk
            require_a_size_within_the_limit(name, len(data))
    return data


def require_a_size_within_the_limit(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name}: larger than the limit of {MAX_BYTES >> 20} MiB, unpacked")


def copied(name: str, file: IO[str] | IO[bytes]) -> tuple[io.BytesIO, bool]:
    """What a user's open file holds, and whether that came as text, which is now UTF-8."""
    copy, is_text = io.BytesIO(), False
    while chunk := file.read(CHUNK_BYTES):
        is_text = isinstance(chunk, str)
        copy.write(chunk.encode() if isinstance(chunk, str) else chunk)
        require_a_size_within_the_limit(name, copy.tell())
    copy.seek(0)
    return copy, is_text


def start_of(name: str) -> str:
    """Enough of a file to tell what it is."""
    with _opened(name) as stream:
        start = stream.read(CHUNK_BYTES)
    return start.decode(_encoding_of(start, UNICODE), "replace").lstrip("\ufeff")


def read_text(path: FilePath, encoding: str | None = None) -> str:
    return as_text(read_bytes(os.fspath(path)), os.fspath(path), encoding)


def as_text(data: bytearray, name: str, encoding: str | None) -> str:
    """With all line ends made "\\n"."""
    if ARCHIVES.match(data):
        raise InputError(f"{name}: an archive or a workbook; unpack it, or save the sheet as CSV")
    text = _decode(data, name, encoding).lstrip("\ufeff").removesuffix("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := CONTROL_CHARACTER.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{name}, line {line}: the control character {control[0]!r}, so this is not text")
    return text


def _encoding_of(data: bytes | bytearray, candidates: Sequence[str] | None) -> str:
    """chardet takes a tenth of a second to start, so it is shown only what is not UTF-8."""
    start, place = data[:SAMPLE_BYTES], 0
    try:
        if b"\0" not in start:
            data.decode()
            return "utf-8"
    except UnicodeDecodeError as error:
        place = error.start
    import chardet

    sample = start + data[max(SAMPLE_BYTES, place - SAMPLE_BYTES) : place + SAMPLE_BYTES]
    found = chardet.detect(sample, include_encodings=candidates, no_match_encoding="utf-8")
    return found["encoding"] or "utf-8"


def _decode(data: bytearray, name: str, chosen: str | None) -> str:
    # XML may declare any encoding.
    encoding = chosen or _encoding_of(data, None if data.startswith(b"<?xml") else USUAL_ENCODINGS)
    is_a_guess = not chosen and not encoding.lower().startswith("utf")
    if is_a_guess and _is_mostly_utf_8(data):  # A code page would garble the sound letters.
        encoding, is_a_guess = "utf-8", False
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{name}: there is no text encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"not {encoding.upper()} text, or cut off; save it as UTF-8, or give --encoding"
        raise InputError(f"{name}, line {line}: {cause}") from None
    if is_a_guess:
        note(name, f"not UTF-8, so read as {encoding}; --encoding names another code page")
    return text


def _is_mostly_utf_8(data: bytearray) -> bool:
    beyond_ascii = re.sub("[\0-\x7f]+", "", data.decode("utf-8", "replace"))
    return 2 * beyond_ascii.count("\ufffd") <= len(beyond_ascii)


def lines_of(text: str) -> Iterator[str]:
    """As `text.split("\\n")`, but without all the lines in memory at once."""
    return chain.from_iterable(piece.split("\n") for piece in _pieces(text))


def occurrences(pattern: re.Pattern[str], text: str) -> int:
    """How often a pattern matches within the lines, each with a line end before it."""
    return sum(len(pattern.findall(f"\n{piece}")) for piece in _pieces(text))


def _pieces(text: str) -> Iterator[str]:
    start = 0
    while (end := text.find("\n", start + PIECE_CHARACTERS)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def stream_lines(name: str) -> Iterator[str]:
    """The lines with their ends, of a file of any length."""
    with _opened(name) as stream:
        text = io.TextIOWrapper(stream, _encoding_of(stream.peek(SAMPLE_BYTES), UNICODE), errors="replace")
        try:
            while line := text.readline(MAX_LINE_BYTES):
                if len(line) == MAX_LINE_BYTES:
                    raise InputError(f"{name}: a line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB")
                yield line.removeprefix("\ufeff")
        finally:
            text.detach()
