"""Every constant that the paper hides in an O(·)."""

import math
from collections.abc import Collection
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import wraps
from typing import Any, Literal, TypeVar, get_args, get_origin

from reference.model.errors import InputError
from reference.model.graph import log_n

# Every node holds its palette as a list, so a huge ε would only exhaust the memory.
MAX_EPSILON = 100

_MAY_ONLY_GROW = (
    "capacity_factor",
    "congestion_factor",
    "primitive_rounds_factor",
    "mst_rounds_factor",
    "orientation_rounds_factor",
    "application_rounds_factor",
)
_IDENTIFICATION = (
    "identification_constant",
    "first_step_hashes",
    "first_step_trials",
    "second_step_hashes",
    "second_step_trials",
)


Kind = TypeVar("Kind")


def _noting_the_keywords(kind: type[Kind]) -> type[Kind]:
    """A problem may have its own defaults, and a constant that is set to ours must override those too."""
    initialise = kind.__init__

    @wraps(initialise)
    def noting(self: Any, *values: Any, **keywords: Any) -> None:
        initialise(self, *values, **keywords)
        vars(self)["_keywords"] = tuple(keywords)

    kind.__init__ = noting  # type: ignore[method-assign]
    return kind


@_noting_the_keywords
@dataclass(frozen=True)
class Parameters:
    """The constants of a run, where λ = max(1, ⌈log₂ n⌉). `None` stands for the formula of a method below.

    Args:
        capacity_factor: A node may send, and may receive, this many times λ messages in a round.
        message_bits_factor, message_bits_extra: A message may have factor · λ + extra bits.
        overflow: If a node is sent too much, "stop" ends the run and "drop" loses a random excess.
        round_budget: The most rounds. By default a million, or twice the problem's bound if that is more.
        hash_family: "pseudorandom", or "polynomial": Section 2.2's, whose coefficients cost rounds to send.
        sketch_trials, packed_trials: How many bits the MST's sketch has, and whether they travel together.
        identification_constant: The paper's c > 6, from which the next four follow by default.
        first_step_hashes, first_step_trials: s and q of the orientation's first `identify`.
        second_step_hashes, second_step_trials: Those of its second, for nodes that the first has failed.
        epsilon: The colouring's ε. A larger one allows more colours.
        congestion_factor: It scales the bound on the multicast trees that meet in one place.
        primitive_rounds_factor, mst_rounds_factor, orientation_rounds_factor: They scale bounds on rounds.
        application_rounds_factor: So does this, for what the other four add to the orientation.
        weights: What `node.weight` gives: "ranks" from 1, or the "values", as for your own `Problem`.
        local_links: What an edge carries in a round: "none", a message with "congest", or any with "local".
        knowledge: Whom a node may write to: "all", or with "contacts" only the nodes that it knows.

    >>> nodecap.Parameters(capacity_factor=2).capacity(1024)
    20
    """

    capacity_factor: int = 8
    message_bits_factor: int = 16
    message_bits_extra: int = 96
    overflow: Literal["stop", "drop"] = "stop"
    round_budget: int | None = None
    hash_family: Literal["pseudorandom", "polynomial"] = "pseudorandom"

    sketch_trials: int | None = None
    packed_trials: bool = True
    identification_constant: int = 7
    first_step_hashes: int | None = None
    first_step_trials: int | None = None
    second_step_hashes: int | None = None
    second_step_trials: int | None = None
    epsilon: float = 0.5

    # The constants of the bounds that runs are held to. They count the code's steps, and are not proved.
    congestion_factor: int = 4  # Up to 2L/n trees are expected on a butterfly node.
    primitive_rounds_factor: int = 16  # An idle multi-aggregation crosses the butterfly ten times.
    mst_rounds_factor: int = 128  # 2.41 phases a halving, 4λ search steps, and 13λ rounds each.
    orientation_rounds_factor: int = 400  # The first identification takes 4ec·d* < 305a rounds a phase.
    application_rounds_factor: int = 48  # About 22λ rounds a phase, and two phases a halving.

    weights: Literal["ranks", "values", None] = None  # None leaves it to the problem.
    local_links: Literal["none", "congest", "local"] = "none"
    knowledge: Literal["all", "contacts"] = "all"

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if get_origin(field.type) is Literal:
                valid, wanted = value in get_args(field.type), " or ".join(filter(None, get_args(field.type)))
            elif field.type is bool:
                valid, wanted = type(value) is bool, "true or false"
            elif field.type is float:
                valid, wanted = (
                    type(value) in (int, float) and 0 < value <= MAX_EPSILON,
                    f"above 0 and at most {MAX_EPSILON}",
                )
            else:
                least = 0 if field.name == "message_bits_extra" else 1
                valid = (type(value) is int and least <= value < 2**64) or (
                    value is None and field.default is None
                )
                wanted = f"a whole number from {least} to 2^64 - 1"
            if not valid:
                raise InputError(f"parameter {field.name} must be {wanted}, not {value!r:.40}")

    def changed(self, also: Collection[str] = ()) -> dict[str, Any]:
        """The fields that differ from their defaults, and `also` these."""
        values = {field.name: (getattr(self, field.name), field.default) for field in fields(self)}
        return {name: value for name, (value, default) in values.items() if value != default or name in also}

    def given(self) -> dict[str, Any]:
        """The fields that were set, even if to their defaults."""
        return self.changed(also=vars(self).get("_keywords", ()))

    def keeps_guarantees(self) -> bool:
        """Whether what the paper claims with high probability can be expected with these constants."""
        for name, value in self.changed().items():
            if name in _MAY_ONLY_GROW and value < getattr(Parameters, name):
                return False
            # Other identification constants change the rounds in ways that the bounds do not follow.
            if name in _IDENTIFICATION:
                return False
        return True

    def capacity(self, n: int) -> int:
        """How many messages a node may send, and may receive, in one round."""
        return self.capacity_factor * log_n(n)

    def message_bits(self, n: int) -> int:
        """The size of the largest message."""
        return self.message_bits_factor * log_n(n) + self.message_bits_extra

    def parity_trials(self, n: int) -> int:
        """The bits of a sketch. The 36 keeps all of a run's tests together below 10⁻⁹."""
        return self.sketch_trials or 2 * log_n(n) + 36

    def first_step(self, n: int, degree_bound: int) -> tuple[int, int]:
        """(s, q) = (c, 4ec·d*·log n), for the first identification of Section 4.2."""
        c = self.identification_constant
        buckets = math.ceil(4 * math.e * c * degree_bound * log_n(n))
        return self.first_step_hashes or c, self.first_step_trials or buckets

    def second_step(self, n: int) -> tuple[int, int]:
        """(s, q) = (c·log n, 4ec·log² n), for the second identification of Section 4.2."""
        c = self.identification_constant
        buckets = math.ceil(4 * math.e * c * log_n(n) ** 2)
        return self.second_step_hashes or c * log_n(n), self.second_step_trials or buckets

    def palette_size(self, degree_bound: int) -> int:
        """max(1, ⌈2(1+ε)â⌉), in exact arithmetic so that ε = 0.1 rounds as written."""
        return max(1, math.ceil(2 * (1 + Fraction(str(self.epsilon))) * degree_bound))
