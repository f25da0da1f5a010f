"""The exception for input that cannot be used."""

from reference.model.words import shortened


class InputError(ValueError):
    """Bad input. The message is one line that names the cause.

    Example:
        >>> try:
        ...     nodecap.info([(0, 1)])
        ... except nodecap.InputError as error:
        ...     print(error)
        expected a networkx graph, not list; see read_graph
    """

    def __str__(self) -> str:
        return shortened(super().__str__())

    def __repr__(self) -> str:
        return shortened(super().__repr__())
