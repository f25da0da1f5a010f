"""Single statements of the paper: some false as printed, others true where they are used."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from types import SimpleNamespace
from typing import Any

from invariants.arboricity import arboricity
from proofs_checks.paper.analysis.delays import enough_delays
from proofs_checks.paper.analysis.limits import limit_on_machines
from proofs_checks.paper.claim import Depth, Outcome, require
from proofs_checks.paper.errata.harness import TRIANGLE, Demonstration, graph_of, reports_of, solves, star
from reference.model.events import TreesBuilt
from reference.model.graph import butterfly_dimension, log_n
from reference.model.k_machine import KMachine, congested_clique
from reference.model.network import Network
from reference.model.node import Node, Setting
from reference.model.parameters import Parameters
from reference.primitives import routing
from reference.primitives.butterfly import next_column

Link = tuple[int, int, int]


def chernoff_below_one() -> Demonstration:
    def tail_within_bound(copies: int, independent: int, b: Fraction, delta: int) -> bool:
        """Each of `independent` fair variables, 0 or b, is repeated `copies` times."""
        mean = copies * independent * b / 2
        sums = [(copies * ones * b, math.comb(independent, ones)) for ones in range(independent + 1)]
        tail = sum(ways for total, ways in sums if total >= (1 + delta) * mean) / 2**independent
        return bool(tail <= math.exp(-delta * mean / (3 * b)))

    # Copies are 1-wise independent. The repaired premise needs k ≥ ⌈δμ/b⌉, which admits them only in pairs.
    b = Fraction(2, 5)
    admitted = [
        (c, m) for c in range(1, 9) for m in range(1, 9) if (m if c == 1 else 1) >= math.ceil(c * m / 2)
    ]
    holds = all(tail_within_bound(copies, count, b, 1) for copies, count in admitted)
    shown = "five identical variables, 0 or 0.4, with μ = δ = k = 1 reach 2μ with probability 1/2"
    return shown, not tail_within_bound(5, 1, b, 1), holds


def nash_williams_ceiling() -> Demonstration:
    density, a = Fraction(len(TRIANGLE.edges), TRIANGLE.n - 1), arboricity(TRIANGLE).value
    return f"a triangle has density {density} and arboricity {a}", density != a, math.ceil(density) == a


def halving_needs_room() -> Demonstration:
    def halves(j: int, s: int, q: int) -> bool:
        term, following = (Fraction(2 * s * i, q) ** ((s - 2) * i) for i in (j, j + 1))  # squared
        return 4 * following <= term

    # (p, s, q): at the lemma's least q, and as the reference sets the two steps of the identification.
    cases = [(p, s, math.ceil(4 * math.e * s * p)) for p in range(1, 13) for s in range(4, 9)]
    for n in (2**bits for bits in range(1, 9)):
        cases += [(p, *Parameters().first_step(n, p)) for p in range(1, 13)]
        cases.append((log_n(n), *Parameters().second_step(n)))
    holds = all(halves(j, s, q) for p, s, q in cases for j in range(1, p))
    scope = (
        "every j < p ≤ 12, with q = ⌈4esp⌉ for s from 4 to 8, "
        "and with the reference's s and q of both steps for n = 2, 4, …, 256"
    )
    return scope, any(p > 1 for p, _, _ in cases), holds


def star_centre_injects_six() -> Demonstration:
    def most_injected(leaves: int) -> int:
        return max(len(report.joined) for report in reports_of("mis", star(leaves), TreesBuilt))

    scope, sizes = "stars of 1 to 12 leaves, whose centre has the smallest id; one seed", range(1, 13)
    most = {leaves: most_injected(leaves) for leaves in sizes if solves("mis", star(leaves))}
    holds = all(leaves in most and most[leaves] <= (2 if leaves >= 4 else 6) for leaves in sizes)
    return scope, any(packets > 2 for packets in most.values()), holds


def every_round_costs_one() -> Demonstration:
    async def relay(node: Node) -> None:
        if node.id:
            await node.receive()
        if node.id + 1 < node.n:
            node.send(node.id + 1)

    n = 2048
    machines = KMachine(n, n)
    network: Network[None] = Network(graph_of(n), Setting(), [machines])
    network.run(relay)
    simulated = network.stats.rounds
    rounds, printed = machines.rounds(simulated), simulated / n
    # Each hop waits for the one before, so those between machines take a round each, however they are timed.
    hops = machines.link_messages
    shown = (
        f"at k = n = {n}, a relay through all nodes makes {hops} hops between machines, one after another, "
        "while nT/k² < 1; this is one size, and says nothing against k ≤ √n"
    )
    return shown, hops > log_n(n) ** 3 * printed, rounds <= simulated + log_n(n) * printed


def everyone_writes_to_one() -> Demonstration:
    async def report(node: Node) -> None:
        node.send(0)

    n, k = 4096, 64
    machines = KMachine(n, k)
    setting = Setting(parameters=Parameters(capacity_factor=n))
    network: Network[None] = Network(graph_of(n), setting, [machines, congested_clique])
    network.run(report)
    stats = network.stats
    rounds, printed = machines.rounds(stats.rounds), stats.messages / k**2 + stats.rounds * stats.max_sent / k
    shown = (
        f"{n} nodes on {k} machines each write once to node 0, which takes {rounds} rounds, about n/k, while "
        f"M/k² + TΔ′/k = {printed:.2f}; this is one size, and the corollary is not affected"
    )
    return shown, rounds > 2 * log_n(n) * printed, rounds <= limit_on_machines(stats, n, k)


def proof_pays_for_every_rank() -> Demonstration:
    def delays_are_rare(s: int, congestion: int, ranks: int, n: int) -> bool:
        """The paper's own count of sequences, with exact binomials, against a probability of 1/n."""
        depth = butterfly_dimension(n)
        sequences = n * 2**depth * congestion**s * math.comb(depth + s, s) * math.comb(s + ranks, s + 1)
        return bool(sequences * n <= ranks ** (s + 1))

    def delays(congestion: int, ranks: int, n: int) -> tuple[int, int]:
        """As printed, and as repaired, for a probability of 1/n on the butterfly."""
        depth, log = butterfly_dimension(n), math.log2(n)
        return math.ceil(ranks + 2 * depth + 2 * log), math.ceil(
            enough_delays(congestion, depth, 1, log, log)
        )

    def real_ranks(n: int) -> int:
        """K is one more than the rank that the hash value −1 gets."""
        node: Any = SimpleNamespace(n=n, log_n=log_n(n))
        return routing.make_packet(node, lambda group: -1, 0, ())[0] + 1

    cases = [
        (c, ranks, n) for n in (2, 30, 300, 3000) for c in (1, 4, 9, 40) for ranks in (8 * c, real_ranks(n))
    ]
    holds = all(delays_are_rare(delays(*case)[1], *case) for case in cases if case[1] >= 8 * case[0])
    printed, repaired = delays(9, real_ranks(300), 300)
    shown = (
        f"at n = 300, C = 9 and the reference's K = {real_ranks(300):,}, the printed proof allows "
        f"{printed:,} delays, and the repaired one {repaired}; `random-rank` derives the theorem"
    )
    return shown, printed > 300**2 > repaired, holds


def _path(column: int, destination: int, dimension: int) -> list[Link]:
    links = []
    for level in range(dimension):
        links.append((level, column, next_column(column, level, destination)))
        column = links[-1][2]
    return links


def _chains(paths: Sequence[Sequence[Link]], links: Sequence[Link], delays: int) -> int:
    """The ways to pick further delay links and groups, going back from the end of `links`."""
    if not delays:
        return 1
    return sum(
        _chains(paths, path[: link[0] + 1], delays - 1) for link in links for path in paths if link in path
    )


def delay_sequences_are_few(depth: Depth) -> Outcome:
    packets, dimension, ranks, closest = 2 if depth == "quick" else 3, 2, 3, 0.0
    routes = [_path(start, end, dimension) for start, end in product(range(4), repeat=2)]
    for paths in combinations_with_replacement(routes, packets):
        congestion = max(sum(link in path for path in paths) for own in paths for link in own)
        # The collection's own degree: the most of its links that lead to one node.
        degree = max(Counter((level, to) for level, _, to in set().union(*paths)).values())
        for s in range(1, 4):
            rankings = len(list(combinations_with_replacement(range(ranks), s + 1)))
            count = rankings * sum(_chains(paths, path, s) for path in paths)
            bound = (
                packets
                * degree**dimension
                * congestion**s
                * math.comb(dimension + s, s)
                * math.comb(s + ranks, s + 1)
            )
            require(count <= bound, f"the paths {paths} have {count} sequences of {s} delays, above {bound}")
            closest = max(closest, count / bound)
    scope = (
        f"every collection of {packets} paths through a butterfly of 4 columns, one to a group, "
        f"with s ≤ 3 and K = {ranks}"
    )
    return Outcome("checked", scope, {"largest_share_of_limit": closest})
