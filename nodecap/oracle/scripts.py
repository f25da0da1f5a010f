"""Why a script does not start, where the system's own message points elsewhere."""

import errno
import shutil
from collections.abc import Sequence
from pathlib import Path

# These take a carriage return for part of a word. Most other interpreters take it for a line end.
SHELLS = "sh", "bash", "dash", "ksh", "zsh"
SCRIPT_ENDINGS = ".py", ".sh", ".js", ".rb", ".pl", ".jl", ".R", ".jar"


def fault_of_the_script(
    command: Sequence[str], directory: str | None, error: OSError | None = None
) -> str | None:
    """`error` is what starting it raised. With none, it started and ended without an answer."""
    operands = [word for word in command[1:] if not word.startswith("-")]
    script = operands[0] if operands and not error else ""
    if script.endswith(SCRIPT_ENDINGS) and " " not in script and not Path(directory or ".", script).exists():
        return f"there is no {script} in {Path(directory or '.').resolve()}"
    is_run_by_a_shell = Path(command[0]).name in SHELLS and bool(operands)
    word = operands[0] if is_run_by_a_shell else command[0]
    path = (
        Path(directory or ".", word) if "/" in word or is_run_by_a_shell else Path(shutil.which(word) or "")
    )
    try:
        with path.open("rb") as file:
            first_line = file.readline(4096)
    except OSError:
        return None
    if first_line.startswith(b"\xef\xbb\xbf#!"):
        return f"{word} begins with a byte-order mark, which hides its #! line; save it without one"
    if first_line.endswith(b"\r\n") and (is_run_by_a_shell or first_line.startswith(b"#!")):
        return f"{word} has Windows line ends (CRLF); save it with LF line ends"
    if error and error.errno == errno.ENOENT and first_line.startswith(b"#!"):
        return f"its interpreter, {first_line[2:].decode(errors='replace').strip()}, does not exist"
    if error and error.errno == errno.ENOEXEC:
        return "it is no program for this machine, and has no #! line"
    if error and error.errno == errno.EACCES:
        return f"{error.strerror}; make it executable with chmod +x, or name its interpreter before it"
    return None
