"""The one graph in a zip or tar file. Nothing is written to disk."""

import bz2
import copy
import io
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Mapping
from functools import partial
from itertools import islice
from typing import IO

from nodecap.base.errors import InputError
from nodecap.base.text import note
from nodecap.files.limits import MAX_MEMBERS
from nodecap.files.text import read_bytes, require_a_size_within_the_limit

# What collections put beside a graph.
ASIDE = re.compile(r"(^|/)(__MACOSX/|\.[^./]|(readme|licen[cs]e|meta)\b[^/]*$)", re.IGNORECASE)
OF_NODES = re.compile(
    r"(?!.*edge)(.*[\W_])?(nodes?|vertices|labels|attributes|metadata)(list)?\.\w+", re.IGNORECASE
)

ZIP_ENTRY = b"PK\x01\x02"  # Each entry of a zip's directory begins so.

# By name, the size that the archive claims and a function that opens the member.
Members = Mapping[str, tuple[int, Callable[[], IO[bytes] | None]]]


def graph_in(
    archive: bytearray, name: str, graphs_among: Callable[[list[str]], list[str]]
) -> tuple[str, bytearray]:
    """The member's name, and its bytes."""
    try:
        members = _members(archive, name)
        if "[Content_Types].xml" in members or "mimetype" in members:
            raise InputError(f"{name}: a workbook; save the sheet as CSV")
        candidates = [member for member in members if not ASIDE.search(member)]
        candidates = [m for m in candidates if not OF_NODES.fullmatch(m)] or candidates
        candidates = graphs_among(candidates) or candidates
        if len(candidates) != 1:
            listed = f"{', '.join(candidates) or 'no file'!r:.120}"
            raise InputError(f"{name}: an archive must hold one graph, but this holds {listed}; unpack it")
        [member] = candidates
        if len(members) > 1:
            others = ", ".join(other for other in members if other != member)
            note(name, f"took {member} from the archive, and not {others:.120}")
        size, opened = members[member]
        require_a_size_within_the_limit(f"{name}: {member}", size)
        return member, read_bytes(f"{name}: {member}", opened())
    except (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{name}: an archive or a workbook that cannot be read ({error})") from None


def _members(archive: bytearray, name: str) -> Members:
    too_many = InputError(f"{name}: an archive with more than the limit of {MAX_MEMBERS:,} members")
    file = io.BytesIO(archive)
    if zipfile.is_zipfile(file):
        if archive.count(ZIP_ENTRY) > MAX_MEMBERS:
            raise too_many
        zipped = zipfile.ZipFile(file)
        files = [entry for entry in zipped.infolist() if not entry.is_dir()]
        return {entry.filename: (entry.file_size, partial(_unzipped, zipped, entry)) for entry in files}
    file.seek(0)
    tarred = tarfile.TarFile(fileobj=file)
    entries = list(islice(tarred, MAX_MEMBERS + 1))
    if len(entries) > MAX_MEMBERS:
        raise too_many
    return {
        entry.name: (entry.size, partial(tarred.extractfile, entry)) for entry in entries if entry.isfile()
    }


def _unzipped(zipped: zipfile.ZipFile, entry: zipfile.ZipInfo) -> IO[bytes]:
    if entry.compress_type != zipfile.ZIP_BZIP2:
        return zipped.open(entry)
    # `zipfile` would unpack gigabytes of bzip2 in one step, whatever size the entry claims. So we take the
    # packed bytes, which have a checksum of their own.
    packed = copy.copy(entry)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, entry.compress_size
    del packed.CRC
    return bz2.open(zipped.open(packed))
