"""The two conversions of Appendix A, on real messages."""

from collections import Counter
from dataclasses import replace
from functools import partial

from proofs_checks.paper.analysis.limits import limit_on_machines
from proofs_checks.paper.claim import Claim, Depth, Outcome, Undecided
from proofs_checks.paper.statistical.families import random_forests
from proofs_checks.paper.statistical.readings import Evidence, Reading, judged
from reference.algorithms.programs import program_for
from reference.model.graph import log_n
from reference.model.k_machine import KMachine, congested_clique
from reference.model.network import Network, Observer, Round
from reference.model.node import Node, Program, Setting
from reference.model.parameters import Parameters
from reference.model.violation import Violation

_CLIQUE, _CAPACITATED = "congested-clique-conversion", "k-machine-conversion"
_BOUNDS = {_CLIQUE: "λ²T + λ(M/k² + TΔ′/k)", _CAPACITATED: "T + λ(M/k² + TΔ′/k)"}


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
        limit = limit_on_machines(stats, n, k)
        if clique:
            # A link serves all pairs from two machines, and each may hold about λ nodes more than its share.
            limit += stats.rounds * (log_n(n) ** 2 - 1)
        readings += [
            Reading([entry], f"rounds, against {_BOUNDS[entry]}", taken, limit),
            Reading(
                [entry], "rounds, against the longest queues", taken, stats.rounds + waited[k], "exactly"
            ),
        ]
    return Evidence(f"{n} nodes on 2 to 16 machines, seed {seed}", n, 2, readings)


def _measure(entry: str, name: str, program: Program[object], missing: str, depth: Depth) -> Outcome:
    sizes = (16, 33, 63) * 2 if depth == "quick" else (16, 33, 63, 128, 257) * 3
    outcome = judged(entry, (_evidence(entry, program, n, seed) for seed, n in enumerate(sizes)))
    bound = f"rounds of one program, {name}, ≤ {_BOUNDS[entry]} for k = 2, 4, 8, 16"
    return replace(outcome, scope=f"{bound}; {outcome.scope}; a derivation lacks {missing}")


_OF_A_GOSSIP = partial(
    _measure,
    _CLIQUE,
    "a two-round gossip",
    _gossip,
    "a tail bound for the messages on a link, which are not independent",
)
_OF_THE_MIS = partial(
    _measure,
    _CAPACITATED,
    "the MIS",
    program_for("mis"),
    "the polylogarithmic factor of the theorem that it follows from",
)

CLAIMS = [
    Claim(
        _CLIQUE,
        "A",
        "k machines simulate a Congested Clique run in Õ(T + M/k² + TΔ′/k) rounds (see slip-sent-only).",
        "k_machine.KMachine",
        "statistical",
        _OF_A_GOSSIP,
        "thm:conversion1",
        paper=True,
    ),
    Claim(
        _CAPACITATED,
        "A",
        "k machines simulate T rounds in Õ(T + nT/k²), the printed bound if k ≤ √n (see slip-k-machine).",
        "k_machine.KMachine",
        "statistical",
        _OF_THE_MIS,
        "cor:conversion2",
        paper=True,
        premises=(_CLIQUE,),
    ),
]
