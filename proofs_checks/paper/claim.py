"""What an entry of the ledger is, and what checking it can yield."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar, cast

Result = TypeVar("Result")

Depth = Literal["quick", "deep"]

# proved: by a solver, for all sizes. derived: likewise, from listed premises. checked: on all instances up to
# a stated size. measured: on a sample. refuted: by a counterexample. undecided: nothing was shown either way.
Verdict = Literal["proved", "derived", "checked", "measured", "refuted", "undecided"]


@dataclass(frozen=True)
class Outcome:
    """`scope` says exactly what was shown, and `details` holds the figures or the counterexample as JSON.

    `repair` is set only on a refutation of the paper's text whose repaired claim was seen to hold.
    """

    verdict: Verdict
    scope: str
    details: Mapping[str, object] = field(default_factory=dict)
    repair: str | None = None

    @property
    def holds(self) -> bool:
        return self.verdict != "undecided" and (self.verdict != "refuted" or self.repair is not None)


class Refuted(Exception):
    """Raised by a check when something that should hold does not. The message is the counterexample."""


class Undecided(Exception):
    """Raised by a check that could not decide."""


def require(condition: bool, counterexample: str) -> None:
    if not condition:
        raise Refuted(counterexample)


def presuppose(condition: bool, cause: str) -> None:
    """For what a check needs in order to mean anything. Its failure says nothing against the claim."""
    if not condition:
        raise Undecided(cause)


@dataclass(frozen=True)
class Claim:
    """`statement` is in our words, `section` and `label` are the paper's, and `code` is what it is about.

    `paper` marks the one entry that stands for each theorem, lemma and corollary of the paper. `premises` are
    the ids of what it rests on. Claims with one `batch` use the same runs, and are best decided together.
    """

    id: str
    section: str
    statement: str
    code: str
    method: str
    check: Callable[[Depth], Outcome]
    label: str | None = None
    paper: bool = False
    premises: Sequence[str] = ()
    batch: str | None = None


_SHARED: ContextVar[dict[Hashable, Any]] = ContextVar("shared")


@contextmanager
def sharing() -> Iterator[None]:
    """Within this block checks share their work. None outlasts it, as the code under test may change."""
    token = _SHARED.set({})
    try:
        yield
    finally:
        _SHARED.reset(token)


def shared(key: Hashable, work: Callable[[], Result]) -> Result:
    done = _SHARED.get({})
    if key not in done:
        done[key] = work()
    return cast(Result, done[key])
