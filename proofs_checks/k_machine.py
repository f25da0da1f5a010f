"""The two conversions of Appendix A, measured on real messages."""

from collections.abc import Callable

from proofs_checks.claim import Claim, Depth, Outcome, Undecided
from proofs_checks.statistical.sample import Observation, random_forests, summarise
from reference.algorithms.programs import program_for
from reference.model.costs import Stats
from reference.model.graph import log_n
from reference.model.k_machine import KMachine, congested_clique
from reference.model.network import Network, Observer
from reference.model.node import Node, Program, Setting
from reference.model.parameters import Parameters
from reference.model.violation import Violation


async def _gossip(node: Node) -> None:
    """Everyone writes to everyone, and then node 0 alone does."""
    for writes in (True, node.id == 0):
        for v in range(node.n if writes else 0):
            node.send(v, (node.id,))
        await node.next_round()


def _measure(
    depth: Depth,
    program: Program[object],
    clique: bool,
    limit: Callable[[Stats, int, int], float],
    bound: str,
) -> Outcome:
    observations = []
    sizes = (16, 33, 63) if depth == "quick" else (16, 33, 63, 128, 257)
    for seed, n in enumerate(sizes * 3):
        simulations = [KMachine(n, k, seed) for k in (2, 4, 8, 16)]
        observers: list[Observer] = [*simulations, *([congested_clique] if clique else [])]
        setting = Setting(seed, Parameters(capacity_factor=n) if clique else Parameters())
        network: Network[object] = Network(random_forests(n, 2, seed), setting, observers)
        try:
            network.run(program)
        except Violation as fault:
            raise Undecided(f"nothing was measured, as the program broke the model: {fault}") from None
        for machines in simulations:
            rounds = machines.rounds(network.stats.rounds)
            observations.append(Observation(seed, n, 2, rounds, limit(network.stats, n, machines.machines)))
    return summarise(observations, f"{bound}, for k = 2, 4, 8, 16")


def _clique_conversion(depth: Depth) -> Outcome:
    def limit(stats: Stats, n: int, k: int) -> float:
        return 2 * log_n(n) * (stats.messages / k**2 + stats.rounds * stats.max_sent / k)

    return _measure(
        depth, _gossip, True, limit, "rounds of one program, a two-round gossip, ≤ 2λ(M/k² + TΔ′/k)"
    )


def _conversion(depth: Depth) -> Outcome:
    def limit(stats: Stats, n: int, k: int) -> float:
        return stats.rounds * (1 + 2 * log_n(n) * n / k**2)

    return _measure(depth, program_for("mis"), False, limit, "rounds of one program, the MIS, ≤ T + 2λ·nT/k²")


CLAIMS = [
    Claim(
        "congested-clique-conversion",
        "A",
        "k machines simulate a Congested Clique run in Õ(M/k² + TΔ′/k) rounds.",
        "k_machine.KMachine",
        "statistical",
        _clique_conversion,
        "thm:conversion1",
        paper=True,
    ),
    Claim(
        "k-machine-conversion",
        "A",
        "k machines simulate T rounds in Õ(T + nT/k²), the printed bound if k ≤ √n (see slip-k-machine).",
        "k_machine.KMachine",
        "statistical",
        _conversion,
        "cor:conversion2",
        paper=True,
    ),
]
