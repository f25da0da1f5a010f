"""What can be read off a user's functions without running them."""

import builtins
import dis
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from types import CellType, CodeType, FunctionType

from nodecap.problems.problem import Problem
from nodecap.processes.parcel import is_users


def functions_of(given: Iterable[object]) -> list[object]:
    """With each problem's own functions in its place."""
    functions: list[object] = []
    for one in given:
        if isinstance(one, Problem):
            functions += [one.program, one.check, one.rounds, one.twin]
            functions += [*one.invariants.values(), *one.requires.values()]
        else:
            functions.append(one)
    return functions


def parts_of(functions: Iterable[object]) -> Iterator[object]:
    """The user's own among them, their constants, the globals and closures that they use, and so on."""
    seen: dict[int, object] = {}  # The objects are kept, so that no other gets the same id.
    pending: list[tuple[object, dict[str, object]]] = [(function, {}) for function in functions]
    for value, names in pending:
        if id(value) in seen or (isinstance(value, FunctionType) and not _is_the_users(value)):
            continue
        seen[id(value)] = value
        yield value
        parts: list[object] = []
        if isinstance(value, partial):
            parts = [value.func, *value.args, *value.keywords.values()]
        elif isinstance(value, type):
            parts = [member for member in vars(value).values() if isinstance(member, FunctionType)]
        elif isinstance(value, CodeType):
            parts = [*value.co_consts, *map(names.get, value.co_names)]
        elif isinstance(value, FunctionType):
            names = value.__globals__
            cells = [cell.cell_contents for cell in value.__closure__ or () if cell != CellType()]
            parts = [value.__code__, *(value.__defaults__ or ()), *cells]
        pending += ((part, names) for part in parts)


def numbers_in(functions: Iterable[object]) -> frozenset[int]:
    """A bug often sits at a size or a degree beside one of them."""
    parts = list(parts_of(functions))
    parts += [one for part in parts if isinstance(part, tuple | frozenset | set) for one in part]
    # From Python 3.14 on, a small number is in the instruction, and not among the constants.
    instructions = (one for part in parts if isinstance(part, CodeType) for one in dis.get_instructions(part))
    parts += [one.argval for one in instructions if one.opname == "LOAD_SMALL_INT"]
    return frozenset(abs(part) for part in parts if type(part) is int)


def uses_of_is(functions: Iterable[object]) -> Iterator[str]:
    """The names of those that say `is` before what may be a number, and not before None or a class."""
    for function in (part for part in parts_of(functions) if isinstance(part, FunctionType)):
        known, codes = vars(builtins) | function.__globals__, [function.__code__]
        for code in codes:
            codes += (constant for constant in code.co_consts if isinstance(constant, CodeType))
            for before, one in pairwise(dis.get_instructions(code)):
                operand = known.get(before.argval, 0) if before.opname == "LOAD_GLOBAL" else before.argval
                is_fixed = before.opname in ("LOAD_GLOBAL", "LOAD_CONST", "LOAD_COMMON_CONSTANT", "LOAD_ATTR")
                if one.opname == "IS_OP" and (type(operand) is int or not is_fixed):
                    yield function.__name__


def _is_the_users(function: FunctionType) -> bool:
    return is_users(Path(function.__code__.co_filename))
