"""What a bound on the rounds may depend on."""

from dataclasses import dataclass

from invariants.instance import Instance


@dataclass(frozen=True)
class Figures:
    """The figures of a graph, each worked out only if it is asked for."""

    instance: Instance

    @property
    def n(self) -> int:
        return self.instance.n

    @property
    def log_n(self) -> int:
        return self.instance.log_n

    @property
    def m(self) -> int:
        return len(self.instance.graph.edges)

    @property
    def arboricity(self) -> int:
        """Exact, and at least 1, as in the paper's bounds."""
        return max(1, self.instance.arboricity)

    @property
    def max_degree(self) -> int:
        return max(map(len, self.instance.graph.adjacency), default=0)

    @property
    def depth(self) -> int:
        """The greatest distance from the source, which is id 0 unless another is given."""
        return self.instance.depth
