"""The simple statements from which guesses are made, about a node u or about an edge (u, v).

They come in *chains*: each statement of a chain is weaker than the one before, so only the first that holds
is worth a guess.
"""

import ast
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from proofs_checks.verify.inference.phrases import Phrase, U, V, joined, phrase
from proofs_checks.verify.inference.places import Place, Test, test

Chain = Sequence[Phrase]


class Traits(NamedTuple):
    """What the program or its specification speaks of. Guesses about anything else would only cost time."""

    weighs: bool
    counts: bool
    special_ids: Sequence[Phrase]  # what it compares `node.id` with
    constants: Sequence[Phrase]

    @property
    def lengths_of_an_edge(self) -> list[Phrase]:
        return [phrase("1"), *[phrase("g.weight(u, v)")] * self.weighs]


def _chains(*chains: Sequence[str], **parts: Phrase) -> list[Chain]:
    return [[phrase(form, **parts) for form in forms] for forms in chains]


def tests_at(node: Phrase, places: Sequence[Place], traits: Traits) -> list[Test]:
    """A test for None comes before those that it keeps from raising an error."""
    own = [pair for place in places for pair in place.tests(place.at(node))]
    # A common counter may go through the nodes' numbers, as through the colours of a colouring.
    for counter in (p.at(node) for p in places if p.changes and p.is_a_number and p.is_common):
        for x in (p.at(node) for p in places if not (p.changes or p.is_common) and p.is_a_number):
            own.append(test("X < K", "X >= K", X=x, K=counter))
    variables = {place.own: place.at(node) for place in places}
    return own + [test("X == ID", "X != ID", X=node, ID=variables.get(id, id)) for id in traits.special_ids]


def _sides_at(node: Phrase, places: Sequence[Place]) -> list[Phrase]:
    return [side for place in places for pair in place.tests(place.at(node)) for side in pair]


def _where_v_has_one(place: Place, statement: Phrase) -> Phrase:
    """After the tests that make the place's number safe to use."""
    needed = [place.whole.at(V)] * bool(place.path and place.is_sometimes_absent)
    needed += [place.at(V)] * place.may_be_none
    return joined(ast.And(), [*(phrase("X is not None", X=x) for x in needed), statement])


def about_a_node(places: Sequence[Place], traits: Traits) -> Iterator[Chain]:
    changing = [place for place in places if place.changes]
    numbers = [place for place in places if place.is_a_number]
    for place in (place for place in numbers if place.changes):
        x = place.at(U)
        yield from _chains(["X == 0"], ["X >= 1", "X >= 0"], ["X < g.n", "X <= g.n"], X=x)
        for constant in traits.constants:
            yield from _chains(["X == K", "X <= K"], ["X >= K"], X=x, K=constant)
        if not place.is_common:
            yield from _chains(["X == u", "X <= u"], ["X >= u"], X=x)
            yield from _by_way_of_others(place, numbers, traits)
        if place.is_an_id:
            yield from _of_the_node_that_it_names(place, changing)
    for one, other in permutations(numbers, 2):
        if one.changes or other.changes:
            yield from _chains(["X == Y", "X < Y", "X <= Y"], X=one.at(U), Y=other.at(U))
    for side in _sides_at(V, changing):
        yield [phrase("any(TEST for v in g.neighbors(u))", TEST=side)]
    for place in (place for place in changing if place.is_a_collection):
        yield from _of_the_elements(place, numbers)
    if traits.counts:
        yield from _of_counts(changing, numbers)


def _by_way_of_others(place: Place, numbers: Sequence[Place], traits: Traits) -> Iterator[Chain]:
    """Where its value came from."""
    x, y = place.at(U), place.at(V)
    for length in traits.lengths_of_an_edge:
        [explained] = _chains(["Y + LENGTH == X", "Y + LENGTH <= X"], X=x, Y=y, LENGTH=length)
        yield [phrase("any(IT for v in g.neighbors(u))", IT=_where_v_has_one(place, it)) for it in explained]
    for origin in (other.at(V) for other in numbers if not other.changes and not other.is_common):
        forms = "any(X == Y and g.connected(u, v) for v in g.nodes)", "any(X == Y for v in g.nodes)"
        yield from _chains(forms, X=x, Y=origin)


def _of_the_node_that_it_names(place: Place, changing: Sequence[Place]) -> Iterator[Chain]:
    x = place.at(U)
    yield from _chains(["g.adjacent(u, X)", "g.connected(u, X)"], ["THEIRS == u"], X=x, THEIRS=place.at(x))
    for other in (other for other in changing if not other.is_common):
        yield from ([side] for side in _sides_at(x, [other]))
        if other.is_a_number:
            below = "THEIRS == OWN - 1", "THEIRS < OWN", "THEIRS <= OWN"
            yield from _chains(below, ["THEIRS == OWN"], THEIRS=other.at(x), OWN=other.at(U))


def _of_the_elements(place: Place, numbers: Sequence[Place]) -> Iterator[Chain]:
    def of_all(*forms: str, **parts: Phrase) -> Chain:
        return [phrase("all(IT for v in X)", IT=phrase(form, **parts), X=place.at(U)) for form in forms]

    yield of_all("g.adjacent(u, v)", "g.connected(u, v)", "0 <= v < g.n", "v >= 0")
    yield [phrase("u in X", X=place.at(U))]
    for other in numbers:
        yield of_all("v < BOUND", "v <= BOUND", BOUND=other.at(U))


def _of_counts(changing: Sequence[Place], numbers: Sequence[Place]) -> Iterator[Chain]:
    kinds = _sides_at(V, changing)
    # As with levels: a neighbour that has none yet will get a later one.
    for place in (place for place in changing if place.is_a_number and not place.is_common):
        form = "Y is None or Y >= X" if place.may_be_none else "Y >= X"
        kinds.append(phrase(form, X=place.at(U), Y=place.at(V)))
    for count in (phrase("sum(1 for v in g.neighbors(u) if KIND)", KIND=kind) for kind in kinds):
        for place in numbers:
            yield from _chains(["COUNT == X", "COUNT <= X"], ["COUNT >= X"], COUNT=count, X=place.at(U))


def about_an_edge(places: Sequence[Place], traits: Traits) -> Iterator[Chain]:
    varying = [place for place in places if place.changes and not place.is_common]
    for place in varying:
        x, y = place.at(U), place.at(V)
        if place.is_a_number or place.is_a_row:
            yield from _chains(["Y == X", "Y <= X"], ["Y >= X"], ["Y != X"], X=x, Y=y)
        if place.is_a_number:
            for length in traits.lengths_of_an_edge:
                yield [phrase("Y <= X + LENGTH", X=x, Y=y, LENGTH=length)]
        if place.is_a_collection:
            forms = "v in X", "v not in X", "(v in X) == (u in Y)", "v not in X or u not in Y"
            yield from ([phrase(form, X=x, Y=y)] for form in forms)
            for number in (other.at(V) for other in varying if other.is_a_number):
                yield from _chains(["NUMBER in X"], ["NUMBER not in X"], NUMBER=number, X=x)


def about_any_two(places: Sequence[Place]) -> Iterator[Chain]:
    """Such as that no node is further away than those at the frontier."""
    for place in (place for place in places if place.changes and place.is_a_number and not place.is_common):
        yield from _chains(["Y == X", "Y <= X"], X=place.at(U), Y=place.at(V))
