"""What programs can rely on: names, parameters, flags and JSON keys."""

import importlib
import inspect
from dataclasses import fields, is_dataclass

import typer

from nodecap.cli import app

PACKAGES = "reference", "invariants", "proofs_checks"
PLAIN = type(None), bool, int, float, str


def parameters(function):
    """Each as `name`, `name=default` or `name=…`; those after `*` are keywords."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return []
    described = []
    for name, parameter in signature.parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in described:
            described.append("*")
        if parameter.kind is parameter.VAR_KEYWORD:
            name = "**"  # No caller writes its name.
        if parameter.default is not parameter.empty:
            name += f"={parameter.default!r}" if type(parameter.default) in PLAIN else "=…"
        described.append(name)
    return described


def _described(name, value):
    is_ours = getattr(value, "__module__", "").partition(".")[0] in ("nodecap", *PACKAGES)
    yield name, parameters(value) if is_ours and (inspect.isroutine(value) or inspect.isclass(value)) else []
    if is_ours and inspect.isclass(value):
        inherited = {member for base in (tuple, Exception) if issubclass(value, base) for member in dir(base)}
        members = {*dir(value), *(field.name for field in (fields(value) if is_dataclass(value) else ()))}
        for member in sorted(members - inherited):
            if not member.startswith("_"):
                method = getattr(value, member, None)
                yield f"{name}.{member}", parameters(method) if inspect.isroutine(method) else []


def resolved(key):
    """The parameters of a name today, wherever it is defined now. None if it is gone."""
    module, _, path = key.partition(":")
    name = path.partition(".")[0]
    return dict(_described(f"{module}:{name}", getattr(importlib.import_module(module), name))).get(key)


def flags():
    """For each command, its arguments in order and its options, with their defaults."""
    return {
        name: {
            f"argument {place}" if parameter.param_type_name == "argument" else option: (
                "required" if parameter.required else parameter.default
            )
            for place, parameter in enumerate(command.params)
            for option in parameter.opts
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def keys(value, path=""):
    """The paths of all keys in a JSON value. Keys that are data, such as labels, are left out."""
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    if not isinstance(value, dict) or path.endswith(("answer", "details", "sizes", "families", "closest")):
        return set()
    return {key for name, item in value.items() for key in (f"{path}.{name}", *keys(item, f"{path}.{name}"))}
