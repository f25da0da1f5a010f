"""How those who call a problem's functions meet whoever limits their time."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar

# Whoever limits the time of a problem's functions sets this. It gets the function's role.
around_each_call: ContextVar[Callable[[str], AbstractContextManager[object]]] = ContextVar(
    "around_each_call", default=nullcontext
)
