"""Answer files: a bare answer, or the output of `run --json`."""

import json
from collections import Counter
from typing import Any

from nodecap.errors import InputError
from nodecap.files.text import read_text
from nodecap.json_form import FORMAT


def read_answer_file(path: str, problem: str) -> tuple[object, Any]:
    """The answer, and the BFS source if the file names one."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, times in Counter(key for key, _ in pairs).most_common(1):
            if times > 1:
                raise InputError(f"{path}: the key {key!r} appears {times} times")
        return dict(pairs)

    try:
        content = json.loads(read_text(path), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply to be an answer") from None
    # A bare answer never maps a node to a string, even if a node is called "problem".
    if not (isinstance(content, dict) and isinstance(content.get("problem"), str)):
        return content, None
    if content.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: format {content['format']!r} is unknown; this release reads {FORMAT}")
    runs = content.get("runs")
    for run in runs if isinstance(runs, list) else [content]:
        if isinstance(run, dict) and run.get("problem") == problem and run.get("answer") is not None:
            return run["answer"], run.get("source")
    raise InputError(f"{path}: this run of {content['problem']} holds no answer to {problem}")
