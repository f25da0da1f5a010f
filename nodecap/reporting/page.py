"""Joins the data, the style and the script into one file."""

import base64
import hashlib
import json
from importlib.resources import files
from string import Template

from nodecap.base.big_integers import all_digits
from nodecap.base.json_form import STAMP
from nodecap.base.text import printable
from nodecap.reporting.contents import Contents

# Each uses only the ones before it.
SCRIPTS = (
    "page.dom.js",
    "page.layout.js",
    "page.graph.js",
    "page.rows.js",
    "page.messages.js",
    "page.butterfly.js",
    "page.costs.js",
    "page.main.js",
)


def _asset(name: str) -> str:
    return files("nodecap.reporting").joinpath(name).read_text(encoding="utf-8")


@all_digits()
def page(title: str, contents: Contents) -> str:
    """Users' text is only in the data, where no tag can open, and the script only ever makes it text."""
    # Python writes an infinite number in a way that is no JSON. Read back, it becomes text.
    readable = json.loads(json.dumps({**STAMP, "title": printable(title), **contents}), parse_constant=str)
    data = json.dumps(readable, separators=(",", ":"))
    script = "\n".join(map(_asset, SCRIPTS))
    return Template(_asset("page.html")).substitute(
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=data.replace("<", "\\u003c").replace(">", "\\u003e"),
    )
