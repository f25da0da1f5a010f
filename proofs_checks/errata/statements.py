"""Statements of the paper that are false as printed, and the count of delay sequences."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product

from invariants.arboricity import arboricity
from proofs_checks.claim import Depth, Outcome, require
from proofs_checks.errata.harness import TRIANGLE, Demonstration, graph_of, reports_of, star
from reference.model.events import TreesBuilt
from reference.model.graph import log_n
from reference.model.k_machine import KMachine
from reference.model.network import Network
from reference.model.node import Node, Setting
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
    def halves(j: int, p: int, s: int) -> bool:
        q = math.ceil(4 * math.e * s * p)
        term, following = (Fraction(2 * s * i, q) ** ((s - 2) * i) for i in (j, j + 1))  # squared
        return 4 * following <= term

    holds = all(halves(j, p, s) for p in range(1, 13) for j in range(1, p) for s in range(4, 9))
    return "at j = p = 1, s = 4 and q = 44 the next term is more than half", not halves(1, 1, 4), holds


def star_centre_injects_six() -> Demonstration:
    most = max(len(report.joined) for report in reports_of("mis", star(3), TreesBuilt))
    return (
        f"the centre of K₁,₃ injects {most} packets",
        most > 2,
        most <= 2 * (4 * arboricity(star(3)).value - 1),
    )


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
    shown = f"a relay through k = n = {n} nodes takes {rounds} rounds, above λ³·nT/k²; the gap grows with n"
    return shown, rounds > log_n(n) ** 3 * printed, rounds <= simulated + log_n(n) * printed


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
        for s in range(1, 4):
            rankings = len(list(combinations_with_replacement(range(ranks), s + 1)))
            count = rankings * sum(_chains(paths, path, s) for path in paths)
            bound = (
                packets
                * 2**dimension
                * congestion**s
                * math.comb(dimension + s, s)
                * math.comb(s + ranks, s + 1)
            )
            require(count <= bound, f"the paths {paths} have {count} sequences of {s} delays, above {bound}")
            closest = max(closest, count / bound)
    scope = f"every collection of {packets} paths on 4 columns, one to a group, with s ≤ 3 and K = {ranks}"
    return Outcome("checked", scope, {"largest_share_of_limit": closest})
