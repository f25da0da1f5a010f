"""Progress of long runs, on standard error."""

import sys
from time import monotonic

from reference.model.network import Round


class Progress:
    """An observer. It rewrites one line on a terminal, and adds a line now and then elsewhere."""

    def __init__(self, problem: str) -> None:
        self._problem = problem
        self._terminal = sys.stderr.isatty()
        self._interval = 0.5 if self._terminal else 10.0
        self._started = self._shown = monotonic()

    def __call__(self, round: Round) -> None:
        now = monotonic()
        if now - self._shown >= self._interval:
            self._shown = now
            phase = round.account.phases[0] if round.account.phases else "between phases"
            line = f"{self._problem}: round {round.number:,}, {phase}, {now - self._started:.0f} s"
            sys.stderr.write(f"\r\x1b[K{line}" if self._terminal else f"{line}\n")
            sys.stderr.flush()

    def clear(self) -> None:
        if self._terminal:
            sys.stderr.write("\r\x1b[K")
            sys.stderr.flush()
