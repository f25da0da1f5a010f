"""Puts the solver's queries into the user's folder."""

from pathlib import Path

from nodecap.files.output import FileKind, FilePath, copy_whole, is_ours, require_a_place_for

QUERY = FileKind("a query", rb"\A\(set-logic \w+\)\n")

# The names of the obligations of `verify`.
OBLIGATIONS = "[0-9][0-9][0-9]*-*.proof.smt2"


def put_in_place(drafts: Path, folder: FilePath, outdated: str | None = None) -> None:
    """Each of the files in `drafts` appears whole. Our earlier ones whose names fit `outdated` go."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    places = {draft: Path(folder, draft.name) for draft in sorted(drafts.iterdir())}
    for place in places.values():
        require_a_place_for(place, QUERY)
    for earlier in Path(folder).glob(outdated) if outdated else ():
        if earlier.is_file() and is_ours(earlier, QUERY):
            earlier.unlink()
    for draft, place in places.items():
        copy_whole(draft, place, QUERY)
