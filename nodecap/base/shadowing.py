"""Imported first. Our packages have common names, and anything else of the same name would hide one."""

import sys
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path

PACKAGES = "reference", "invariants", "proofs_checks"


def _own(name: str) -> Path:
    return Path(__file__).resolve().parents[2] / name / "__init__.py"


def complaint(name: str, found: Path) -> str | None:
    """What to tell the user, unless `found` is our own package."""
    if found.resolve() == _own(name):
        return None
    if not {"site-packages", "dist-packages"}.isdisjoint(found.parts):
        cause = f"another distribution has taken the name of nodecap's own package {name!r}"
        return f"{cause}, with {found}; give nodecap an environment of its own"
    return f"{found} hides nodecap's own package {name!r}; rename it, or work in another directory"


def _import_our_own(name: str) -> None:
    spec = spec_from_file_location(name, _own(name))
    if spec and spec.loader:
        sys.modules[name] = module = module_from_spec(spec)
        spec.loader.exec_module(module)


def _refuse_to_be_hidden() -> None:
    for name in PACKAGES:
        spec = None if getattr(sys.modules.get(name), "__spec__", True) is None else find_spec(name)
        if spec and not spec.origin:
            # A plain folder is no package, but Python finds it before one that is installed as editable.
            _import_our_own(name)
        elif spec and spec.origin and (message := complaint(name, Path(spec.origin))):
            if "nodecap" in (Path(word).name for word in sys.orig_argv[:3]):
                print(f"nodecap: {message}", file=sys.stderr)
                sys.exit(2)
            raise ImportError(message)


_refuse_to_be_hidden()
