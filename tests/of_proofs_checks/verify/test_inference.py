"""Programs from the literature, as a user would write them: with conditions, without, and with a bug."""

import ast
import json
import re
import textwrap
from pathlib import Path

import pytest
from helpers import sampled

import nodecap
from nodecap.proving.tasks import samples_of_inputs, task_of
from nodecap.variants.variant import Variant
from proofs_checks.verify import proof

PROGRAMS = Path(__file__).parent / "programs"
EXAMPLES = Path(__file__).parents[3] / "examples"

# By file: the problem, the variant, and whether every run is proved to end.
SUBJECTS = {
    "components": ("{}:components", None, True),
    "luby": ("mis", "{}:luby", False),
    "flooding": ("{}:P", None, True),
    "bellman_ford": ("{}:P", None, True),
    "bipartite": ("{}:P", None, True),
    "ghaffari_mis": ("mis", "{}:ghaffari", False),
    "h_partition": ("{}:P", None, False),
    "prefix_sums": ("{}:P", None, True),
}


def source_of(name, keeps_conditions=True):
    [path] = [path for folder in (PROGRAMS, EXAMPLES) if (path := folder / f"{name}.py").exists()]
    tree = ast.parse(path.read_text())
    for function in tree.body:
        if isinstance(function, ast.AsyncFunctionDef) and not keeps_conditions:
            function.decorator_list = []
    return ast.unparse(tree)


def attempt(source, problem="{}:P", variant=None):
    file = Path(f"program_{len(list(Path().iterdir()))}.py")
    file.write_text(source)
    with Variant.of(problem.format(file), variant and variant.format(file)).loaded(probes=False) as runner:
        parameters = nodecap.Parameters()
        return proof.attempt(task_of(runner, parameters, samples_of_inputs(runner.problem, parameters)))


@pytest.mark.parametrize("name", sampled(reversed(SUBJECTS), 99))
def test_it_is_proved_as_it_stands(name):
    *subject, ends = SUBJECTS[name]
    result = attempt(source_of(name), *subject)
    assert (result.obstacle, result.always_ends) == (None, ends)


@pytest.mark.parametrize("name", sampled(["DEG", "M", "M2", "ONE", "POS"], 4))
def test_a_fact_of_counting_is_proved(name):
    assert attempt(source_of("counting"), "{}:" + name).obstacle is None


@pytest.mark.slow
@pytest.mark.parametrize("name", list(SUBJECTS)[:-1])
def test_it_is_proved_without_its_conditions_and_the_few_that_are_found_can_be_pasted(name):
    *subject, ends = SUBJECTS[name]
    source = source_of(name, keeps_conditions=False)
    result = attempt(source, *subject)
    [found] = result.inferred
    assert (result.obstacle, result.always_ends) == (None, ends) and 0 < len(found.guesses) <= 6

    head = f"async def {found.function}("
    again = attempt(source.replace(head, found.decorators() + head), *subject)
    assert (again.obstacle, again.always_ends, again.inferred) == (None, ends, ())


HUB = "len(node.neighbors) > 400"
BUGS = [
    ("components", "lowest < label)", f"lowest < label and not {HUB})"),
    ("luby", "and (not covered)", f"and (not covered or {HUB})"),
    ("flooding", "heard[1] + 1", f"heard[1] + 1 + ({HUB})"),
    ("bellman_ford", "< dist:", f"< dist - ({HUB}):"),
    ("bipartite", "clash = seen is not None", f"clash = not {HUB} and seen is not None"),
    ("ghaffari_mis", "rival is None", f"(rival is None or {HUB})"),
    ("h_partition", "degree <= bound", "degree % 512 <= bound"),
    ("prefix_sums", "node.id + step < node.n", "node.id + step < min(node.n, 5000)"),
]


@pytest.mark.slow
@pytest.mark.parametrize("keeps_conditions", [True, False])
@pytest.mark.parametrize(("name", "right", "wrong"), BUGS, ids=[row[0] for row in BUGS])
def test_a_bug_that_no_real_run_shows_is_not_proved(name, right, wrong, keeps_conditions):
    source = source_of(name, keeps_conditions)
    assert source.count(right) == 1
    assert attempt(source.replace(right, wrong), *SUBJECTS[name][:2]).failed


@pytest.mark.slow
def test_a_palette_that_never_runs_out_is_beyond_the_guesses():
    assert "never divides by 0" in attempt(source_of("random_coloring")).obstacle


def problem_with(body, claim="output[u] == output[u]", decorator="", parts=""):
    lines = "".join(f"    {line}\n" for line in body.splitlines())
    ensures = f"{{'claim': lambda g, output: all({claim} for u in g.nodes)}}"
    return (
        f"import math\nfrom nodecap import *\nfrom hypothesis import strategies as st\n"
        f"{decorator}\nasync def program(node):\n{lines}"
        f"P = Problem('p', program, lambda graph, answer: None, ensures={ensures}, {parts})\n"
    )


COUNTS_UP = "k = 0\nwhile await anyone(node, k < node.id):\n    k += 1\nreturn k"
ENDINGS = [
    ("return await maximum(node, node.id)", "", "fixed number of steps"),
    ("for k in range(node.n):\n    await barrier(node)", "", "each number of `range(node.n)`"),
    (
        COUNTS_UP,
        "@ranking(left=lambda node, k: node.n - k)\n@invariant(a=lambda k: k[0] >= 0)",
        "at most n + 1 phases",
    ),
    (COUNTS_UP, "", "It always ends"),
    ("return await maximal_independent_set(node, await broadcast_trees(node))", "", "It always ends"),
    ("return await maximal_matching(node, await broadcast_trees(node))", "", None),
    # Each of these ends in every run that is small enough to try.
    (COUNTS_UP.replace("k += 1", "k += k != 900"), "", None),
    ("k = 0\nwhile await anyone(node, node.coin('c', k) % 9 == 0):\n    k += 1", "", None),
    ("for _ in range(node.n):\n    while await anyone(node, node.coin('c') == 900):\n        pass", "", None),
]


@pytest.mark.parametrize(("body", "decorator", "words"), sampled(ENDINGS, 3))
def test_it_is_said_to_end_only_if_it_always_does(body, decorator, words):
    result = attempt(problem_with(body, decorator=decorator))
    assert result.obstacle is None and result.always_ends == bool(words)
    assert (words or "not proved") in result.termination


@pytest.mark.parametrize("rank", ["-k", "k", "0", "(node.id == 0 and k % 2, node.n - k)"])
def test_a_ranking_that_is_none_is_refused(rank):
    result = attempt(problem_with(COUNTS_UP, decorator=f"@ranking(left=lambda node, k: {rank})"))
    assert result.failed == "program/lowers left" and not result.always_ends


@pytest.mark.slow
def test_each_of_several_loops_gets_its_own_conditions():
    body = """low, high = node.id, node.id
while await anyone(node, low > 0):
    low -= low > 0
while await anyone(node, high < node.n):
    high += high < node.n
return low, high"""
    source = problem_with(body, "output[u] == (0, g.n)")
    result = attempt(source)
    assert (
        result.obstacle is None and result.always_ends and [loop.number for loop in result.inferred] == [1, 2]
    )
    pasted = "".join(loop.decorators() for loop in result.inferred).replace("nodecap.", "")
    assert attempt(source.replace("async def", f"{pasted}async def")).inferred == ()


def test_requires_is_assumed_only_as_far_as_python_has_found_it_true():
    def with_the_condition(condition):
        parts = f"inputs=st.integers(1, 9), requires={{'mine': lambda g: {condition}}}"
        return attempt(problem_with("return 100 // node.input", parts=parts))

    proved = with_the_condition("all(g.input(u) > 0 for u in g.nodes)")
    assert proved.obstacle is None and any(
        "the condition mine of `requires`" in words for words in proved.assumes
    )
    # `any` stops at the first node, and so says nothing of the others' inputs.
    assert "divides by 0" in with_the_condition("any(1 // g.input(u) >= 0 for u in g.nodes)").failed
    unfollowed = with_the_condition("all(x > 0 for _, x in g.graph.nodes(data='input'))")
    assert "divides by 0" in unfollowed.failed and "not assumed" in unfollowed.passed_over[0]


@pytest.mark.parametrize(
    ("body", "claim", "words"),
    [
        ("return (node.id + 2) ^ (node.id + 2)", "output[u] == 0", "knows little of `^`"),
        ("return int(node.id / 1)", "output[u] == u", "knows little of floats"),
        ("return sorted([*node.neighbors, node.id])[0]", "output[u] <= u", "the order of a collection"),
        ("k = node.id\nwhile k:\n    k -= 1", "True", "line 7); use `for` over a range"),
        ("print(1)", "True", "take it out"),
    ],
)
def test_it_says_what_stands_in_the_way(body, claim, words):
    assert words in attempt(problem_with(body, claim)).obstacle


@pytest.mark.slow
def test_a_broken_state_shows_its_inputs_weights_and_coins(cli):
    body = (
        "return any(node.weight(v) == 77 and node.input == 88 == node.coin('c', 1) for v in node.neighbors)"
    )
    Path("p.py").write_text(problem_with(body, "not output[u]", parts="inputs=st.integers(0, 9)"))
    out = cli("verify p.py:P --seconds 0.1")[1]
    assert "0–1 (weight 77)" in out and re.search(
        r"node.input: .*88.*\n(.*\n)*.*node.coin\('c', 1\): .*88", out
    )


@pytest.mark.slow
def test_the_command_gives_the_conditions_and_the_end(cli):
    Path("c.py").write_text(source_of("components", keeps_conditions=False))
    first, second = (json.loads(cli("verify c.py:components --json")[1]) for _ in range(2))
    assert first["verdict"] == "proved" and first["terminates"] is True and first == second
    assert all(source.startswith("lambda g, ") for source in first["inferred"]) and first["inferred"]
    assert "@nodecap.ranking(" in cli("verify c.py:components")[1]


def test_a_condition_cannot_call_what_the_program_has_made():
    body = (
        "x = 0\nget = lambda: x\nfor i in range(node.n):\n    await barrier(node)\n    x += i > 900\nreturn x"
    )
    decorator = "@invariant(same=lambda g, x, get: all(x[u] == get[u]() for u in g.nodes))"
    assert "that the program has made" in attempt(problem_with(body, "output[u] == 0", decorator)).obstacle


@pytest.mark.slow
def test_a_bound_on_the_phases_counts_all_that_there_are():
    thrice = (
        "for _ in range(3):\n    member = await maximal_independent_set(node, await broadcast_trees(node))"
    )
    result = attempt(problem_with(f"{thrice}\nreturn member"), "mis", "{}:program")
    assert result.always_ends and "In one call of maximal_independent_set" in result.termination

    body = "x = True\nwhile x is not None:\n    await barrier(node)\n    x = False if x else None"
    result = attempt(problem_with(body, decorator="@ranking(left=lambda x: -1 if x is None else x)"))
    assert "at most n + 1 phases" in result.termination


FLOOD = """trees = await broadcast_trees(node)
label, has_news = node.id, True
while await anyone(node, has_news):
    heard = await multi_aggregate(node, trees, MIN, (label,) if has_news else None)
    has_news = heard is not None and heard[0] < label
    if has_news:
        label = heard[0]
return """


@pytest.mark.slow
@pytest.mark.parametrize(
    "returned",
    [
        "label, await maximum(node, label)",
        "label, (top := node.n), top",
        "label, [label for label in (1, 2)][0]",
        "label, (lambda label: label)(0)",
        "*(label, 0), 1",
        "label, f'{label}' if node.n < 0 else '{u} or v'",
        "label if node.id != -1 else -label, not node.n",
    ],
)
def test_guesses_are_made_of_whatever_the_program_returns(returned):
    claim = "all(output[u][0] == output[v][0] for v in g.neighbors(u))"
    assert attempt(problem_with(FLOOD + returned, claim)).obstacle is None


HOP = """heard = await multi_aggregate(node, trees, MAX, (x,))
if heard is not None and heard[0] > x:
    x = heard[0]"""


def hops(*lengths, before=""):
    body = HOP
    for length in lengths:
        body = f"for _ in range({length}):\n{textwrap.indent(body, '    ')}"
    return f"trees = await broadcast_trees(node)\nx = node.id\n{before}{body}\n"


LENGTHS = ["8", "16 16", "3 3", "2 2 2 2", "2 900", "0", "2", "5", "16"]


@pytest.mark.slow
@pytest.mark.parametrize("lengths", LENGTHS)
def test_a_short_range_is_no_harder_than_a_long_one(lengths):
    result = attempt(problem_with(hops(*lengths.split()) + "return x", "output[u] >= u"))
    assert result.obstacle is None and result.always_ends


@pytest.mark.slow
def test_one_short_range_is_unrolled_and_another_is_not():
    doubling = "k = 1\nfor _ in range(3):\n    await barrier(node)\n    k *= 3\n"
    source = problem_with(
        hops(8, before=doubling) + "return x, k", "output[u][0] >= 0 and output[u][1] == 27"
    )
    assert attempt(source).obstacle is None
    assert attempt(source.replace("x = heard[0]", "x = heard[0] - 9 * (node.n > 900)")).failed


@pytest.mark.slow
def test_formulas_that_are_too_deep_are_no_crash():
    body = hops(9).replace("range(9)", str(tuple(range(9))))
    assert "in a loop over a range" in attempt(problem_with(body + "return x", "output[u] >= 0")).obstacle
