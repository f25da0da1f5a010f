"""Imported first. Our packages have common names, and a user's file of the same name would hide one."""

import sys
from importlib.util import find_spec
from pathlib import Path

PACKAGES = "reference", "invariants", "proofs_checks"


def complaint(name: str, found: Path) -> str | None:
    """What to tell the user, unless `found` is our own package."""
    if found.resolve() == Path(__file__).resolve().parents[2] / name / "__init__.py":
        return None
    return f"{found} hides nodecap's own package {name!r}; rename it, or work in another directory"


def _refuse_to_be_hidden() -> None:
    for name in PACKAGES:
        spec = None if getattr(sys.modules.get(name), "__spec__", True) is None else find_spec(name)
        found = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), None))
        if found and (message := complaint(name, Path(found))):
            if "nodecap" in (Path(word).name for word in sys.orig_argv[:3]):
                print(f"nodecap: {message}", file=sys.stderr)
                sys.exit(2)
            raise ImportError(message)


_refuse_to_be_hidden()
