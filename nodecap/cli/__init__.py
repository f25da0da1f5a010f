"""The `nodecap` command. Each subcommand returns its exit status."""

import io
import signal
import sys

import typer

from nodecap.cli.check import check
from nodecap.cli.fuzz import fuzz, replay
from nodecap.cli.info import info
from nodecap.cli.oracle import compare, trace_diff, vectors
from nodecap.cli.prove import prove
from nodecap.cli.report import report
from nodecap.cli.run import run
from nodecap.cli.sweep import sweep
from nodecap.text import printable

BAD_INPUT = 2

app = typer.Typer(
    help="Run and check the algorithms of 'Distributed Computation in Node-Capacitated Networks'.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (run, check, info, prove, fuzz, compare, replay, vectors, trace_diff, sweep, report):
    app.command()(command)


def main() -> None:
    """Bad input gets one line on standard error, whichever layer finds it."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # The locale may lack a label's letters.
    # Being told to stop tidies up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status = app(standalone_mode=False)
    except ValueError as error:
        cause = str(error)
        if hasattr(error, "__notes__"):
            raise  # It comes from inside a node program, so it is a fault of ours.
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except Exception as error:
        # typer's usage errors; their class has moved between its releases.
        if not hasattr(error, "format_message"):
            raise
        cause = error.format_message()
    else:
        sys.exit(status)
    print(f"nodecap: {printable(cause)}", file=sys.stderr)
    sys.exit(BAD_INPUT)
