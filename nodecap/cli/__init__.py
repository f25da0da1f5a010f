"""The `nodecap` command. Each subcommand returns its exit status."""

import gc
import io
import os
import signal
import sys
import traceback
from contextlib import suppress
from typing import Annotated

import typer

from nodecap.base.errors import CheckerError, InputError
from nodecap.base.text import printable
from nodecap.base.version import VERSION
from nodecap.cli.campaigns import compare, fuzz, replay
from nodecap.cli.check import check
from nodecap.cli.info import info
from nodecap.cli.luck import luck
from nodecap.cli.oracle import audit, trace_diff, vectors
from nodecap.cli.prove import prove
from nodecap.cli.report import report
from nodecap.cli.run import run
from nodecap.cli.sweep import sweep
from nodecap.cli.verify import verify
from nodecap.processes.origin import STOPPING
from reference.model.words import shortened

BAD_INPUT = 2
OUR_FAULT = 70
INTERRUPTED = 128 + signal.SIGINT
CLOSED_PIPE = 141

app = typer.Typer(
    help="Run and check the algorithms of 'Distributed Computation in Node-Capacitated Networks'.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    run,
    check,
    info,
    luck,
    prove,
    verify,
    fuzz,
    compare,
    replay,
    vectors,
    audit,
    trace_diff,
    sweep,
    report,
):
    app.command()(command)


def _print_the_version(is_asked: bool) -> None:
    if is_asked:
        print(f"nodecap {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_the_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Status 1 is kept for a failed check, though Python, typer and rich all use it for their own errors."""
    gc.freeze()  # All that exists so far is modules, through which Python's collector need not go again.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # The locale may lack a label's letters.
    # Being told to stop tidies up as Ctrl-C does.
    for number in STOPPING - {signal.SIGINT}:
        if signal.getsignal(number) != signal.SIG_IGN:  # as under `nohup`
            signal.signal(number, signal.default_int_handler)
    try:
        status, complaint = app(standalone_mode=False), ""
        if sys.stdout:
            sys.stdout.flush()
    except BaseException as error:
        status, complaint = _explained(error)
    if complaint and sys.stderr:
        with suppress(OSError):
            print(complaint, file=sys.stderr)
    _drop_unwritable_output()
    sys.exit(status)


def _explained(error: BaseException) -> tuple[int, str]:
    """The exit status, and what standard error gets. Bad input gets one line, whichever layer finds it."""
    # A library may raise an error of its own in place of one of these.
    for cause in (error, error.__context__):
        if isinstance(cause, KeyboardInterrupt):
            return INTERRUPTED, ""
        if isinstance(cause, BrokenPipeError) and (cause is error or isinstance(error, SystemExit)):
            return CLOSED_PIPE, ""
        if isinstance(cause, MemoryError):
            traceback.clear_frames(error.__traceback__)
            return BAD_INPUT, "nodecap: out of memory; the input is too large for the memory that is allowed"
    if isinstance(error, InputError | CheckerError):
        reason = str(error)
    elif isinstance(error, OSError):
        reason = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    elif hasattr(error, "format_message"):  # typer's usage errors; their class has moved between releases.
        reason = error.format_message()
    else:
        return OUR_FAULT, f"{''.join(traceback.format_exception(error))}nodecap: this is a fault in nodecap"
    return BAD_INPUT, f"nodecap: {printable(shortened(reason))}"


def _drop_unwritable_output() -> None:
    """Or Python would try again on its way out, and change the status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
