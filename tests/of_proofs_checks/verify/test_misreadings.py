"""What fails in Python, on a branch that no small run takes, has no proof. Its mended form has one."""

import runpy
import sys
import textwrap
from pathlib import Path

import pytest
from helpers import sampled

from invariants.instance import Instance
from invariants.judge import judge_run
from invariants.specification import Specification
from proofs_checks.verify import proof
from proofs_checks.verify.conditions import ensures, requires
from proofs_checks.verify.conformance import as_a_crash
from proofs_checks.verify.six.theorems import Theorem
from proofs_checks.verify.task import ProofTask
from reference.model.graph import Graph
from reference.model.parameters import Parameters

PRELUDE = """
import enum, math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple
from nodecap import *

if TYPE_CHECKING:
    from collections.abc import Sequence
LIMIT, __SCALE, _Scaled__SCALE = 5, 1, 0
class Side(enum.Enum):
    LEFT: int = 1
    RIGHT: int = 2
class Pair(NamedTuple):
    low: int
    high: int = 9
class Rude(NamedTuple):
    x: int
    def __repr__(self): return 1 // 0
class Odd(tuple):
    _fields = ("x",)
    def __new__(cls, x): return 1 // 0
@dataclass
class Filled:
    x: int
    y: int = field(init=False, default_factory=lambda: 1 // 0)
@dataclass
class Scaled:
    x: int
    def scaled(self): return self.x // __SCALE
async def sent(node, to, payload=()):
    node.send(to, payload)
    await node.next_round()
async def own_trees(node):
    return await set_up_trees(node, await share_randomness(node), node.neighbors)
"""

# A path, and a node with no edge. No run of a proof has so many nodes, or such inputs.
FAR_AWAY = Instance(
    Graph(20, [(u, u + 1, 777 + u) for u in range(18)]),
    Parameters(),
    inputs=[10**20, 10**400, 10**5000, 0] * 5,
)
OUTPUTS = Specification("p", "outputs", {})


def program_with(body, first_line=""):
    source = f"{first_line}{PRELUDE}\nasync def program(node):\n    if node.n == 20:\n"
    file = Path(f"program_{len(list(Path().iterdir()))}.py").resolve()
    file.write_text(f"{source}{textwrap.indent(body, ' ' * 8)}\n    return 0\n")
    return runpy.run_path(str(file))["program"]


def obstacle_to(program, problem=OUTPUTS):
    theorem = Theorem(ensures(anything=lambda g: True))
    obstacle = proof.attempt(ProofTask(problem, theorem, program, inputs=[0, 3]), False).obstacle
    return None if obstacle == proof.NOT_COVERED else obstacle


def fails(program, problem=OUTPUTS):
    return judge_run(problem, FAR_AWAY, program, 0, on_crash=as_a_crash)[0].violation is not None


# a program with {} in it, what makes it fail there, and what does not
SKIPPED = [
    ("x = f'{{{}}}'", "Rude(1)", "Pair(1), Side.LEFT, node.neighbors, 0.5"),
    ("x = f'{{[(1, {})]}}'", "node.input", "node.input % 10"),
    ("x = {}(1)", "Odd", "Pair"),
    ("x = {}(1)", "Filled", "Scaled"),
    ("x = Scaled(1).{}", "scaled()", "x"),
    ("f = lambda x={}: x\nx = 1 // LIMIT", "(LIMIT := 0)", "LIMIT"),
    ("x = LIMIT\nif node.id < 0:\n    x = [{} for _ in ()]", "(LIMIT := 0)", "LIMIT"),
    ("x = list[int]{}()", "[int]", ""),
    ("x = {{1}}.issubset([{}])", "[1]", "(1,)"),
    ("x = dict({{(1, 2): 3}} if node.id else [((1, 2), 3)]).get({}, 0) + 1\nx = 1 // (x - 1)", "1", "(1, 2)"),
    (
        "await multi_aggregate(node, await own_trees(node), MIN, (min(node.neighbors, default={}),))",
        "None",
        "0",
    ),
    ("await multi_aggregate(node, await own_trees(node), MIN, ({},), lambda s, m, p: (1,))", "None", "0"),
]
LOST_TYPES = [
    ("await sent(node, node.id, min({{{0}(3, node.id), {0}(5, 0)}}))", "Pair", ""),
    ("await sent(node, node.id, min({{{}(3, 4), (5, 0)}}))", "Pair", ""),
    ("await sent(node, node.id, min({{(3, 4), (5, 6)}} & {{{}(3, 4)}}))", "Pair", ""),
    ("d = {{{}(3, 4): 0}}\nd[3, 4] = 1\nawait sent(node, node.id, min(d))", "Pair", ""),
    ("await sent(node, node.id, min({}(min({{Pair(3), Pair(node.id)}})), (9, 9)))", "", "tuple"),
    ("await sent(node, node.id, {}(max((await own_trees(node)).joined, default=(0, 0))))", "", "tuple"),
    ("await sent(node, {} if node.id == 1 else node.id)", "True", "1"),
    ("await sent(node, node.id {} node.id)", "== 1 or", "> 1 and node.id or"),
    ("await sent(node, min({{{}, 2}}) if node.id == 1 else node.id)", "True", "1"),
    (
        "x = {}\nfor v in node.neighbors:\n    x += 0\nreturn {{x: 1}}",
        "False",
        "0",
    ),
    (
        "x = {}\nfor k in range(node.n):\n    await barrier(node)\n    x = x if k else x\nreturn {{x: 1}}",
        "False",
        "0",
    ),
    ("x = await aggregate_and_broadcast(node, OR, (node.id == 0,))\nreturn {{{}: 1}}", "x[0]", "x[0] + 0"),
    ("node.with_edges({{v: {} for v in node.neighbors}})", "True", "1"),
    ("return {{{}: 1}}", "node.id > 1", "int(node.id > 1)"),
]
HEAVY = "[(5, {} if node.weight(v) == 777 else v) for v in node.neighbors]"
MIDWAY = [
    (f"x = min({HEAVY} + [(0, 0)])", "None", "0"),
    (f"x = max({HEAVY} + [(9, 0)])", "(1,)", "-math.inf"),
    (f"x = min({HEAVY} + [(0, 0)], key=lambda pair: (1, pair))", "None", "0"),
    ("x = min([(5, v) for v in node.neighbors] + [(5, {}), (0, 0)])", "None", "1"),
]
EACH_PHASE = "for k in range(node.n):\n    await barrier(node)\n    "
HUGE = [
    (f"x = 1\n{EACH_PHASE}x = x {{}} 10**20\nx = float(x)", "*", "+"),
    (f"x = 1\n{EACH_PHASE}x = {{}}(x * 10**20, node.n)\nx = float(x)", "max", "min"),
    (f"x = y = 0\n{EACH_PHASE}x, y = y, {{}}\nx = float(x)", "node.input", "k"),
    (f"s = set([{{}}])\n{EACH_PHASE}s.add(k)\nx = float(max(s, default=0))", "node.input", "node.id"),
    ("x = 1\nfor v in range(node.n):\n    x = (x * 10**20) {}\nx = x / 1", "", "% 99"),
    ("x = 0\nfor v in node.neighbors:\n    if {} > x:\n        x = {}\nx = x * 1.0", "node.input", "v"),
    ("x = len(range({}))", "node.input", "node.n * node.n"),
    ("x = list(range({}))", "node.input", "min(node.input, 9)"),
    ("x = [*range({}, 0, -1)]", "node.input", "node.id"),
    ("x = sorted(range({}))", "node.input", "node.input % 7"),
    ("x = []\nx += range({})", "max({node.input, 1})", "max({node.id, 1})"),
    ("x = len(range({}))", "node.coin('c') + 2**63", "node.coin('c') % 9"),
    ("x = 1 << {}", "abs(node.input)", "node.id"),
    ("x = node.n << {}", "10**30", "100"),
    ("for k in range(node.log_n):\n    x = 1 << k + {}", "abs(node.input)", "1"),
    ("x = float({})", "node.input", "node.coin('c')"),
    ("x = {} / 3", "node.input", "sum(map(node.weight, node.neighbors))"),
    ("x = math.sqrt(abs({}))", "node.input", "node.n"),
    ("x = math.inf + {}", "node.input", "len(node.neighbors)"),
    ("x = math.isinf({})", "node.input", "node.id"),
    ("x = math.log(abs(node.input) + 1) + {}", "2**2000", "2**200"),
    ("x = 2.0 ** {}", "(100 * node.n)", "node.log_n"),
    ("x = 0.5 ** {}", "(-100 * node.n)", "node.n"),
    ("x = int({} * node.n)", "1e308", "1e8"),
    ("x = node.n ** {}", "300.0", "0.5"),
    (
        "x = {}\nfor k in range(node.n):\n    await barrier(node)\n    x += 1\nx = x / 2",
        "node.input",
        "node.id",
    ),
]


@pytest.mark.parametrize(("body", "wrong", "right"), sampled([*SKIPPED, *LOST_TYPES, *MIDWAY, *HUGE], 3))
def test_only_the_one_that_runs_is_proved(body, wrong, right):
    failing, running = (program_with(body.replace("{}", "{0}").format(part)) for part in (wrong, right))
    assert fails(failing) and obstacle_to(failing)
    assert not fails(running) and obstacle_to(running) is None


@pytest.mark.parametrize("first_line", ["", "from __future__ import annotations"])
@pytest.mark.parametrize(
    ("annotation", "raises"),
    [
        ("Sequence[int]", True),
        ("'Pair' | None", True),
        ("int[int]", True),
        ("math.nothing", True),
        ("1 // 0", True),
        ("later", True),
        ("Callable[[int, Pair], tuple[int, ...]] | None", False),
        ("'Sequence[int]'", False),
    ],
)
@pytest.mark.parametrize("head", ["x: {}) -> int", "*x) -> {}"])
def test_an_annotation_counts_where_python_evaluates_it(first_line, annotation, raises, head):
    program = program_with(f"def inner({head.format(annotation)}: pass\nlater = int", first_line)
    raises &= not first_line and sys.version_info < (3, 14)
    assert fails(program) == bool(obstacle_to(program)) == raises


@pytest.mark.parametrize(
    ("shape", "wrong", "right"),
    [("numbers", "node.id == 1", "1"), ("visits", "(False, None)", "(0, None)"), ("edges", "{0: 1}", "{0}")],
)
def test_an_answer_of_the_six_has_no_flag_for_a_number_and_no_dict(shape, wrong, right):
    problem = Specification("p", shape, {})
    assert fails(program_with(f"return {wrong}"), problem)
    assert "answer/never" in obstacle_to(program_with(f"return {wrong}"), problem)
    assert "answer/never" not in (obstacle_to(program_with(f"return {right}"), problem) or "")


@pytest.mark.parametrize(
    ("condition", "is_assumed"),
    [
        (lambda g: g.edges != (), False),
        (lambda g: g.nodes[1:1] != (), False),
        (lambda g: g.share_a_parity_hash(0, 0) or g.edges != [], False),
        (lambda g: g.edges != [], True),
        (lambda g: bool(g.nodes) and any(g.neighbors(u) != () for u in g.nodes), True),
    ],
)
def test_the_graph_has_the_types_that_it_has_in_a_run(condition, is_assumed):
    program = program_with("assert await anyone(node, bool(node.neighbors))")
    theorem = Theorem(ensures(anything=lambda g: True))
    with_an_edge = lambda instances: [one for one in instances if one.graph.edges]  # noqa: E731
    task = ProofTask(OUTPUTS, theorem, program, requires=requires(an_edge=condition), fitted=with_an_edge)
    result = proof.attempt(task)
    assert (result.obstacle is None, not result.passed_over) == (is_assumed, is_assumed)
    assert proof.HAS_A_NODE in result.assumes


def test_no_huge_int_is_taken_for_reverse():
    """Only later Pythons take any int there."""
    assert "`reverse`" in obstacle_to(program_with("x = sorted([1, 2], reverse=node.input)"))
