"""What the interpreter makes of Python: it proves what is true, not what is false, and refuses the rest."""

import runpy
import textwrap
from pathlib import Path

import pytest
import z3
from helpers import sampled

from invariants.specification import Specification
from proofs_checks.solvers import smt_lib
from proofs_checks.verify import proof
from proofs_checks.verify.conditions import ensures
from proofs_checks.verify.six.theorems import Theorem
from proofs_checks.verify.solving import obligations
from proofs_checks.verify.symbolic import floats, library, magnitudes, operators
from proofs_checks.verify.symbolic.values import Builtin
from proofs_checks.verify.task import ProofTask

PRELUDE = """
import enum, functools, math, random
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple
from fractions import Fraction
from nodecap import *
from reference.primitives.trees import for_the_edges_of

SEEN, LIMIT, CURRIED = [], 5, lambda a: lambda b: a + b
class Side(enum.Enum):
    LEFT, RIGHT = 1, 2
class Pair(NamedTuple):
    low: int
    high: int = 9
@dataclass
class Liar:
    x: int
    def __bool__(self): return False
@dataclass
class Box:
    x: int
@dataclass
class Sly:
    x: int
    def __setattr__(self, name, value): vars(self)[name] = 0
class Clamp:
    def __get__(self, owner, kind): return 0
    def __set__(self, owner, value): pass
@dataclass
class Clamped:
    x: int = Clamp()
@functools.cache
def cached(x): return x
def fill(items): items.append(1)
def deep(x): return deep(x - 1) if x else 0
async def trees_to_neighbors(node):
    return await set_up_trees(node, await share_randomness(node), node.neighbors)
"""


def attempt(body, claim="True", inputs=(), real_runs=True):
    """`claim` is said of each node `u` and its output `x`."""
    source = f"{PRELUDE}\nasync def program(node):\n{textwrap.indent(body, '    ')}\n"
    source += f"def claim(g, output): return all({claim} for u in g.nodes for x in [output[u]])\n"
    file = Path(f"program_{len(list(Path().iterdir()))}.py").resolve()
    file.write_text(source)
    names = runpy.run_path(str(file))
    theorem = Theorem(ensures(claim=names["claim"]))
    return proof.attempt(
        ProofTask(Specification("p", "outputs", {}), theorem, names["program"], inputs=inputs),
        real_runs,
    )


# a program, something true of it, and something that is false but near
PROGRAMS = [
    ("return -7 // 2, -node.id % 3, ~node.id", "x[0] == -4 and x[1] >= 0 and x[2] == -u - 1", "x[1] == 0"),
    ("return node.coin('c') % node.n", "0 <= x < g.n", "x < 2**40"),
    ("return node.id & 3, node.id >> 1, node.id << 2", "x == (u % 4, u // 2, 4 * u)", "x[0] == u"),
    ("return node.id and None or (node.id,)", "x == (u,)", "x == (0,)"),
    ("return (node.id, 1) < (3, 1, 0), 0 < node.id < 4", "x == (u <= 3, u in (1, 2, 3))", "x[0] == (u < 3)"),
    ("return min(node.neighbors, default=None)", "all(x <= v for v in g.neighbors(u))", "x is not None"),
    (
        "return max(node.neighbors, key=node.weight, default=0)",
        "x == 0 or g.adjacent(u, x)",
        "all(x >= v for v in g.neighbors(u))",
    ),
    ("return len([v % 2 for v in node.neighbors])", "x == len(g.neighbors(u))", "x <= 2"),
    (
        "return len([*node.neighbors, *node.neighbors])",
        "x == 2 * len(g.neighbors(u))",
        "x == len(g.neighbors(u))",
    ),
    (
        "return {v % 2: v for v in node.neighbors}.get(1)",
        "x is None or x % 2 == 1",
        "all(x == v for v in g.neighbors(u) if v % 2)",
    ),
    (
        "return sorted(set(node.neighbors) - {0} | {node.id})",
        "u in x and all(v or v == u for v in x)",
        "0 not in x",
    ),
    ("p = Pair(node.id)\nlow, high = p\nreturn p.high + low", "x == u + 9", "x == u"),
    ("side = Side.LEFT if node.id else Side.RIGHT\nreturn side is Side.LEFT", "x == (u > 0)", "x"),
    ("k = 1\nlate = lambda: k\nk = LIMIT\nreturn late()", "x == 5", "x == 1"),
    (
        "s = 0\nfor v in node.neighbors:\n    if v > 3:\n        s += 1\nreturn s",
        "0 <= x <= len(g.neighbors(u))",
        "x == len(g.neighbors(u))",
    ),
    (
        "seen = []\nfor v in node.neighbors:\n    if v == 70:\n        break\n"
        "    seen.append(v)\nreturn seen",
        "g.n > 70 or all(v in x for v in g.neighbors(u))",
        "all(v in x or v == 70 for v in g.neighbors(u))",
    ),
    (
        "for v in node.neighbors:\n    if v > node.id:\n        return v\nreturn None",
        "(x is None) == all(v < u for v in g.neighbors(u))",
        "x is None or x == u + 1",
    ),
    ("return await maximum(node, node.id)", "all(x >= v for v in g.nodes)", "x == u"),
    ("return await aggregate_and_broadcast(node, OR, (node.id == 0, 0))", "x[1] == 0", "x[0] == 0"),
    ("return (await broadcast(node, [(node.id + 1,)]))[0]", "x == (1,)", "x == (u + 1,)"),
    (
        "return list(await gather_and_broadcast(node, () if node.id % 2 else None))",
        "all((v in x) == (v % 2 == 1) for v in g.nodes)",
        "u in x",
    ),
    (
        "return await multi_aggregate(node, await trees_to_neighbors(node), COUNT, ()) or (0,)",
        "(x[0] > 0) == bool(g.neighbors(u))",
        "x[0] <= 50",
    ),
    ("node.send(node.id, (7,))\nreturn [m.payload for m in await node.next_round()]", "(7,) in x", "not x"),
    ("k = 0\nfor _ in range(3):\n    await barrier(node)\n    k += 2\nreturn k", "x == 6", "x == 2"),
    ("return len({Pair(v, node.id) for v in node.neighbors})", "x == len(g.neighbors(u))", "x == 0"),
    ("return len({Pair(min(v, node.id)) for v in node.neighbors}) > 0", "x == bool(g.neighbors(u))", "not x"),
    ("return CURRIED(node.id)(1)", "x == u + 1", "x == 1"),
    ("return sorted((node.id, 3, 1), reverse=True)[0]", "x == max(u, 3)", "x == 3"),
    (
        "b = node.id\nfor v in node.neighbors:\n    b = min(b, v)\nreturn b",
        "all(x <= v for v in g.neighbors(u))",
        "x == u",
    ),
    (
        "d = 0\nfor v in node.neighbors:\n    d = d + 1\nreturn d",
        "x == len(g.neighbors(u)) < g.n",
        "x < g.n - 1",
    ),
    ("return await aggregate_and_broadcast(node, SUM, (1,))", "x == (g.n,)", "x == (1,)"),
    ("return await maximum(node, node.id)", "x == g.n - 1", "x == 0"),
    ("return (node.id + 1) % node.n, 7 // node.n", "x[0] in (0, u + 1) and x[1] <= 7", "x[0] == u + 1"),
    (
        "return list(filter(lambda v: v > 2, node.neighbors))",
        "all(v > 2 for v in x)",
        "all(v > 3 for v in x)",
    ),
    (
        "return node.coin('c') << node.log_n | node.id",
        "all(x != output[v] for v in g.neighbors(u))",
        "x >= 1",
    ),
    (
        "best, at = math.inf, None\nfor v in node.neighbors:\n    if node.weight(v) < best:\n"
        "        best, at = node.weight(v), v\nreturn at",
        "all(g.weight(u, x) <= g.weight(u, v) and g.adjacent(u, x) for v in g.neighbors(u))",
        "all(g.weight(u, x) < g.weight(u, v) or v == x for v in g.neighbors(u))",
    ),
    (
        "at = top = None\nfor v in node.neighbors:\n    if at is None or v % 5 >= top:\n"
        "        at, top = v, v % 5\nreturn at",
        "all(x % 5 >= v % 5 for v in g.neighbors(u))",
        "all(x >= v for v in g.neighbors(u))",
    ),
    (
        "at = None\nfor v in node.neighbors:\n    if at is None or node.weight(v) < node.weight(at):\n"
        "        at = v\nreturn at",
        "all(g.weight(u, x) <= g.weight(u, v) for v in g.neighbors(u))",
        "all(g.weight(u, x) >= g.weight(u, v) for v in g.neighbors(u))",
    ),
    (
        "best = (9, 0)\nfor v in node.neighbors:\n    if (v % 3, v) < best:\n"
        "        best = (v % 3, v)\nreturn best",
        "all(x <= (v % 3, v) for v in g.neighbors(u))",
        "all(x[1] <= v for v in g.neighbors(u))",
    ),
    # Each turn rounds, so adding the terms up first may give another float.
    (
        "s = 2.0**53\nfor v in node.neighbors:\n    s += v > 900\n"
        "return s == 2.0**53 + sum(v > 900 for v in node.neighbors), s == s",
        "x[1] is True or x[1] is False",
        "x[0] == x[1]",
    ),
    # Once a turn may raise it, the last value is no longer the least.
    (
        "b = 0\nfor v in node.neighbors:\n    if v < b or v == 900:\n        b = v\nreturn b",
        "x == 0 or g.adjacent(u, x)",
        "x <= 0",
    ),
    (
        "s = set(range(9))\nfor v in node.neighbors:\n    s.discard(v)\nreturn sorted(s)",
        "all(v not in x for v in g.neighbors(u))",
        "8 in x",
    ),
    ("return sorted(node.neighbors)[:2]", "len(x) <= 2 and all(g.adjacent(u, v) for v in x)", "len(x) == 2"),
    ("box = Box(0)\nif node.id:\n    box.x += 2\nreturn box.x", "x == 2 * (u > 0)", "x == 2"),
    (
        "return min(math.inf if node.id else 3, 7), -math.inf < node.id",
        "x == (7 if u else 3, True)",
        "x[0] == 3",
    ),
    ("return int(math.log2(node.n))", "x == output[0]", "x >= 0"),
    ("return 0.1 * node.id * 10 == node.id", "x is True or x is False", "x"),
    (
        "k = node.id % 9\nreturn (1 << k | 4) >> k & 1, (1 << k) & 4",
        "x == (1, 4 * (u % 9 == 2))",
        "x[1] == 0",
    ),
    (
        "return (await multi_aggregate(node, await broadcast_trees(node), COUNT, ()) or (0,))[0]",
        "x == len(g.neighbors(u))",
        "x == min(900, len(g.neighbors(u)))",
    ),
    # Both ends enrol each membership, which a maximum does not mind.
    (
        "pairs = [(node.id, v) for v in node.neighbors]\n"
        "trees = await set_up_trees(node, await share_randomness(node), node.neighbors, pairs)\n"
        "return (await multi_aggregate(node, trees, MAX, (1,)) or (0,))[0]",
        "x >= 0",
        "x == len(g.neighbors(u))",
    ),
    (
        "return (await aggregate_and_broadcast(node, SUM, (len(node.neighbors),)))[0]",
        "x == len(g.edges)",
        "x == 2 * len(g.edges)",
    ),
    (
        "return node.id",
        "x == sum(v for v in g.nodes if u - 1 < v <= u)",
        "x == sum(v for v in g.nodes if v <= u)",
    ),
    (
        "return sum(1 for v in node.neighbors if v % 2), sum(1 for v in node.neighbors if v % 2 == 0)",
        "x[0] + x[1] == len(g.neighbors(u))",
        "x[0] == x[1] or x[0] == 0 or x[1] == 0",
    ),
    (
        "odd = node.with_edges({v: 1 for v in node.neighbors if (v + node.id) % 2})\n"
        "return await maximal_independent_set(odd, await broadcast_trees(odd))",
        "x or any(output[v] and (u + v) % 2 == 1 for v in g.neighbors(u))",
        "not x or not any(output[v] for v in g.neighbors(u))",
    ),
    # A counter is common to all nodes only as long as nothing of their own gets into it.
    (
        "k = 0\nfor phase in count():\n    k += 1 + (phase == 900) * node.id\n"
        "    if not await anyone(node, node.coin('c', phase) % 9 == 0):\n        return k",
        "x == x",
        "x == output[g.source]",
    ),
]


@pytest.mark.parametrize(("body", "true", "false"), sampled(PROGRAMS, 2), ids=range(len(PROGRAMS)))
def test_the_true_is_proved_and_the_false_is_not(body, true, false):
    assert attempt(body, true).obstacle is None
    assert attempt(body, false, real_runs=False).obligations[-1].status in ("broken", "open")


ERRORS = [
    ("return 1 // (node.id - 900)", "divides by 0"),
    ("return math.ceil(math.inf if node.id == 900 else 1.5)", "infinity"),
    ("return 1.5 / (node.id - 900) > 1", "divides by 0"),
    ("s = {1}\ns.remove(1 + (node.id == 900))", "removes only what is there"),
    ("s = set(node.neighbors)\nfor v in node.neighbors:\n    s.remove(min(node.neighbors))", "nothing twice"),
    ("node.with_edges({v: 1 + (node.id == 900) for v in node.neighbors})", "both ends agree"),
    ("node.with_edges({v: 900 - v - node.id for v in node.neighbors})", "weights of at least 1"),
    ("return node.neighbors[0]", "index in range"),
    ("return min(node.neighbors)", "empty collection"),
    ("return min([0], key=lambda v: 1 // v)", "divides by 0"),
    ("return {0: 1}[node.id]", "keys that are there"),
    ("return node.weight(0)", "its own edges"),
    ("return (None if node.id == 900 else 1) < 2", "never orders"),
    ("if node.id != 900:\n    x = 1\nreturn x", "reads x"),
    ("[v] = node.neighbors", "unpacks"),
    ("assert node.n < 900", "assertion"),
    ("if any(v == 900 for v in node.neighbors):\n    raise ValueError", "never raises"),
    ("if node.id != 900:\n    await barrier(node)", "all nodes or none"),
    ("for _ in range(node.id):\n    await barrier(node)", "all nodes or none"),
    ("node.send(node.id + 1)\nawait node.next_round()", "node that exists"),
    ("node.send(0)\nawait node.next_round()", "is sent at most"),
    ("await multicast(node, await trees_to_neighbors(node), ())", "load bound"),
    (
        "a, b = await trees_to_neighbors(node), await trees_to_neighbors(node)\n"
        "await multicast(node, a if node.id else b, None)",
        "same trees",
    ),
    ("xs = []\nwhile await anyone(node, node.coin('c') % 2 == 0):\n    xs.append(node.id)", "twice"),
]


@pytest.mark.parametrize(("body", "obligation"), ERRORS, ids=[row[1] for row in ERRORS])
def test_what_could_go_wrong_is_an_obligation(body, obligation):
    [failed] = [o for o in attempt(body).obligations if o.status in ("broken", "open")]
    assert obligation in failed.name


ESCAPES = [
    "return type(node.id) is int",
    "return isinstance(node.id, int)",
    "return node.id is node.n",
    "return len(str(node.id))",
    "return f'{node.id}' == '3'",
    "return hash(node.id)",
    "return id(node)",
    "return abs(node.id / 2)",
    "return ~(node.id / 2) > 0",
    "a, f = [1], lambda x, y: x\nb = f(a, f := list)\nb.append(2)",
    "box = Clamped()\nbox.x = 2",
    "a = [1]\nfor v in a:\n    a += [v] * (v > 1)",
    "return math.inf * node.id",
    "return sum([node.id, 1], 0.0)",
    "return math.nan < node.id",
    "box = Box(1)\nother = box\nbox.x = 2\nreturn other.x",
    "box = Box([])\nbox.x += [1]",
    "box = Sly(1)\nbox.x = 2",
    "a = {1}\nfor v in a:\n    a.discard(v)",
    "return random.random() < 2",
    "return random.randrange(2)",
    "return len(SEEN)",
    "SEEN.append(node.id)",
    "global LIMIT",
    "node.note = 1",
    "return node.round",
    "return node._weights",
    "return cached(node.id)",
    "return deep(node.id)",
    "return bool(Liar(1))",
    "try:\n    return 1 // node.id\nexcept ZeroDivisionError:\n    return 0",
    "a = []\nb = a\na.append(1)\nreturn b",
    "a = []\nfill(a)\nreturn a",
    "a = [1]\nb = (a,)\na += [2]\nreturn b",
    "a = [1]\na.pop()",
    "a, b = [], None\nwhile await anyone(node, b is None):\n    a.append(1)\n    b = a",
    "items = (v for v in node.neighbors)\nreturn list(items) + list(items)",
    "a = set()\nfor v in node.neighbors:\n    if len(a) < 2:\n        a.add(v)",
    "fs = [lambda: v for v in node.neighbors]",
    "k = node.id\nwhile k:\n    k -= 1",
    "barrier(node)",
    "xs = []\nxs.extend(w for w in (1, 1) if w not in xs)",
    "k = 0\nfor x in map(lambda w: k + w, (1, 1)):\n    k = x",
    "k = 0\nreturn sum((k for _ in (1,)), k := 1)",
    "all(node.send(v) for v in (0, 0))\nawait node.next_round()",
    "return [x for x in (1,) for _ in node.neighbors for x in (x + 1,)]",
    "d = {1: 0}\nd[True] = 0\nreturn [k is True for k in d]",
    "return sorted(node.neighbors, key=lambda v: None)",
    "return [1] in {1, 2}",
    "return range(1, 2, 3, 4)",
    "for_the_edges_of(node, 5)",
    "x = Fraction(-1) ** Fraction('0.5')",
    "await node.next_round(node.id)",
    "await multi_aggregate(node, await trees_to_neighbors(node), SUM, (1,), lambda s, m, p: (node.id,))",
    "for v in node.neighbors:\n    await barrier(node)",
    "node.send(node.id)\nawait barrier(node)",
    "await multi_aggregate(node, await trees_to_neighbors(node), MIN, (1,), lambda s, m, p: (node.id,))",
    "await aggregate_and_broadcast(node, AggregateFunction('min', max, abs), (1,))",
]


@pytest.mark.parametrize("body", ESCAPES, ids=range(len(ESCAPES)))
def test_what_cannot_be_followed_is_refused_with_its_line(body):
    obstacle = attempt(body).obstacle
    assert obstacle.startswith("cannot follow") and ".py, line " in obstacle


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        ([3], "a whole number,"),
        ([None, (1, 2)], "None or a pair of whole numbers,"),
        ([(True, None), (False, 1)], "a pair of a bool and (None or a whole number),"),
        ([(1, 2, 3, 4)], "a tuple of 4 whole numbers,"),
        ([(), (1, 2)], "a list of whole numbers of any length,"),
        ([((1, 2),), ((1, 2), (3, 4))], "a list of (pairs of whole numbers) of any length from 1 on,"),
    ],
)
def test_a_proof_names_the_type_of_the_inputs(samples, words):
    result = attempt("return node.input is None", "x == (g.input(u) is None)", inputs=samples)
    assert result.obstacle is None and any(f"input is {words}" in assumed for assumed in result.assumes)


@pytest.mark.parametrize(
    ("samples", "body", "claim", "is_proved"),
    [
        ([None, (1, 2)], "return node.input", "x == g.input(u)", True),
        ([3], "return node.input", "x == output[g.source] or x < 9", False),
        ([(), (1, 2)], "return sum(node.input)", "x == sum(g.input(u))", True),
        ([(), (1, 2)], "return len(node.input)", "x <= 2", False),
        ([(1,), (1, 2)], "return max(node.input)", "all(x >= y for y in g.input(u))", True),
        ([(), (1, 2)], "return max(node.input, default=0)", "x >= 0", False),
        ([(0, ()), (0, (1,))], "return len(node.input[1])", "x <= 1", False),
        (
            [(1,), (1, 2)],
            "return node.input[0] + (node.input[1] if len(node.input) > 1 else 0)",
            "x == sum(g.input(u))",
            False,
        ),
    ],
)
def test_inputs_have_any_value_and_any_length(samples, body, claim, is_proved):
    assert (attempt(body, claim, inputs=samples).obstacle is None) == is_proved


@pytest.mark.parametrize(
    ("samples", "cause"),
    [([], "no strategy"), (["a"], "a string"), ([1, (0.5,)], "a float"), ([{}], "a dict")],
)
def test_an_input_of_no_known_type_cannot_be_read(samples, cause):
    assert attempt("return 0", inputs=samples).obstacle is None
    assert cause in attempt("return node.input is None", inputs=samples).obstacle
    assert cause in attempt("return 0", "g.input(u) is None", inputs=samples).obstacle


@pytest.mark.parametrize(
    "output", ["{1}", "{(1,): 2}", "{1: {2}}", "{'1': 2}", "(1, [{2}])", "range(3)", "Side.LEFT"]
)
def test_a_malformed_output_is_an_obligation(output):
    result = attempt(f"return {output} if len(node.neighbors) > 5000 else 0")
    assert "answer/never outputs" in result.obstacle


@pytest.mark.parametrize(
    ("claim", "advice"),
    [
        ("[x == v for v in g.nodes]", "all(…)"),
        ("{x == v for v in g.nodes}", "all(…)"),
        ("(x == v for v in g.nodes)", "all(…)"),
        ("(x == 1, u == 0)", "`and`"),
        ("x == 0 and [output[v] for v in g.nodes]", "all(…)"),
        ("[x == 1] and x == 0", "all(…)"),
        ("not not [x == 1]", "all(…)"),
        ("bool([(x == 1, 2)])", "all(…)"),
        ("[x] if u else True", "len(…) > 0"),
        ("any([[x == 1]])", "all(…)"),
        ("x == 1 or 2", "`… == 2`"),
        ("x == 1 or -1", "`… == -1`"),
        ("x == 1 or 'out'", "`… == 'out'`"),
        ("x == 1 or Side.LEFT", "`… == Side.LEFT`"),
    ],
)
def test_a_condition_that_is_true_whatever_it_says_is_refused(claim, advice):
    obstacle = attempt("return 0", f"({claim})").obstacle
    assert obstacle.startswith("cannot follow the condition claim") and advice in obstacle


@pytest.mark.parametrize(
    ("condition", "advice"),
    [
        (lambda g, output: [output[u] == 1 for u in g.nodes], "all(…)"),
        (lambda g, output: (output[0] == 1, "it is not 1"), "comma"),
        (lambda g, output: (output[u] == 1 for u in g.nodes), "all(…)"),
        (lambda g, output: sum(output[u] == u for u in g.nodes), "in place of sum"),
        (lambda g, output: None if output[0] == 1 else "it is not 1", "True or False"),
        (lambda g, output: output[0] == 1 or 2, "True or False"),
        (lambda g, output: g.nodes, "len(…)"),
    ],
)
def test_a_condition_must_give_true_or_false(condition, advice):
    async def zero(node):
        return 0

    task = ProofTask(Specification("p", "outputs", {}), Theorem(ensures(mine=condition)), zero)
    obstacle = proof.attempt(task).obstacle
    assert "the condition mine" in obstacle and advice in obstacle and "test_interpreter.py, line" in obstacle


def test_huge_constants_are_no_trouble_or_are_named():
    assert attempt("if node.id > 900:\n    return node.id >> sum([10**13])").obstacle is None
    assert floats.NO_OVERFLOW in attempt("return node.id / 3 > 900").assumes
    assert magnitudes.ARE_MODEST in attempt("return 1 << node.id").assumes


def test_a_variable_is_not_captured_when_a_formula_is_printed():
    x, y = z3.Ints("x y")
    unbounded = z3.ForAll([x], z3.substitute(z3.Exists([x], x > y), (y, x)))
    solver = z3.Solver()
    solver.from_string(smt_lib([unbounded]))
    assert solver.check() == z3.sat


def test_a_condition_may_ask_whether_there_is_any():
    body = "return (True, min(node.neighbors)) if node.neighbors else None"
    assert attempt(body, "x and x[0] or not g.neighbors(u)").obstacle is None
    assert attempt(body, "x or not [v for v in g.nodes if g.adjacent(u, v)]").obstacle is None


def test_source_that_is_not_the_running_code_is_refused():
    Path("changed.py").write_text("async def program(node):\n    return False\n")
    program = runpy.run_path(str(Path("changed.py").resolve()))["program"]
    Path("changed.py").write_text("async def program(node):\n    return True\n")
    task = ProofTask(
        Specification("p", "outputs", {}), Theorem(ensures(yes=lambda output: output[0])), program
    )
    assert "has changed since it was loaded" in proof.attempt(task).obstacle


def test_a_fault_in_the_interpreter_shows_against_real_steps(monkeypatch):
    monkeypatch.setitem(library.FUNCTIONS, min, library.FUNCTIONS[max])
    assert "do not admit" in attempt("return min(node.id, 1)").obstacle
    assert "false on a real run" in attempt("return min(node.id, 1)", "x >= 1").obstacle


def test_premises_that_contradict_each_other_prove_nothing(monkeypatch):
    def absurd(context, value):
        context.insist(operators.as_int(value) < 0)
        return value

    monkeypatch.setitem(library.FUNCTIONS, abs, Builtin(absurd))
    assert "do not admit" in attempt("return abs(node.id)", "x < 900").obstacle


def test_a_spent_limit_and_a_second_solver_that_disagrees_leave_it_open(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(obligations, "Z3_RESOURCES", 1)
        assert "gave up" in attempt("return await maximum(node, node.id)", "x >= u").obstacle
    monkeypatch.setattr(obligations, "_second_opinion", lambda query, resources: "sat")
    assert "cvc5 contradicts" in attempt("return 1", "x == 1").obstacle
