"""What is to be run: a problem, and the user's code that stands in for its program or for steps of it."""

from __future__ import annotations

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import FunctionType
from typing import Any

from nodecap.base.errors import InputError
from nodecap.base.threads import cached
from nodecap.cases.workloads import PRIMITIVES, Primitive
from nodecap.problems.paper import PAPERS_PROBLEMS
from nodecap.problems.problem import Problem
from nodecap.processes.parcel import is_users_module
from nodecap.steps import STEPS, Step, accepts, is_async, replacements
from nodecap.variants.branches import Branches
from nodecap.variants.code import Code
from nodecap.variants.inspecting import functions_of, parts_of
from nodecap.variants.loading import Places, imports_restored, load, on_disk
from nodecap.variants.runner import Runner
from nodecap.variants.sources import sources_on_the_path
from nodecap.variants.users_parcel import UsersParcel

# A name, "FILE.py:NAME", or the value.
ProblemGiven = str | Problem
CodeGiven = str | Step
StepsGiven = Mapping[str, CodeGiven]


@dataclass(frozen=True)
class Variant:
    """`problem` is one of our names, or a user's definition. `whole` is a node program or a plain function.

    With no `whole` and no `steps`, it is the problem's own program.
    """

    problem: str | Code
    whole: Code | None = None
    steps: Mapping[str, Code] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if isinstance(self.problem, str) and self.problem not in (*PAPERS_PROBLEMS, *PRIMITIVES):
            known = f"{', '.join(PAPERS_PROBLEMS)}, FILE.py:NAME of your own, "
            known += f"or for fuzz and compare {', '.join(PRIMITIVES)}"
            raise InputError(f"unknown problem {self.problem!r}; choose from {known}")

    @classmethod
    def of(
        cls,
        problem: ProblemGiven | Code,
        variant: CodeGiven | None = None,
        steps: StepsGiven | None = None,
        travels: bool = True,
    ) -> Variant:
        """What stays in this process needs no source, so without `travels` none is read."""
        codes = {name.replace("-", "_"): Code.of(step, travels) for name, step in (steps or {}).items()}
        whole = None if variant is None else Code.of(variant, travels)
        if isinstance(problem, Problem) and PAPERS_PROBLEMS.get(problem.name) is problem:
            problem = problem.name
        if isinstance(problem, Problem | Code) or (isinstance(problem, str) and ":" in problem):
            return cls(Code.of(problem, travels), whole, codes)
        if not isinstance(problem, str):
            raise InputError(f"expected a Problem, its name or 'FILE.py:NAME', not {problem!r:.60}")
        name = problem.replace("-", "_")
        if whole and name in PRIMITIVES:
            # The variant of a primitive is a stand-in for that step.
            return cls(name, None, {**codes, PRIMITIVES[name]: whole})
        return cls(name, whole, codes)

    @property
    def codes(self) -> list[Code]:
        return [code for code in (*self.steps.values(), self.whole, self.problem) if isinstance(code, Code)]

    @cached
    def definition(self) -> Problem | Primitive:
        """The problem as a value. A user's is loaded here, for what it says of itself."""
        with Variant(self.problem).loaded() as runner:
            return runner.problem

    @property
    def name(self) -> str:
        return self.problem if isinstance(self.problem, str) else self.definition.name

    @property
    def runs_on_contracts(self) -> bool:
        """That engine runs no primitive, so none of their steps."""
        modules = (STEPS[name].__module__ for name in self.steps if name in STEPS)
        replaces_a_primitive = any(module.startswith("reference.primitives") for module in modules)
        return isinstance(self.definition, Problem) and not replaces_a_primitive

    @property
    def label(self) -> str:
        """Empty for the problem's own program."""
        steps = " and ".join(f"{code} as {name}" for name, code in self.steps.items())
        return " with ".join(filter(None, (str(self.whole or ""), steps)))

    def __str__(self) -> str:
        own = "the reference" if isinstance(self.problem, str) else "its own program"
        return self.label if self.whole else " with ".join(filter(None, (own, self.label)))

    @cached
    def parcel(self) -> UsersParcel:
        return UsersParcel(self.codes)

    def kept_here(self, obstacle: str) -> Variant:
        """The same, to be run in copies of this process."""
        kept = replace(self)
        vars(kept)["parcel"] = UsersParcel(self.codes, obstacle)
        return kept

    def __getstate__(self) -> dict[str, Any]:
        return {"problem": self.problem, "whole": self.whole, "steps": self.steps, "parcel": self.parcel}

    def fingerprint(self) -> str:
        """It changes with the user's code, and is empty if there is none."""
        held = os.urandom(8) if self.parcel.obstacle else pickle.dumps(self.parcel.packed)
        sources = repr([sorted(code.sources.items()) for code in self.codes]) + "".join(self._other_sources())
        return f"#{hashlib.sha256(sources.encode() + held).hexdigest()[:10]}" if self.codes else ""

    def _other_sources(self) -> list[str]:
        """Of the user's modules that lie elsewhere. Only loading shows where its files look for those."""
        beside = {code.file.parent / name for code in self.codes if code.file for name in code.sources}
        before = set(sys.modules)
        with self.loaded(probes=False):
            new = [m for name, m in sys.modules.copy().items() if name not in before and is_users_module(m)]
            given = parts_of(functions_of(code.value for code in self.codes))
            used = {part.__globals__.get("__file__") for part in given if isinstance(part, FunctionType)}
            files = {Path(file).resolve() for file in (*used, *(m.__file__ for m in new)) if file}
            found = sources_on_the_path(sorted(filter(Path.is_file, beside | files)))
        return sorted(source for path, source in found.items() if path not in beside)

    @contextmanager
    def loaded(self, probes: bool = True) -> Iterator[Runner]:
        """With `probes`, its files note which of their branches run."""
        with on_disk(self.codes) as places, imports_restored(places):
            yield self.load(places, probes)

    def load(self, places: Places, probes: bool = True) -> Runner:
        """Its files stay imported afterwards."""
        # Values are here unless it has been pickled, and then `parcel` has come along.
        values = {place: code.value for place, code in enumerate(self.codes) if code.value}
        given = (lambda: values) if values or "parcel" not in vars(self) else self.parcel.values
        branches = Branches()
        loaded = load(self.codes, given, places, branches if probes else None)
        steps = dict(zip(self.steps, loaded, strict=False))
        for code, value in zip(self.codes, loaded, strict=True):
            if not (isinstance(value, Problem) if code is self.problem else callable(value)):
                wanted = "nodecap.Problem" if code is self.problem else "function"
                raise InputError(f"{code.file or 'the variant'} has no {wanted} {code.name!r}")
        replacements(steps)
        if isinstance(self.problem, Code):
            problem = loaded[-1]
        else:
            problem = PAPERS_PROBLEMS.get(self.problem) or Primitive(self.problem)
        runner = Runner(problem, branches, steps=steps)
        return self._with_the_whole(runner, loaded[len(steps)]) if self.whole else runner

    def _with_the_whole(self, runner: Runner, whole: Step) -> Runner:
        keywords = {"source": 0} if runner.whole_problem.takes_a_source else {}
        if not is_async(whole) and accepts(whole, "graph", "seed", **keywords):
            if runner.steps:
                raise InputError(f"{self.whole} is a plain function, so it has no step to replace")
            return replace(runner, function=whole)
        if is_async(whole) and accepts(whole, "node", **keywords):
            return replace(runner, program=whole)
        source = ", source" if keywords else ""
        raise InputError(
            f"{self.whole} must be `async def program(node{source})` or `def solve(graph, seed{source})`; "
            "to replace one step, use --replace STEP=FILE.py:NAME"
        )

    def problem_json(self, directory: str) -> dict[str, Any]:
        """For a file in `directory`."""
        definition = {} if isinstance(self.problem, str) else {"definition": self.problem.to_json(directory)}
        return {"problem": self.name, **definition}

    def to_json(self, directory: str) -> dict[str, Any]:
        steps = {name: code.to_json(directory) for name, code in self.steps.items()}
        whole = self.whole and self.whole.to_json(directory)
        return {**self.problem_json(directory), "variant": whole, "replace": steps}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], directory: Path) -> Variant:
        definition, whole = (
            None if stored.get(key) is None else Code.from_json(stored[key], directory)
            for key in ("definition", "variant")
        )
        steps = {name: Code.from_json(code, directory) for name, code in stored.get("replace", {}).items()}
        return cls(definition or stored["problem"], whole, steps)

    def replay_arguments(self) -> str:
        """What `nodecap replay` must be told because it could not be saved."""
        flags = [("", self.whole), *((f"--replace {name}=", code) for name, code in self.steps.items())]
        flags.append(("--problem ", self.problem if isinstance(self.problem, Code) else None))
        return "".join(f" {flag}FILE.py:NAME" for flag, code in flags if code and not code.file)

    def test_arguments(self) -> list[str]:
        """The start of a call of `assert_holds`."""
        problem = repr(self.problem) if isinstance(self.problem, str) else self.problem.as_argument()
        arguments = [problem, "case", *([self.whole.as_argument()] if self.whole else [])]
        pairs = ", ".join(f"{name!r}: {code.as_argument()}" for name, code in self.steps.items())
        return [*arguments, f"replace={{{pairs}}}"] if pairs else arguments
