"""Progress of long work, on standard error."""

import sys
from contextlib import redirect_stdout
from time import monotonic

from nodecap.base.text import printable
from reference.model.network import Round
from reference.model.words import shortened


class Progress:
    """Rewrites one line on a terminal, and adds a line now and then elsewhere.

    Meanwhile, what a user's code prints goes to standard error too, so that it cannot spoil the result.
    """

    def __init__(self, title: str) -> None:
        self._title = printable(title)
        self._aside = redirect_stdout(sys.stderr)
        self._terminal = sys.stderr.isatty()
        self._interval = 0.5 if self._terminal else 10.0
        self._started = self._shown = monotonic()

    def __enter__(self) -> "Progress":
        self._aside.__enter__()
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self._aside.__exit__(None, None, None)
        if self._terminal:
            sys.stderr.write("\r\x1b[K")
            sys.stderr.flush()

    def show(self, state: str) -> None:
        now = monotonic()
        if now - self._shown >= self._interval:
            self._shown = now
            line = f"{self._title}: {state}, {now - self._started:.0f} s"
            sys.stderr.write(f"\r\x1b[K{line}" if self._terminal else f"{line}\n")
            sys.stderr.flush()

    def announce(self, finding: str) -> None:
        """At once, and on a line that stays."""
        sys.stderr.write("\r\x1b[K" * self._terminal + f"{self._title}: {printable(shortened(finding))}\n")
        sys.stderr.flush()

    def observe(self, round: Round) -> None:
        if monotonic() - self._shown >= self._interval:
            phase = round.account.phases[0] if round.account.phases else "between phases"
            self.show(f"round {round.number:,}, {phase}")
