"""A guess is written out as a function, which is run, followed and shown to the user like any condition."""

import ast
import hashlib
import linecache
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from proofs_checks.verify.conditions import GRAPH, Condition, Role
from proofs_checks.verify.inference.phrases import Phrase, as_a_function
from proofs_checks.verify.interpreter.reading import CutLoop
from proofs_checks.verify.interpreter.syntax import waiting_loops


class Written(NamedTuple):
    condition: Condition
    function: Phrase

    @property
    def source(self) -> str:
        """`ast.unparse` puts needless brackets around a generator that is a call's only argument."""
        text = self.function.text
        calls = (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call))
        sole = (call.args[0] for call in calls if len(call.args) == 1 and not call.keywords)
        generators = (node for node in sole if isinstance(node, ast.GeneratorExp))
        spare = {place for node in generators for place in (node.col_offset, (node.end_col_offset or 0) - 1)}
        return bytes(letter for place, letter in enumerate(text.encode()) if place not in spare).decode()


@dataclass(frozen=True)
class Inferred:
    """The conditions for one loop, which is the `number`th of its `function` if that has several."""

    site: ast.AST
    function: str
    place: str
    number: int | None
    guesses: Sequence[Written]

    @classmethod
    def of(cls, loop: CutLoop, guesses: Sequence[Written]) -> "Inferred":
        loops = waiting_loops(loop.frame.definition)
        number = loops.index(loop.site) + 1 if len(loops) > 1 else None
        return cls(loop.site, loop.frame.name, loop.place, number, guesses)

    def decorators(self) -> str:
        text = ""
        for role in dict.fromkeys(written.condition.role for written in self.guesses):
            own = [
                f"{w.condition.name.replace('-', '_')}={w.source}"
                for w in self.guesses
                if w.condition.role == role
            ]
            arguments = "".join(
                f"{argument},\n" for argument in [*[f"loop={self.number}"] * bool(self.number), *own]
            )
            text += f"@nodecap.{role}(\n{textwrap.indent(arguments, '    ')})\n"
        return text


def globals_for(loop: CutLoop) -> dict[str, Any]:
    """A condition that is pasted beside the function sees these. Its source is not that of their module."""
    return {**loop.frame.function().__globals__, "__loader__": None, "__spec__": None}


def written(role: Role, expressions: Sequence[Phrase], loop: CutLoop) -> list[Written]:
    sources = []
    for expression in expressions:
        used = expression.names
        parameters = [GRAPH] * (role != "ranking") + [x for x in loop.variables if x in used and x != GRAPH]
        sources.append(as_a_function(parameters, expression))
    # The interpreter reads a function's source, and finds it where Python keeps that for tracebacks.
    text = "".join(f"_conditions.append({source.text})\n" for source in sources)
    file, names = f"<inferred {hashlib.sha256(text.encode()).hexdigest()[:8]}>", globals_for(loop)
    linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
    exec(compile(text, file, "exec", dont_inherit=True), names, {"_conditions": (functions := list[Any]())})
    return [
        Written(Condition(role, f"inferred-{number}", function), source)
        for number, (function, source) in enumerate(zip(functions, sources, strict=True), start=1)
    ]
