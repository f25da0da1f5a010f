"""Numbers that stand for many. With them, `verify` tries a program on all values of its inputs and coins."""

from abc import ABC, abstractmethod
from typing import Any, cast


class Unknown(ABC):
    """It acts as an int, and notes each question that code asks of it. The model takes it for an int."""

    __slots__ = ()

    @property
    @abstractmethod
    def widest(self) -> int:
        """A number that has as many bits as any that it stands for."""

    @abstractmethod
    def size_of(self, payload: tuple[int, ...], limit: int) -> int:
        """The bits of a message that holds it. The only question is whether they exceed the limit."""

    @abstractmethod
    def as_an_id(self, n: int) -> int:
        """A plain int. Each id is a case of its own, and all other numbers together are one."""


def is_a_word(value: object) -> bool:
    """Whether a message may hold it."""
    return type(value) is int or type(value) is bool or isinstance(value, Unknown)


def pinned(number: Any) -> Any:
    """A plain int for an unknown that names a node or a group. Each of its values is then a case."""
    return number if type(number) is int or not isinstance(number, Unknown) else int(cast(Any, number))


def as_int(number: Any) -> Any:
    """Python's own int for one of any kind. An unknown stays, as `int` would leave it only one value."""
    return number if isinstance(number, Unknown) else int(number)
