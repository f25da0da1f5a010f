"""Unknown numbers act as ints do, and the paths of a function cover every value exactly as it behaves."""

import math
import operator
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_checks.small.exploring import Explorer
from proofs_checks.small.numbers import unknown, value_of
from proofs_checks.small.path import Patience

NAMES = "add sub mul floordiv mod and_ or_ xor lt le eq ne gt ge"
BINARY = [getattr(operator, name) for name in NAMES.split()]
BINARY += [min, max, lambda a, b: a << b % 3, lambda a, b: a >> b % 4, lambda a, b: divmod(a, b)[1]]
BINARY += [lambda a, b: a in {b, 3}, lambda a, b: a / 7 < b / 2, lambda a, b: a or b]
UNARY = [operator.neg, operator.invert, abs, bool, int, lambda a: a.bit_length(), lambda a: a**2]
UNARY += [lambda a: len(str(a)), lambda a: int(a * 0.3), lambda a: 0.5 - a / 3 <= 1, lambda a: a == 2.0]
UNARY += [lambda a: math.ceil(a / -4), lambda a: a < math.inf, lambda a: a & 0b101101, lambda a: a & -4]
UNARY += [lambda a: (a ^ 2**50 + 5) % 8, lambda a: (a | 2**50 + 6) % 8, lambda a: isinstance(a, int)]

expressions = st.recursive(
    st.sampled_from(["x", "y", "x", "y", -3, 0, 1, 2, 5]),
    lambda inner: st.tuples(st.sampled_from(BINARY), inner, inner) | st.tuples(st.sampled_from(UNARY), inner),
    max_leaves=5,
)
RANGES = {"x": (-4, 5), "y": (0, 6)}


def result(expression, values):
    def of(part):
        return part[0](*map(of, part[1:])) if isinstance(part, tuple) else values.get(part, part)

    try:
        return of(expression)
    except ZeroDivisionError:
        return None


def explored(run, ranges, patience=Patience(most_values=10**6)):  # noqa: B008
    for path in Explorer().paths(patience):
        values = {name: unknown(path, "input", name, low, high, low) for name, (low, high) in ranges.items()}
        yield path, {name: value_of(number) for name, number in values.items()}, run(values)


@settings(max_examples=150)
@given(expressions)
def test_every_result_is_reached_and_is_pythons(expression):
    """Making the result plain splits each path by its value, through the solver's own reading of it."""
    found = set()
    for path, values, outcome in explored(lambda values: str(result(expression, values)), RANGES):
        assert outcome == str(result(expression, values)) and not path.left_out
        found.add(outcome)
    pairs = product(*(range(low, high + 1) for low, high in RANGES.values()))
    assert found == {str(result(expression, {"x": x, "y": y})) for x, y in pairs}


@pytest.mark.parametrize(
    ("holds", "runs"),
    [
        (lambda x, y: x + y - x == y, 1),
        (lambda x, y: (x ^ y) ^ 5 == (5 ^ y) ^ x, 1),
        (lambda x, y: (x < y) != (y <= x), 2),
        (lambda x, y: max(x, y) + min(x, y) == x + y, 3),
    ],
)
def test_what_the_code_never_asks_costs_no_run(holds, runs):
    outcomes = [outcome for _, _, outcome in explored(lambda v: holds(**v), dict.fromkeys("xy", (0, 2**31)))]
    assert outcomes == [True] * runs


@pytest.mark.parametrize(
    "is_it",
    [
        lambda x: 3 * x + 1 == 2_333_332,
        lambda x: x >> 4 == 48_611 and x & 15 == 1,
        lambda x: x / 2**20 == 777_777 / 2**20,
    ],
)
def test_one_value_in_a_million_is_found(is_it):
    assert [v["x"] for _, v, hit in explored(lambda v: is_it(v["x"]), {"x": (0, 10**6)}) if hit] == [777_777]


def test_a_wide_number_that_must_be_plain_gets_the_likely_values_and_says_so():
    runs = list(explored(lambda v: v["x"] in {777}, {"x": (0, 10**6)}, Patience(likely=[777])))
    assert {(hit, bool(path.left_out)) for path, _, hit in runs} == {(True, False), (False, True)}
    assert "most inputs where one is in a set" in min(runs[0][0].left_out)


@pytest.mark.parametrize(
    ("happens", "bits"),
    [
        (lambda a, b: a % 2**20 == b % 2**20, 20),
        (lambda a, b: a < 2**24, 40),
        (lambda a, b: a < b, 0),
        (lambda a, b: a - a // 2 * 2 == 0, 0),
    ],
)
def test_the_luck_that_a_path_needs_is_never_overstated(happens, bits):
    found = []
    for path in Explorer().paths(Patience()):
        if happens(*(unknown(path, "coin", name, 0, 2**64 - 1, 1) for name in "ab")):
            found.append(round(path.least_bits_of_luck))
    assert found == [bits]
