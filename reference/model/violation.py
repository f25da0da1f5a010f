"""The one exception by which a run reports that something does not hold."""

from collections.abc import Iterable, Mapping

from reference.model.words import shortened


class Violation(Exception):
    """The `check` of this name failed. `simulate` raises it, and the results of `solve` and `check` have it.

    `reason` is a sentence, `nodes` are the ids concerned, `round` is None if it belongs to none, and
    `evidence` has further facts by name.

    >>> violation = nodecap.check("mis", nx.path_graph(3), [0]).violation
    >>> violation.check, violation.reason, violation.nodes
    ('mis.maximal', 'node 2 could join the set', (2,))
    """

    def __init__(
        self,
        check: str,
        reason: str,
        nodes: Iterable[int] = (),
        round: int | None = None,
        evidence: Mapping[str, object] | None = None,
    ) -> None:
        self.check = check
        self.reason = shortened(str(reason))
        self.nodes = tuple(nodes)
        self.round = round
        self.evidence = dict(evidence or {})
        super().__init__(check, self.reason, self.nodes, round, self.evidence)

    def __str__(self) -> str:
        when = "" if self.round is None else f" in round {self.round}"
        return f"{self.check}{when}: {self.reason}"
