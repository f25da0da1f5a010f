"""The functions that a caller gave as objects, on their way to the process that runs them."""

from collections.abc import Mapping, Sequence
from typing import Any

import psutil

from nodecap.errors import InputError
from nodecap.files.text import note
from nodecap.fuzzing.code import Code
from nodecap.parallel.parcel import CannotTravel, Parcel
from nodecap.steps import Step


class Given:
    """All travel in one parcel, so that they still share what they share here.

    If they hold something that cannot be pickled, this cannot be either, and `start` then forks the caller.
    `obstacle` says what it is, and `lost_threads` whether such a copy lacks threads that the caller has.
    """

    def __init__(self, codes: Sequence[Code]) -> None:
        given = {place: code for place, code in enumerate(codes) if code.function}
        functions = {place: code.function for place, code in given.items() if code.function}
        self._names = ", ".join(map(str, given.values()))
        self._have_files = all(code.file for code in given.values())
        self._held: Parcel[Mapping[int, Step]] | Mapping[int, Step] = {}
        self.obstacle: str | None = None
        self.lost_threads = False
        try:
            self._held = Parcel(functions) if functions else {}
        except CannotTravel as error:
            has_threads = psutil.Process().num_threads() > 1
            if has_threads and all(map(_can_be_loaded_from_its_file, given.values())):
                note(self._names, f"{error}, so it runs as its file defines it")
            else:
                self._held, self.obstacle, self.lost_threads = functions, str(error), has_threads

    def __getstate__(self) -> dict[str, Any]:
        if self.obstacle:
            raise CannotTravel(self.obstacle)
        return vars(self)

    def functions(self) -> Mapping[int, Step]:
        """By their places among the codes. Those that are missing must be loaded from their files."""
        try:
            return self._held.open() if isinstance(self._held, Parcel) else self._held
        except (Exception, SystemExit) as error:
            if self._have_files and isinstance(error, ModuleNotFoundError):
                return {}  # A cluster has the file, but not the package around it.
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"{self._names} cannot be loaded in another process: {cause}") from None


def _can_be_loaded_from_its_file(code: Code) -> bool:
    """A script with no guard would start its campaign again."""
    if code.file is None:
        return False
    return code.function.__module__ != "__main__" or "__main__" in code.sources[code.file.name]
