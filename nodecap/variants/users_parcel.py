"""The functions and problems that a caller gave as objects, on their way to the process that runs them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from types import CodeType
from typing import Any

from nodecap.base.text import note
from nodecap.problems.problem import Problem
from nodecap.processes.parcel import CannotTravel, Parcel, pickled, restore
from nodecap.processes.patches import named_in_libraries
from nodecap.processes.starting import is_alone
from nodecap.variants.code import Code
from nodecap.variants.inspecting import functions_of, parts_of


class UsersParcel:
    """All travel in one parcel, so that they still share what they share here.

    If they hold something that cannot be pickled, this cannot be either, and `start` then forks the caller.
    `obstacle` says what it is, and `lost_threads` whether such a copy lacks threads that the caller has.
    """

    def __init__(self, codes: Sequence[Code], obstacle: str | None = None) -> None:
        given = {place: code for place, code in enumerate(codes) if code.value}
        values = {place: _for_the_road(code.value) for place, code in given.items()}
        self._names = ", ".join(map(str, given.values()))
        self._have_files = all(code.file for code in given.values())
        self.packed: Parcel[Mapping[int, Any]] | Mapping[int, Any] = {}
        self.obstacle: str | None = None
        self.lost_threads = False
        self._of_libraries = _used_of_libraries(functions_of(values.values()))
        if obstacle:
            self.packed, self.obstacle, self.lost_threads = values, obstacle, not is_alone()
            return
        try:
            self.packed = Parcel(values) if values else {}
        except CannotTravel as error:
            has_threads = not is_alone()
            if has_threads and all(map(_can_be_loaded_from_its_file, given.values())):
                note(self._names, f"{error}, so it runs as its file defines it")
            else:
                self.packed, self.obstacle, self.lost_threads = values, str(error), has_threads

    def __getstate__(self) -> dict[str, Any]:
        if self.obstacle:
            raise CannotTravel(self.obstacle)
        return vars(self)

    def values(self) -> Mapping[int, Any]:
        """By their places among the codes. Those that are missing must be loaded from their files."""
        try:
            for (module, name), data in self._of_libraries.items():
                restore(import_module(module), name, data)
            return self.packed.open() if isinstance(self.packed, Parcel) else self.packed
        except (Exception, SystemExit) as error:
            if self._have_files and isinstance(error, ModuleNotFoundError):
                return {}  # A cluster has the file, but not the package around it.
            cause = f"{type(error).__name__}: {error}"
            raise CannotTravel(f"{self._names} cannot be loaded in another process: {cause}") from None


def _used_of_libraries(functions: Sequence[object]) -> dict[tuple[str, str], bytes]:
    """Pickled, by module and name."""
    parts, found = list(parts_of(functions)), {}
    names = {name for part in parts if isinstance(part, CodeType) for name in part.co_names}
    for place, value in named_in_libraries(parts, names).items():
        with suppress(CannotTravel):  # It is then the library's own, or else `start` sees the patch.
            found[place] = pickled(value, set())
    return found


def _for_the_road(value: Any) -> Any:
    """Strategies do not pickle reliably, so a problem's is drawn from here, and some of its values travel."""
    return replace(value, inputs=None) if isinstance(value, Problem) else value


def _can_be_loaded_from_its_file(code: Code) -> bool:
    """A script with no guard would start its campaign again."""
    if code.file is None:
        return False
    return (
        getattr(code.value, "program", code.value).__module__ != "__main__"
        or "__main__" in code.sources[code.file.name]
    )
