"""The two conversions of Appendix A, on real messages."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import z3

from proofs_checks.analysis.derivation import ASSUMED, Derivation, Derived, Inference
from proofs_checks.analysis.steps import Number
from proofs_checks.claim import Claim, Depth, Outcome, Undecided
from proofs_checks.statistical.readings import Evidence, Reading, judged
from proofs_checks.statistical.sample import random_forests
from reference.algorithms.programs import program_for
from reference.model.graph import log_n
from reference.model.k_machine import KMachine, congested_clique
from reference.model.network import Network, Observer, Round
from reference.model.node import Node, Program, Setting
from reference.model.parameters import Parameters
from reference.model.violation import Violation

_CLIQUE, _CAPACITATED = "congested-clique-conversion", "k-machine-conversion"


def _by_messages(log_n: Number, k: Number, rounds: Number, messages: Number, most_sent: Number) -> Number:
    return rounds + log_n * (messages / (k * k) + rounds * most_sent / k)


def _by_nodes(log_n: Number, k: Number, rounds: Number, n: Number) -> Number:
    return rounds + 16 * log_n * log_n * n * rounds / (k * k)


def _corollary() -> Derivation:
    log, k, rounds, messages, most_sent, n, taken = z3.Reals("log_n k T M most_sent n taken")
    id = f"{ASSUMED}capacity"
    words = "A node sends at most 8λ messages a round, and it does not matter if several go to one node."
    premises = {
        _CLIQUE: [taken <= _by_messages(log, k, rounds, messages, most_sent)],
        id: [most_sent <= 8 * log, messages <= 8 * log * n * rounds],
    }
    given, limit = [log >= 1, k >= 1, k <= n, rounds >= 0], _by_nodes(log, k, rounds, n)
    inference = Inference("corollary", given, premises, taken <= limit, 2 * taken <= limit)
    return Derivation("rounds ≤ T + 16λ²·nT/k² for k ≤ n", [inference], {id: words})


async def _gossip(node: Node) -> None:
    """Everyone writes to everyone, and then node 0 alone does."""
    for writes in (True, node.id == 0):
        for v in range(node.n if writes else 0):
            node.send(v, (node.id,))
        await node.next_round()


def _evidence(entry: str, program: Program[object], n: int, seed: int) -> Evidence:
    simulations = [KMachine(n, k, seed) for k in (2, 4, 8, 16)]
    waited: Counter[int] = Counter()

    def count_the_queues(round: Round) -> None:
        for machines in simulations:
            links = Counter((machines.placement[m.sender], machines.placement[to]) for to, m in round.sent())
            waited[machines.machines] += max([1, *(size for (a, b), size in links.items() if a != b)]) - 1

    clique = entry == _CLIQUE
    observers: list[Observer] = [*simulations, count_the_queues, *([congested_clique] if clique else [])]
    setting = Setting(seed, Parameters(capacity_factor=n) if clique else Parameters())
    network: Network[object] = Network(random_forests(n, 2, seed), setting, observers)
    try:
        network.run(program)
    except Violation as fault:
        raise Undecided(f"nothing was measured, as the program broke the model: {fault}") from None
    stats, readings = network.stats, []
    for machines in simulations:
        k, taken = machines.machines, machines.rounds(stats.rounds)
        limit = _by_messages(log_n(n), k, stats.rounds, stats.messages, stats.max_sent)
        readings += [
            Reading([entry], "rounds, against T + λ(M/k² + TΔ′/k)", taken, limit),
            Reading(
                [entry], "rounds, against the longest queues", taken, stats.rounds + waited[k], "exactly"
            ),
            Reading(
                [_CAPACITATED], "rounds, against its limit", taken, _by_nodes(log_n(n), k, stats.rounds, n)
            ),
        ]
    return Evidence(f"{n} nodes on 2 to 16 machines, seed {seed}", n, 2, readings)


def _sample(entry: str, program: Program[object], depth: Depth) -> Iterator[Evidence]:
    sizes = (16, 33, 63) * 2 if depth == "quick" else (16, 33, 63, 128, 257) * 3
    return (_evidence(entry, program, n, seed) for seed, n in enumerate(sizes))


def _of_a_gossip(depth: Depth) -> Outcome:
    outcome = judged(_CLIQUE, _sample(_CLIQUE, _gossip, depth))
    scope = (
        f"rounds of one program, a two-round gossip, ≤ T + λ(M/k² + TΔ′/k); {outcome.scope}; "
        "a derivation lacks "
        "a tail bound for the messages on a link, which are not independent, and the paper only cites the "
        "theorem"
    )
    return replace(outcome, scope=scope)


def _of_the_mis(depth: Depth) -> Outcome:
    return judged(_CAPACITATED, _sample(_CAPACITATED, program_for("mis"), depth))


CLAIMS = [
    Claim(
        _CLIQUE,
        "A",
        "k machines simulate a Congested Clique run in Õ(M/k² + TΔ′/k) rounds, beyond its own T.",
        "k_machine.KMachine",
        "statistical",
        _of_a_gossip,
        "thm:conversion1",
        paper=True,
    ),
    Claim(
        _CAPACITATED,
        "A",
        "k machines simulate T rounds in Õ(T + nT/k²), the printed bound if k ≤ √n (see slip-k-machine).",
        "k_machine.KMachine",
        "derivation",
        Derived(_corollary(), _of_the_mis),
        "cor:conversion2",
        paper=True,
        premises=_corollary().premises,
    ),
]
