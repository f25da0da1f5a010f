"""What the gallery says about a bug."""

from dataclasses import dataclass, field
from typing import Any

import nodecap


@dataclass(frozen=True)
class Bug:
    """`checks` are those that may rightly name it, and `options` what `fuzz` must be told."""

    problem: str
    checks: str
    variant: Any = None
    replace: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)

    def hunt(self, **options: Any) -> nodecap.Campaign:
        try:
            return nodecap.fuzz(self.problem, self.variant, replace=self.replace, **self.options, **options)
        except nodecap.FuzzFailure as failure:
            return failure.campaign
