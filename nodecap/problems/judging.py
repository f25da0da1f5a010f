"""A user's check, invariants and bound as a specification. A fault in one of them is no finding."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from textwrap import shorten
from typing import Any

import networkx as nx

from invariants.answer_form import as_output
from invariants.findings import Witness
from invariants.instance import Instance
from invariants.json_values import Digits, Items
from invariants.specification import Checker, Specification
from nodecap.base.errors import CheckerError
from nodecap.base.json_form import plain
from nodecap.base.limited_calls import around_each_call
from nodecap.graphs.labels import as_networkx
from nodecap.problems.figures import Figures
from nodecap.problems.inputs import as_input
from reference.model.events import PhaseEnded
from reference.model.words import counted

# It gets the graph and a value for each id, and gives None or what is wrong.
UsersCheck = Callable[["nx.Graph[int]", Any], str | Witness | None]


def graph_of(instance: Instance) -> nx.Graph[int]:
    return as_networkx(
        instance.n, instance.graph.edges, [as_input(value, Items) for value in instance.inputs]
    )


def called(role: str, instance: Instance, function: Callable[..., Any], *arguments: object) -> Any:
    with around_each_call.get()(role):
        return _called(role, instance, function, *arguments)


def _called(role: str, instance: Instance, function: Callable[..., Any], *arguments: object) -> Any:
    try:
        return function(*arguments)
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        own = [frame for frame in frames if frame.filename == frames[0].filename]
        place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
        raise fault_of(
            role, instance, f"crashed with {type(error).__name__}: {error!s:.200}{place}"
        ) from error


def fault_of(role: str, instance: Instance, fault: str) -> CheckerError:
    edges = f"the edges {shorten(str(list(instance.graph.edges[:99])), 200)}"
    inputs = f" and the inputs {shorten(str(list(instance.inputs[:99])), 100)}" if instance.inputs else ""
    case = f"{counted(instance.n, 'node')} with {edges}{inputs}"
    return CheckerError(f"{role} {fault}, on {case}; this is a fault in the problem, and no finding")


def _as_a_witness(said: object, role: str, instance: Instance) -> Witness:
    witness = Witness(said) if isinstance(said, str) else said
    if not (isinstance(witness, Witness) and isinstance(witness.reason, str)):
        wanted = "None if it holds, or a string that says what is wrong"
        raise fault_of(role, instance, f"returned {said!r:.40} in place of {wanted}")
    nodes = list(witness.nodes) if isinstance(witness.nodes, Iterable) else None
    if nodes is None or not all(isinstance(u, Integral) and 0 <= int(u) < instance.n for u in nodes):
        raise fault_of(role, instance, f"names the nodes {witness.nodes!r:.40} in place of a list of ids")
    # Under one name, so that none of the user's can be taken for one of ours.
    evidence = {"details": plain(witness.evidence)} if witness.evidence else {}
    return Witness(witness.reason or "the check gives no reason", list(map(int, nodes)), evidence)


def specification_of_a_user(
    name: str,
    check: UsersCheck,
    rounds: Callable[[Figures], float] | None,
    invariants: Mapping[str, UsersCheck],
) -> Specification:
    def judged(role: str, function: UsersCheck, instance: Instance, by_id: dict[int, Any]) -> Witness | None:
        # Each call gets a graph and a dict of its own, and so may change them.
        said = called(f"{role} of {name}", instance, function, graph_of(instance), by_id)
        return None if said is None else _as_a_witness(said, f"{role} of {name}", instance)

    def on_the_answer(instance: Instance, answer: Mapping[int, Any]) -> Witness | None:
        for u in range(instance.n):
            if u not in answer:
                return Witness(f"node {u} has no output", [u])
        quoted: list[Digits] = []

        def as_a_number(digits: Digits) -> int:
            quoted.append(digits)
            return int(digits)

        def verdict(outputs: dict[int, Any]) -> Witness | None:
            return judged("the check", check, instance, outputs)

        numbers = {u: as_output(output, as_a_number) for u, output in answer.items()}
        if not quoted:
            return verdict(numbers)
        # Only the check knows whether a command's "101" is a number or a text. It may crash on the other.
        texts = {u: as_output(output, lambda digits: digits.text) for u, output in answer.items()}
        try:
            witness = verdict(numbers)
        except CheckerError:
            return verdict(texts)
        with suppress(CheckerError):
            return witness and verdict(texts) and witness
        return witness

    def after_a_phase(key: str) -> Checker:
        def checker(instance: Instance, reports: Sequence[PhaseEnded]) -> Witness | None:
            states = {u: report.state for u, report in enumerate(reports)}
            witness = judged(f"the invariant {key}", invariants[key], instance, states)
            return witness and replace(witness, reason=f"after phase {reports[0].phase}, {witness.reason}")

        return checker

    def round_limit(instance: Instance, a: int) -> int:
        limit = called(f"the bound of {name}", instance, rounds or int, Figures(instance))
        if not isinstance(limit, Real) or not 0 <= float(limit) < 2**62:
            raise fault_of(f"the bound of {name}", instance, f"returned {limit!r:.40}, no number of rounds")
        return int(float(limit))

    phase_checks = {f"{name}.{key}": after_a_phase(key) for key in invariants}
    answer_checks = {f"{name}.answer": on_the_answer}
    return Specification(name, "outputs", answer_checks, round_limit if rounds else None, None, phase_checks)
