"""The `nodecap` command."""

import io
import sys

from nodecap.cli.commands import app
from nodecap.cli.display import printable
from nodecap.cli.prove import prove

BAD_INPUT = 2

app.command()(prove)


def main() -> None:
    """Bad input gets one line on standard error, whichever layer finds it."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # The locale may lack a label's letters.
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
