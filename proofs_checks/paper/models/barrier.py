"""A model of the barrier, on any tree of depth at most d. A state is that at the end of a round."""

from collections.abc import Mapping
from random import Random
from types import SimpleNamespace

from proofs_checks.paper.claim import Depth, Refuted
from proofs_checks.paper.models.logic import Finite, ModelLemma, Real, State, first_false, without
from proofs_checks.paper.smt.obligation import Term
from reference.model.graph import Graph, butterfly_dimension
from reference.model.network import Network, Round
from reference.model.node import Node, Setting
from reference.primitives import aggregate_and_broadcast
from reference.primitives.aggregate_and_broadcast import DOWN, UP

# What is fixed for a run: the tree, the round in which a node `comes`, and the `last` of those rounds.
SETTING = {"root": "p", "parent": "pp", "depth": "pi", "comes": "pi", "last": "i"}

# A node has sent its word `up` (the root: has heard all), has `heard` the root's in the round `at`, or has
# `left`.
FIELDS = {"now": "i", "up": "pb", "heard": "pb", "at": "pi", "left": "pb"}

Clauses = Mapping[str, Term]


def setting(L: Real, x: State) -> Clauses:
    def hangs(u: Term) -> Term:
        return L.choose(u == x.root(), x.depth(u) == 0, x.depth(u) == x.depth(x.parent(u)) + 1)

    return {
        "is-a-tree": L.every(lambda u: L.all(hangs(u), x.depth(u) >= 0)),
        "at-most-d-deep": L.every(lambda u: x.depth(u) <= L.d),
        "all-come": L.every(lambda u: L.all(x.comes(u) >= 1, x.comes(u) <= x.last())),
    }


def _children_are(L: Real, x: State, u: Term, up: Term) -> Term:
    return L.every(lambda v: L.implies(L.all(v != x.root(), x.parent(v) == u), up(v)))


def initially(L: Real, s: State) -> Clauses:
    return {
        "nothing-yet": L.all(s.now() == 0, L.every(lambda u: L.no(L.any(s.up(u), s.heard(u), s.left(u)))))
    }


def step(L: Real, x: State, s: State, t: State) -> Clauses:
    return {
        "a-round-passes": t.now() == s.now() + 1,
        "waits-for-its-children": L.every(
            lambda u: t.up(u) == L.all(x.comes(u) <= t.now(), _children_are(L, x, u, s.up))
        ),
        "hears-its-parent": L.every(
            lambda u: L.all(
                t.heard(u) == L.all(t.up(u), L.any(u == x.root(), s.heard(x.parent(u)))),
                t.at(u) == L.choose(s.heard(u), s.at(u), t.now()),
            )
        ),
        "waits-for-the-farthest": L.every(
            lambda u: t.left(u) == L.all(t.heard(u), t.now() >= t.at(u) + L.d - x.depth(u))
        ),
    }


def invariant(L: Real, x: State, s: State) -> Clauses:
    root = x.root()

    def once_the_root_has_heard(rounds: Term) -> Term:
        return L.all(s.heard(root), s.now() >= s.at(root) + rounds)

    def wave(u: Term) -> Term:
        in_turn = L.implies(s.heard(u), L.all(s.up(u), s.at(u) == s.at(root) + x.depth(u)))
        return L.all(s.heard(u) == once_the_root_has_heard(x.depth(u)), in_turn)

    return {
        "up-after-all-below": L.every(
            lambda u: L.implies(s.up(u), L.all(x.comes(u) <= s.now(), _children_are(L, x, u, s.up)))
        ),
        "up-in-time": L.all(
            L.every(lambda u: L.implies(s.now() >= x.last() + L.d - x.depth(u), s.up(u))),
            L.implies(s.heard(root), s.at(root) <= x.last() + L.d),
        ),
        "the-answer-is-a-wave": L.all(s.heard(root) == s.up(root), L.every(wave)),
        "all-leave-d-later": L.every(lambda u: s.left(u) == once_the_root_has_heard(L.d)),
    }


# For each clause of the invariant, a rule without which a step does not keep it.
_NEEDS = {
    "up-after-all-below": "waits-for-its-children",
    "up-in-time": "a-round-passes",
    "the-answer-is-a-wave": "hears-its-parent",
    "all-leave-d-later": "waits-for-the-farthest",
}


def theorems(L: Finite) -> dict[str, ModelLemma]:
    x, s, t = L.state("", SETTING), L.state("", FIELDS), L.state("next_", FIELDS)
    if isinstance(L.d, int):
        x.root, x.parent = (lambda: 0), (lambda u: u // 2)
    fixed, rules, holds = list(setting(L, x).values()), step(L, x, s, t), invariant(L, x, s)
    now = [*fixed, *holds.values()]
    found = {"at-first": ModelLemma([*fixed, *initially(L, s).values()], L.all(*holds.values()), fixed)}
    for name, kept in invariant(L, x, t).items():
        found[f"keeps-{name}"] = ModelLemma(
            [*now, *rules.values()], kept, [*now, *without(rules, _NEEDS[name])]
        )

    def follows(goal: Term, needed: str, *more: Term) -> ModelLemma:
        return ModelLemma([*now, *more], goal, [*fixed, *without(holds, needed), *more])

    together = L.every(lambda u: L.every(lambda v: s.left(u) == s.left(v)))
    found["all-leave-in-one-round"] = follows(together, "all-leave-d-later")
    after_all = L.every(lambda u: L.implies(s.left(u), L.every(lambda v: x.comes(v) <= s.now())))
    found["none-before-all-have-come"] = follows(after_all, "up-after-all-below")
    found["within-2d-rounds"] = follows(L.every(s.left), "up-in-time", s.now() >= x.last() + 2 * L.d)
    return found


def _steps(comes: list[int]) -> int:
    """The real barrier, read from its messages. The tree is the one that they travel on."""
    n = len(comes)
    sent: dict[str, dict[int, int]] = {UP: {}, DOWN: {}}  # the round, by the lower end of the edge
    parents: dict[int, int] = {0: 0}

    async def program(node: Node) -> int:
        await node.sleep_until(comes[node.id])
        await aggregate_and_broadcast.barrier(node)
        return node.round

    def observe(round: Round) -> None:
        for to, message in round.delivered():
            child, parent = (message.sender, to) if message.kind == UP else (to, message.sender)
            if child in sent[message.kind] or parents.setdefault(child, parent) != parent:
                raise Refuted(f"the nodes come in the rounds {comes}, and node {child} has no single parent")
            sent[message.kind][child] = round.number

    left = Network[int](Graph(n, []), Setting(), [observe]).run(program)
    answered = min(sent[DOWN].values(), default=left[0])
    up, heard = sent[UP] | {0: answered}, {u: round + 1 for u, round in sent[DOWN].items()} | {0: answered}
    if not len(up) == len(heard) == n:
        raise Refuted(f"the nodes come in the rounds {comes}, and some node sends or hears nothing")

    def state(now: int) -> State:
        return SimpleNamespace(
            now=lambda: now,
            up=lambda u: up[u] <= now,
            heard=lambda u: heard[u] <= now,
            at=lambda u: min(heard[u], now),
            left=lambda u: left[u] <= now,
        )

    L = Real(n, butterfly_dimension(n))
    x = SimpleNamespace(
        root=lambda: 0,
        parent=parents.get,
        depth=int.bit_count,
        comes=comes.__getitem__,
        last=lambda: max(comes),
    )
    for now in range(max(left) + 1):
        rules = [step(L, x, state(now - 1), state(now))] if now else [setting(L, x), initially(L, state(0))]
        if broken := first_false([*rules, invariant(L, x, state(now))]):
            raise Refuted(
                f"the nodes come in the rounds {comes}: round {now} departs from the model in `{broken}`"
            )
    return max(left)


def conforming(depth: Depth) -> tuple[str, list[int]]:
    """What was run, and each run's number of steps."""
    random, most = Random(0), 17 if depth == "quick" else 66
    patterns = [
        [random.randint(1, spread) for _ in range(n)] for n in range(1, most + 1) for spread in (1, 4, 40)
    ]
    return f"every n up to {most}, with the nodes coming within 1, 4 and 40 rounds", list(
        map(_steps, patterns)
    )
