"""A Python variant as the subject of a campaign."""

from __future__ import annotations

import inspect
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from invariants.answer_form import PROBLEMS
from invariants.catalog import require_optional
from nodecap.errors import InputError
from nodecap.fuzzing.attempt import Runner
from nodecap.fuzzing.case import Case
from nodecap.fuzzing.code import Code
from nodecap.fuzzing.examination import Examiner
from nodecap.fuzzing.given import Given
from nodecap.fuzzing.host import Host
from nodecap.fuzzing.loading import Loaded, Places, load, on_disk
from nodecap.fuzzing.trial import Limits, optional_arguments
from nodecap.fuzzing.workloads import PRIMITIVES
from nodecap.steps import Step, accepts, replacements
from reference.model.parameters import Parameters
from reference.model.violation import Violation


def _warm_up(problem: str) -> None:
    """Python tunes code as it runs it. Without one run here, every forked trial would start cold."""
    case = Case(3, [(0, 1, 1), (1, 2, 2)], parameters=Parameters(round_budget=500))
    case.graph()
    Runner(problem, (), Loaded()).attempt(case, case.instance(), lambda *_: None, record=[0])


@dataclass(frozen=True)
class Variant:
    """`whole` is a node program or a plain function; `steps` replace parts of the reference."""

    problem: str
    whole: Code | None = None
    steps: Mapping[str, Code] = field(default_factory=dict)
    skip: Collection[str] = ()
    limits: Limits = field(default_factory=Limits)
    quiet: bool = True

    def __post_init__(self) -> None:
        if self.problem not in (*PROBLEMS, *PRIMITIVES):
            known = f"{', '.join(PROBLEMS)}, or a primitive: {', '.join(PRIMITIVES)}"
            raise InputError(f"unknown problem {self.problem!r}; choose from {known}")
        require_optional(self.skip)

    @classmethod
    def of(
        cls,
        problem: str,
        variant: str | Step | None,
        steps: Mapping[str, str | Step] | None,
        skip: Collection[str],
        limits: Limits,
    ) -> Variant:
        problem = problem.replace("-", "_")
        codes = {name.replace("-", "_"): Code.of(step) for name, step in (steps or {}).items()}
        whole = None if variant is None else Code.of(variant)
        if whole and problem in PRIMITIVES:
            # The variant of a primitive is a stand-in for that step.
            return cls(problem, None, {**codes, PRIMITIVES[problem]: whole}, tuple(skip), limits)
        return cls(problem, whole, codes, tuple(skip), limits)

    @property
    def codes(self) -> list[Code]:
        return [*self.steps.values(), *([self.whole] if self.whole else [])]

    def __str__(self) -> str:
        steps = " and ".join(f"{code} as {name}" for name, code in self.steps.items())
        return f"{self.whole or 'the reference'}{f' with {steps}' if steps else ''}"

    @property
    def is_reference(self) -> bool:
        return not self.codes

    @cached_property
    def _given(self) -> Given:
        return Given(self.codes)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_given": self._given}

    @contextmanager
    def opened(self) -> Iterator[Examiner]:
        with (
            on_disk(self.codes) as places,
            closing(Host(partial(self._load, self._given, places), self.limits, self.quiet)) as host,
            closing(Examiner(host, self.limits, self.is_reference)) as examiner,
        ):
            yield examiner

    def vouch_for(self, finding: Violation) -> None:
        if finding.check == "run.hang" and self._given.lost_threads:
            raise InputError(
                f"{self} hangs, but perhaps only because it ran in a copy of this process, which has none of "
                f"its threads ({self._given.obstacle}); give it as FILE.py:NAME"
            )

    def _load(self, given: Given, places: Places) -> tuple[Runner, bool]:
        _warm_up(self.problem)
        runner = self._runner(load(self.codes, given, places))
        return runner, runner.function is not None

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

    def to_json(self, directory: str) -> dict[str, Any]:
        return {
            "variant": self.whole and self.whole.to_json(directory),
            "replace": {name: code.to_json(directory) for name, code in self.steps.items()},
            "skip": list(self.skip),
            **vars(self.limits),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], directory: Path) -> Variant:
        whole = None if stored.get("variant") is None else Code.from_json(stored["variant"], directory)
        steps = {name: Code.from_json(code, directory) for name, code in stored.get("replace", {}).items()}
        return cls(stored["problem"], whole, steps, stored.get("skip", ()), Limits.from_json(stored))

    def replay_arguments(self) -> str:
        steps = [f" --replace {name}=FILE.py:NAME" for name, code in self.steps.items() if not code.file]
        return " FILE.py:NAME" * bool(self.whole and not self.whole.file) + "".join(steps)

    def test_call(self) -> str:
        arguments = [repr(self.problem), "case", *([self.whole.as_argument()] if self.whole else [])]
        if self.steps:
            pairs = ", ".join(f"{name!r}: {code.as_argument()}" for name, code in self.steps.items())
            arguments.append(f"replace={{{pairs}}}")
        arguments += optional_arguments(self.skip, self.limits)
        return f"nodecap.assert_holds({', '.join(arguments)})"
