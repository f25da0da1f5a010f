"""A problem as one value. All that the commands know of a problem, they ask of this."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import networkx as nx

from invariants.answer_form import PROBLEMS, Answer, read_id_answer
from invariants.instance import Instance
from invariants.specification import Specification
from nodecap.base.errors import InputError
from nodecap.base.examples import examples
from nodecap.base.showing import Shown
from nodecap.problems.figures import Figures
from nodecap.problems.inputs import draws_of_inputs
from nodecap.problems.judging import UsersCheck, called, graph_of, specification_of_a_user
from nodecap.problems.requirements import first_broken_condition
from nodecap.steps import accepts, is_async
from reference.model.parameters import Parameters
from reference.model.words import counted
from reference.sequential.phases import OnPhase

# It becomes part of file names and of the names of checks.
_NAME = re.compile(r"[^\W\d][\w-]{0,59}")

# The very first graph of a strategy may have no nodes.
INSTANCES_TO_LOOK_AT = 10


class RoundBound(NamedTuple):
    """What a sweep holds the rounds against."""

    formula: str
    terms: Callable[[Figures], float]


NO_BOUND = RoundBound("n", lambda g: g.n)


class Look(NamedTuple):
    """How the page draws a node's state. `fill` and `ends` name entries of the tables in page.graph.js."""

    legend: str
    fill: str
    ends: str | None = None
    directed: bool = False
    accumulates: bool = False


@dataclass(frozen=True, repr=False, eq=False)
class Problem(Shown):
    """A node program with the check of its answer. Every function and command takes one in place of a name.

    Args:
        name: A word. A failure of `check` is the check `NAME.answer`.
        program: `async def (node)`, which returns None, a bool, a finite number, a string, or a tuple, list
            or dict of such.
        check: `(graph, answer)`, which returns None if the answer holds, and otherwise a string that says
            what is wrong, or a `Witness`, which also names nodes. `graph` is a networkx graph on the ids
            0…n−1, with each edge's `weight` and each node's `input`. `answer` is `{id: output}`.
        inputs: A Hypothesis strategy for one node's `node.input`.
        rounds: The most rounds that a run may take, from `g` with `n`, `log_n`, `m`, `arboricity`,
            `max_degree` and `depth`.
        twin: `(graph, seed)`, which returns the program's very answer with no network.
        invariants: By name, functions like `check` that get `{id: state}` whenever all nodes have emitted
            `PhaseEnded(name, phase, state)`.
        ensures: By name, the conditions that `verify` is to prove. Each gets `g` and `output`.
        parameters: By name, constants of the run that it needs, such as `{"local_links": "congest"}`. Those
            that a command is given override them.
        requires: By name, conditions on `g`: the graphs and inputs that it is defined on. Any other is
            refused, and `fuzz` tries no other. `g.graph` is the networkx graph.
        instances: A Hypothesis strategy for whole networkx graphs, with `weight` and `input`. `fuzz`,
            `compare` and `verify` then take their cases from it alone.

    Example:
        >>> async def count_neighbors(node):
        ...     return len(node.neighbors)
        >>> def degrees_are_right(graph, answer):
        ...     return None if answer == dict(graph.degree) else "a degree is wrong"
        >>> degrees = nodecap.Problem("degrees", count_neighbors, degrees_are_right)
        >>> nodecap.solve(degrees, nx.path_graph("abc")).answer
        {'a': 1, 'b': 2, 'c': 1}
    """

    name: str
    program: Callable[..., Any]
    check: UsersCheck
    inputs: Any = None
    rounds: Callable[[Figures], float] | None = None
    twin: Callable[[nx.Graph[int], int], Any] | None = None
    invariants: Mapping[str, UsersCheck] = field(default_factory=dict)
    ensures: Mapping[str, Callable[..., object]] = field(default_factory=dict)
    parameters: Mapping[str, Any] = field(default_factory=dict)
    requires: Mapping[str, Callable[..., object]] = field(default_factory=dict)
    instances: Any = None

    # These differ only among the paper's problems.
    is_the_papers = False
    takes_a_source = False
    has_a_weight = False
    nodes_in_a_second = 70  # about the largest case that it runs in that time
    look = Look("Nodes with equal values share a colour; point at a node to see its value.", "value")

    def __post_init__(self) -> None:
        for part, named in (("invariants", self.invariants), ("requires", self.requires)):
            if not isinstance(named, Mapping):
                raise InputError(f"{part} must be a dict from names to functions, not {named!r:.60}")
        if not (isinstance(self.ensures, Mapping) and all(map(inspect.isfunction, self.ensures.values()))):
            raise InputError(f"ensures must be a dict from names to functions, not {self.ensures!r:.60}")
        for name in (self.name, *self.invariants, *self.ensures, *self.requires):
            if not (isinstance(name, str) and _NAME.fullmatch(name)):
                raise InputError(f"a name is a word of letters, digits, _ and -, not {name!r:.60}")
        if self.name in (*PROBLEMS, "all") or "answer" in self.invariants:
            raise InputError(
                f"the name {self.name if self.name in (*PROBLEMS, 'all') else 'answer'!r} is taken"
            )
        functions: dict[str, Any] = {"program(node)": self.program, "check(graph, answer)": self.check}
        functions |= {f"{name}(graph, states)": function for name, function in self.invariants.items()}
        functions |= {f"{name}(g)": condition for name, condition in self.requires.items()}
        functions |= {
            key: f for key, f in (("rounds(g)", self.rounds), ("twin(graph, seed)", self.twin)) if f
        }
        for signature, function in functions.items():
            if not (callable(function) and accepts(function, *signature.split(","))):
                raise InputError(f"{self.name} needs a function {signature}, not {function!r:.60}")
        # A lambda may well return a coroutine.
        if not is_async(inspect.unwrap(self.program)) and getattr(self.program, "__name__", "") != "<lambda>":
            raise InputError(f"the program of {self.name} must be written as `async def program(node)`")
        if self.inputs is not None and not hasattr(self.inputs, "example"):
            raise InputError(f"inputs must be a Hypothesis strategy for one node, not {self.inputs!r:.60}")
        if self.instances is not None and not hasattr(self.instances, "example"):
            raise InputError(
                f"instances must be a Hypothesis strategy for graphs, not {self.instances!r:.60}"
            )
        object.__setattr__(self, "parameters", _constants(self.parameters))

    @property
    def specification(self) -> Specification:
        return specification_of_a_user(self.name, self.check, self.rounds, self.invariants)

    @property
    def theorem(self) -> RoundBound:
        if limit := self.specification.round_limit:
            return RoundBound("its bound", lambda g: limit(g.instance, 1))
        return NO_BOUND

    def with_its_defaults(self, parameters: Parameters) -> Parameters:
        """Its own constants where none is given. All count as given afterwards."""
        weights = parameters.weights or self.parameters.get("weights") or "values"
        return replace(parameters, **{**self.parameters, **parameters.given(), "weights": weights})

    def broken_condition(self, instance: Instance) -> str | None:
        return first_broken_condition(self.name, self.requires, instance)

    def require_a_graph_for_it(self, instance: Instance) -> None:
        """Raises `InputError` if the problem is not defined there."""
        if broken := self.broken_condition(instance):
            raise InputError(f"{self.name} requires {broken}, and this graph breaks that condition")

    def with_drawn_inputs(self, instance: Instance, seed: int) -> Instance:
        """With the first inputs from its strategy that keep its `requires`, or else with the last."""
        if self.inputs is None:
            drawn = () if self.instances is None else examples(self.instances, INSTANCES_TO_LOOK_AT, 0)
            if any(isinstance(one, nx.Graph) and nx.get_node_attributes(one, "input") for one in drawn):
                advice = "give them with --inputs, or give the problem a strategy `inputs`"
                raise InputError(f"the nodes of {self.name} have inputs, as its instances show; {advice}")
            return instance
        for inputs in draws_of_inputs(self.inputs, instance.graph, seed):
            instance = replace(instance, inputs=inputs)
            if not self.broken_condition(instance):
                break
        return instance

    def answer_of_the_twin(self, instance: Instance, seed: int, on_phase: OnPhase | None = None) -> Answer:
        if self.twin is None:
            raise InputError(f"{self.name} has no twin, which the sequential engine and --exact need")
        twin, graph = self.twin, graph_of(instance)

        def answer() -> Answer:
            return read_id_answer(self.specification, twin(graph, seed), instance.n, floats=True)

        return called(f"the twin of {self.name}", instance, answer)

    def summary(self, answer: Answer) -> str:
        return f"{counted(len(answer), 'output')}, {len(set(map(_spelled, answer.values()))):,} different"

    def expected_messages(self, graph: Figures) -> float:
        """A rough figure, which decides on a warning and enters no result. 0 if there is none."""
        return 0

    def keywords(self, instance: Instance) -> dict[str, int]:
        """What its program, and any variant, gets besides the node or the graph."""
        return {"source": instance.source} if self.takes_a_source else {}

    def _headline(self) -> str:
        return self.name


def _spelled(output: object) -> str:
    """Different for different outputs. Python refuses to write a very long integer, except in hex."""
    if isinstance(output, tuple | list | dict):
        parts = output.items() if isinstance(output, dict) else output
        return f"{type(output).__name__}({','.join(map(_spelled, parts))})"
    return hex(output) if type(output) is int else repr(output)


def _constants(given: object) -> dict[str, Any]:
    if isinstance(given, Parameters):
        return given.given()
    known = [constant.name for constant in fields(Parameters)]
    if not isinstance(given, Mapping):
        raise InputError(f"parameters must be a dict from names to values, not {given!r:.60}")
    for name in given:
        if name not in known:
            raise InputError(f"there is no parameter {name!r:.40}; choose from {', '.join(known)}")
    return Parameters(**given).given()
