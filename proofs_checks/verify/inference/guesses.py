"""The invariants and rankings that real runs suggest for one loop."""

import ast
from collections.abc import Iterator, Sequence
from itertools import product
from random import Random
from typing import NamedTuple

from proofs_checks.verify.conformance import falls
from proofs_checks.verify.inference import templates
from proofs_checks.verify.inference.clauses import Row, clauses_of
from proofs_checks.verify.inference.from_the_answer import statements_of
from proofs_checks.verify.inference.phrases import (
    Phrase,
    U,
    V,
    can_stand_alone,
    joined,
    literal,
    named,
    phrase,
    with_names_replaced,
)
from proofs_checks.verify.inference.places import Place, places_of, test
from proofs_checks.verify.inference.states import State
from proofs_checks.verify.inference.written import Written, globals_for, written
from proofs_checks.verify.interpreter.calls import Interpreter
from proofs_checks.verify.interpreter.reading import CutLoop
from proofs_checks.verify.interpreter.syntax import assigned_names, own_nodes
from proofs_checks.verify.real_graph import ById
from proofs_checks.verify.task import ProofTask

# Each guess is followed three times and is a premise of each query, so only the simplest are kept.
MOST_INVARIANTS, MOST_RANKINGS = 140, 4
MOST_ROWS = 2500
LETTERS_OF_A_PART = 50  # A long statement counts as several.
MOST_CONSTANTS = 3

_OVER = {
    "node": "all(IT for u in g.nodes)",
    "edge": "all(IT for u, v in g.edges)",
    "pair": "all(IT for u in g.nodes for v in g.nodes)",
}
_OURS = "reference.", "invariants.", "proofs_checks."


def traits_of(interpreter: Interpreter) -> templates.Traits:
    users = {f: tree for f, tree in interpreter.followed.items() if not f.__module__.startswith(_OURS)}
    words, special_ids, constants = set[str](), set[Phrase](), dict[Phrase, None]()
    for function, node in ((function, node) for function, tree in users.items() for node in ast.walk(tree)):
        match node:
            case ast.Name(word):
                words.add(word)
                if _is_a_new_int(function.__globals__.get(word)):
                    constants[named(word)] = None
            case ast.Attribute(_, word):
                words.add(word)
            case ast.Constant(int(number)) if _is_a_new_int(number):
                constants[literal(number)] = None
            case ast.Compare(
                ast.Attribute(ast.Name("node"), "id"),
                [ast.Eq() | ast.NotEq()],
                [ast.Name() | ast.Constant() as id],
            ):
                special_ids.add(Phrase.of(id))
    counts = not words.isdisjoint({"COUNT", "SUM", "sum"})
    return templates.Traits("weight" in words, counts, sorted(special_ids), list(constants)[:MOST_CONSTANTS])


def _is_a_new_int(value: object) -> bool:
    """The templates have 0 and 1 anyway."""
    return type(value) is int and value not in (0, 1)


def invariants(
    task: ProofTask, loop: CutLoop, states: Sequence[State], traits: templates.Traits
) -> list[Written]:
    """The simplest come first."""
    places, names = places_of(loop, states), globals_for(loop)
    of_the_answer = list(dict.fromkeys(statements_of(task.theorem.answer, loop)))
    at_u, at_v = (templates.tests_at(node, places, traits) for node in (U, V))
    of_an_edge = [test("X", "not X", X=part) for scope, part in of_the_answer if scope == "test"]
    ranked, seen = [], set[tuple[str, frozenset[Phrase]]]()
    for scope, tests, chains, most_tests in (
        ("node", at_u, templates.about_a_node(places, traits), 2),
        ("edge", at_u + at_v + of_an_edge, templates.about_an_edge(places, traits), 3),
        ("pair", at_u + at_v, templates.about_any_two(places), 3),
    ):
        wanted = [part for its_scope, part in of_the_answer if its_scope == scope]
        statements = [*([part] for part in wanted), *chains]
        for parts, support in clauses_of(tests, statements, _rows(loop, states, scope), names, most_tests):
            used = (body := joined(ast.Or(), parts)).names
            # What is about one end alone was found for the nodes, and what no turn changes stays known.
            is_new = scope == "node" or ({"u", "v"} <= used and (scope, _mirrored(parts)) not in seen)
            seen.add((scope, frozenset(parts)))
            if is_new and not used.isdisjoint(loop.changed):
                guess = phrase(_OVER[scope], IT=body) if "u" in used else body
                length = len(parts) + len(body.text) // LETTERS_OF_A_PART + (scope == "pair")
                ranked.append(_Ranked(parts[-1] not in wanted, length, -support, guess))
    # What comes from the specification is always kept, but a simpler guess is preferred to it.
    kept = sorted(sorted(ranked)[:MOST_INVARIANTS], key=lambda guess: guess[1:])
    return written("invariant", list(dict.fromkeys(guess.statement for guess in kept)), loop)


def _mirrored(parts: Sequence[Phrase]) -> frozenset[Phrase]:
    """Each edge is there in both directions, so this says the same."""
    return frozenset(with_names_replaced(part.tree, {"u": V, "v": U}) for part in parts)


class _Ranked(NamedTuple):
    is_general: bool
    length: int
    rarity: int
    statement: Phrase


def _rows(loop: CutLoop, states: Sequence[State], scope: str) -> list[Row]:
    rows: list[Row] = []
    for graph, visits in states:
        tables = {name: ById(visit.variables.get(name) for visit in visits) for name in loop.variables}
        pairs = (
            graph.edges if scope == "edge" else product(graph.nodes, graph.nodes if scope == "pair" else [0])
        )
        rows += [{**tables, "g": graph, "u": u, "v": v} for u, v in pairs]
    return Random(0).sample(rows, min(len(rows), MOST_ROWS))


def rankings(loop: CutLoop, states: Sequence[State], traits: templates.Traits) -> list[Written]:
    """Those that fall in every real turn. Flags come first, as they give the best bounds."""
    places = [place for place in places_of(loop, states) if place.changes]
    flags = [[side] for place in places for pair in place.tests(place.own) for side in pair]
    numbers = [*_gaps(loop), *(parts for place in places for parts in _numbers_of(place, places, traits))]
    # A node that has news of a better value goes on for one more turn.
    pairs = [[*first, *second] for first, second in product([*flags, *numbers], flags) if first != second]
    ranks = [
        parts[0] if len(parts) == 1 else Phrase.of(ast.Tuple([part.tree for part in parts], ast.Load()))
        for parts in (*flags, *numbers, *pairs)
    ]
    turns = [state for state in states if state.visits[0].earlier is not None]
    guesses = written("ranking", ranks, loop) if turns else []
    return [one for one in guesses if all(falls(one.condition, *turn) for turn in turns)][:MOST_RANKINGS]


def _gaps(loop: CutLoop) -> Iterator[list[Phrase]]:
    """Between the sides of each comparison in the loop, as `step < node.n` may be what ends it."""
    unknown = assigned_names(loop.frame.definition).difference(loop.variables)
    for comparison in (node for node in own_nodes(loop.site) if isinstance(node, ast.Compare)):
        sides = [Phrase.of(comparison.left), Phrase.of(comparison.comparators[0])]
        if can_stand_alone(comparison) and unknown.isdisjoint(Phrase.of(comparison).names):
            for high, low in (sides, sides[::-1]):
                # A node that has passed the mark may go on with the others.
                yield from ([phrase(form, X=high, Y=low)] for form in ("X - Y", "max(0, X - Y)"))


def _numbers_of(place: Place, places: Sequence[Place], traits: templates.Traits) -> list[list[Phrase]]:
    """Each way in which it may run out. None or infinity counts as the highest."""
    x = place.own
    if place.is_a_collection:
        return [[phrase("len(X)", X=x)], [phrase("node.n - len(X)", X=x)]]
    if place.is_a_row:
        parts = [other.own for other in places if other.is_an_item_of(place) and other.is_a_number]
        ways = [parts] if len(parts) > 1 else []
    else:
        ceilings = [] if place.is_common else [*[phrase("node.n")] * place.is_an_id, *traits.constants]
        ways = [[x], *([phrase("TOP - X", TOP=top, X=x)] for top in ceilings)] if place.is_a_number else []
    for lacks in place.ways_to_lack_a_number(x):
        ways = [[lacks, *(phrase("0 if LACKS else X", LACKS=lacks, X=x) for x in parts)] for parts in ways]
    return ways
