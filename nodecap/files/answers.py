"""Answer files: a bare answer, a reply of the oracle protocol, or the output of `run --json`."""

from typing import Any

from invariants.answer_form import BY_NODE
from invariants.specification import Specification
from nodecap.base.errors import InputError
from nodecap.base.json_form import FORMAT
from nodecap.files.json_input import blamed_on, read_json, require_format


def read_answer_file(path: str, specification: Specification) -> tuple[object, dict[str, Any]]:
    """The answer, and the run that it comes from if the file has one, with its `source` and `inputs`."""
    content, problem, is_by_node = read_json(path), specification.name, specification.shape in BY_NODE
    if not isinstance(content, dict):
        return content, {}
    # A bare answer maps a node to a colour or a pair, even if the node is called "problem" or "answer".
    if not isinstance(content.get("problem"), str):
        is_reply = isinstance(content.get("answer"), dict if is_by_node else list)
        return content["answer"] if is_reply else content, {}
    with blamed_on(path, "the output of a run"):
        require_format({"format": FORMAT, **content})
    runs = content.get("runs")
    for run in runs if isinstance(runs, list) else [content]:
        if isinstance(run, dict) and run.get("problem") == problem and run.get("answer") is not None:
            return run["answer"], run
    raise InputError(f"{path}: this run of {content['problem']} holds no answer to {problem}")
