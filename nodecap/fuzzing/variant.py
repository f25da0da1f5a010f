"""A Python variant as the subject of a campaign."""

from __future__ import annotations

import inspect
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from invariants.answer_form import PROBLEMS
from invariants.catalog import require_optional
from invariants.findings import Verdict
from invariants.judge import verdict_on_reference
from nodecap.errors import InputError, require_positive
from nodecap.fuzzing.attempt import Runner
from nodecap.fuzzing.case import Case
from nodecap.fuzzing.code import Code
from nodecap.fuzzing.examination import Examiner
from nodecap.fuzzing.loading import Loaded, load
from nodecap.fuzzing.trial import DEFAULT_TIMEOUT, optional_arguments
from nodecap.fuzzing.workloads import PRIMITIVES
from nodecap.steps import Step, accepts, replacements
from reference.model.violation import Violation


@cache
def _warm_up(problem: str) -> None:
    """Python tunes code as it runs it. Without one run here, every forked trial would start cold."""
    case = Case(5, [(0, 1, 1), (0, 2, 2), (1, 2, 3), (2, 3, 4)])
    case.graph()
    Runner(problem, (), Loaded()).attempt(case, case.instance(), lambda *_: None, record=[0])


@dataclass(frozen=True)
class Variant:
    """`whole` is a node program or a plain function; `steps` replace parts of the reference."""

    problem: str
    whole: Code | None = None
    steps: Mapping[str, Code] = field(default_factory=dict)
    skip: Collection[str] = ()
    timeout: float = DEFAULT_TIMEOUT
    quiet: bool = True

    def __post_init__(self) -> None:
        if self.problem not in (*PROBLEMS, *PRIMITIVES):
            known = f"{', '.join(PROBLEMS)}, or a primitive: {', '.join(PRIMITIVES)}"
            raise InputError(f"unknown problem {self.problem!r}; choose from {known}")
        require_optional(self.skip)
        require_positive("timeout", self.timeout)

    @classmethod
    def of(
        cls,
        problem: str,
        variant: str | Step | None,
        steps: Mapping[str, str | Step] | None,
        skip: Collection[str],
        timeout: float,
    ) -> Variant:
        problem = problem.replace("-", "_")
        codes = {name.replace("-", "_"): Code.of(step) for name, step in (steps or {}).items()}
        whole = None if variant is None else Code.of(variant)
        if whole and problem in PRIMITIVES:
            # The variant of a primitive is a stand-in for that step.
            return cls(problem, None, {**codes, PRIMITIVES[problem]: whole}, tuple(skip), timeout)
        return cls(problem, whole, codes, tuple(skip), timeout)

    @property
    def codes(self) -> list[Code]:
        return [*self.steps.values(), *([self.whole] if self.whole else [])]

    def __str__(self) -> str:
        steps = " and ".join(f"{code} as {name}" for name, code in self.steps.items())
        return f"{self.whole or 'the reference'}{f' with {steps}' if steps else ''}"

    @contextmanager
    def opened(self) -> Iterator[Examiner]:
        _warm_up(self.problem)
        with load(self.codes) as loaded:
            examiner = Examiner(self._runner(loaded), self.timeout, not self.codes, self.quiet)
            with closing(examiner):
                yield examiner

    def _runner(self, loaded: Loaded) -> Runner:
        steps = dict(zip(self.steps, loaded.functions, strict=False))
        replacements(steps)
        runner = Runner(self.problem, self.skip, loaded, steps=steps)
        if self.whole is None:
            return runner
        function, keywords = loaded.functions[-1], {"source": 0} if self.problem == "bfs" else {}
        is_async = inspect.iscoroutinefunction(function)
        if not is_async and accepts(function, "graph", "seed", **keywords):
            if steps:
                raise InputError(f"{self.whole} is a plain function, so it has no step to replace")
            return replace(runner, function=function)
        if is_async and accepts(function, "node", **keywords):
            return replace(runner, program=function)
        source = ", source" * bool(keywords)
        raise InputError(
            f"{self.whole} must be `async def program(node{source})` or `def solve(graph, seed{source})`; "
            "to replace one step, use --replace STEP=FILE.py:NAME"
        )

    def verdict(self, case: Case, finding: Violation) -> Verdict:
        return "violated" if self.codes else verdict_on_reference(finding, case.parameters)

    def to_json(self, directory: str) -> dict[str, Any]:
        return {
            "variant": self.whole and self.whole.to_json(directory),
            "replace": {name: code.to_json(directory) for name, code in self.steps.items()},
            "skip": list(self.skip),
            "timeout": self.timeout,
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], directory: Path) -> Variant:
        whole = None if stored.get("variant") is None else Code.from_json(stored["variant"], directory)
        steps = {name: Code.from_json(code, directory) for name, code in stored.get("replace", {}).items()}
        return cls(
            stored["problem"], whole, steps, stored.get("skip", ()), stored.get("timeout", DEFAULT_TIMEOUT)
        )

    def replay_arguments(self) -> str:
        steps = [f" --replace {name}=FILE.py:NAME" for name, code in self.steps.items() if not code.file]
        return " FILE.py:NAME" * bool(self.whole and not self.whole.file) + "".join(steps)

    def test_call(self) -> str:
        arguments = [repr(self.problem), "case", *([self.whole.as_argument()] if self.whole else [])]
        if self.steps:
            pairs = ", ".join(f"{name!r}: {code.as_argument()}" for name, code in self.steps.items())
            arguments.append(f"replace={{{pairs}}}")
        arguments += optional_arguments(self.skip, self.timeout)
        return f"nodecap.assert_holds({', '.join(arguments)})"
