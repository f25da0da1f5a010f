"""The one graph in a zip or tar file. Nothing is written to disk."""

import io
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import PurePosixPath
from typing import IO

from nodecap.base.errors import InputError
from nodecap.base.text import note
from nodecap.files.text import read_bytes

# What collections put beside a graph.
ASIDE = re.compile(r"(^|/)(__MACOSX/|\.[^./]|(readme|licen[cs]e|meta)\b[^/]*$)", re.IGNORECASE)
OF_NODES = re.compile(
    r"(?!.*edge)(.*[\W_])?(nodes?|vertices|labels|attributes|metadata)(list)?\.\w+", re.IGNORECASE
)

Members = Mapping[str, Callable[[], IO[bytes] | None]]


def graph_in(
    archive: bytearray, name: str, is_named_as_a_graph: Callable[[str], bool]
) -> tuple[str, bytearray]:
    """The member's name, and its bytes."""
    try:
        members = _members(io.BytesIO(archive))
        if "[Content_Types].xml" in members or "mimetype" in members:
            raise InputError(f"{name}: a workbook; save the sheet as CSV")
        candidates = [member for member in members if not ASIDE.search(member)]
        candidates = [m for m in candidates if not OF_NODES.fullmatch(m)] or candidates
        candidates = [m for m in candidates if is_named_as_a_graph(PurePosixPath(m).name)] or candidates
        if len(candidates) != 1:
            listed = f"{', '.join(candidates) or 'no file'!r:.120}"
            raise InputError(f"{name}: an archive must hold one graph, but this holds {listed}; unpack it")
        [member] = candidates
        if len(members) > 1:
            others = ", ".join(other for other in members if other != member)
            note(name, f"took {member} from the archive, and not {others:.120}")
        return member, read_bytes(f"{name}: {member}", members[member]())
    except (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{name}: an archive or a workbook that cannot be read ({error})") from None


def _members(file: io.BytesIO) -> Members:
    if zipfile.is_zipfile(file):
        zipped = zipfile.ZipFile(file)
        return {
            entry.filename: partial(zipped.open, entry) for entry in zipped.infolist() if not entry.is_dir()
        }
    file.seek(0)
    tarred = tarfile.TarFile(fileobj=file)
    return {entry.name: partial(tarred.extractfile, entry) for entry in tarred if entry.isfile()}
