"""`make bench`: every ratio of docs/figures.md, in one run and with all checks on.

Usage: python benchmarks/speed.py [--peers PYTHON] [PART…]
"""

import argparse
import gc
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random
from tempfile import NamedTemporaryFile
from time import perf_counter, process_time
from typing import NamedTuple

import networkx as nx
from measuring import Measured, measured
from yardstick import NEIGHBORS, ROUNDS, bare_seconds_per_message, ratio, seconds_per_message

import nodecap
from nodecap.cases.case import Engine
from nodecap.fuzzing.search.maker import CaseMaker
from nodecap.fuzzing.search.pace import Pace
from nodecap.fuzzing.search.plan import plan
from nodecap.oracle.conversation import Conversation, Terms
from nodecap.oracle.games import Game
from nodecap.processes.sandbox.limits import Limits
from nodecap.trials.variant_subject import VariantSubject
from nodecap.variants.variant import Variant

HEAVY_LIBRARIES = {"chardet", "z3", "hypothesis", "dask", "distributed", "matplotlib"}

RECITE = """
import itertools, sys
for request, reply in zip(sys.stdin.buffer, itertools.cycle(open(sys.argv[1], "rb"))):
    sys.stdout.buffer.write(reply)
    sys.stdout.flush()
"""


class Row(NamedTuple):
    work: str
    result: str


def times(work: str, quotient: float, more: str = "") -> Row:
    return Row(work, f"{quotient:.{1 if quotient > 9 else 2}f}×{more}")


def solved(problem: str, graph: nx.Graph, engine: str = "network") -> Measured:
    def work() -> int:
        solution = nodecap.solve(problem, graph, engine=engine)
        if not solution:
            raise RuntimeError(f"{problem}: {solution.violation}")
        return solution.stats.messages if solution.stats else 0

    return measured(work)


def per_message(problem: str, name: str) -> float:
    run = solved(problem, nodecap.read_graph(name))
    return run.seconds / run.value


async def exchange(node: nodecap.Node) -> int:
    total = 0
    for round in range(ROUNDS):
        for v in node.neighbors:
            node.send(v, (round,))
        for message in await node.next_round():
            total += message.payload[0]
    return total


def engine() -> Iterator[Row]:
    cube = nx.Graph(dict(enumerate(NEIGHBORS)))

    def simulated() -> list[int]:
        return list(nodecap.simulate(cube, exchange).outputs.values())

    yield Row("the bare loop", f"{1e-6 / bare_seconds_per_message():.1f} million messages a second")
    quotient = ratio(partial(seconds_per_message, simulated), bare_seconds_per_message, turns=30)
    yield times("that exchange through `simulate`, over the bare loop", quotient)
    for problem, graph in (("mis", "attachment:1000:3"), ("mst", "lesmis")):
        quotient = ratio(partial(per_message, problem, graph), bare_seconds_per_message, turns=7)
        yield times(f"`{problem}` on `{graph}`, per message, over the bare loop", quotient)


def scale() -> Iterator[Row]:
    small, large = (partial(per_message, "mis", f"attachment:{n}:3") for n in (500, 5000))
    yield times("`mis` at 5,000 nodes, per message, over 500", ratio(large, small, turns=2))

    async def chatter(rounds: int, node: nodecap.Node) -> None:
        shared = await nodecap.share_randomness(node)
        while node.round < rounds:
            await nodecap.aggregate(node, shared, nodecap.SUM, {(node.neighbors[0], 0): (1,)})

    cycle = nx.cycle_graph(64)
    short, long = (
        measured(lambda r=r: bool(nodecap.simulate(cycle, partial(chatter, r)))) for r in (2000, 20_000)
    )
    yield times("memory of 20,000 rounds of aggregation, over 2,000", long.megabytes / short.megabytes)


def contracts() -> Iterator[Row]:
    def seconds(problem: str, engine: str) -> float:
        """In this process, since a new one's page faults weigh on the shortest run."""
        graph, started = nodecap.read_graph("attachment:300:3"), process_time()
        if not nodecap.solve(problem, graph, engine=engine):
            raise RuntimeError(f"{problem} fails on {engine}")
        return process_time() - started

    for problem, turns in (("mis", 15), ("mst", 3)):
        quotient = ratio(partial(seconds, problem, "network"), partial(seconds, problem, "contracts"), turns)
        work = f"`{problem}` on `attachment:300:3`, the network over contracts"
        yield times(work, quotient)
    idle, small, large = (
        solved("mis", nodecap.read_graph(f"attachment:{n}:3"), "contracts").megabytes
        for n in (4, 4000, 16_000)
    )
    yield times("memory of `mis` on contracts, for 4 times the graph", (large - idle) / (small - idle))


def fuzzing() -> Iterator[Row]:
    """The first cases that `fuzz` plans for the contracts engine, tried as it tries them."""
    maker = CaseMaker(
        Pace({"network": 30_000, "contracts": 4_300}, large_families=["scattered"]),
        vary_constants=True,
        is_weighed=True,
    )
    planned = (p for p in plan(0, maker.pace, 0) if p.engine == "contracts" and p.treatment == "plain")
    cases = [maker.case(p) for p in islice(planned, 45)]
    variant = Variant.of("mst", steps={"merges": lambda own_heads, other_heads: other_heads > own_heads})

    def seconds(engine: Engine) -> float:
        with VariantSubject(variant).opened() as trials:
            started = perf_counter()
            if any(trials.at_a_glance(replace(case, engine=engine)).finding for case in cases):
                raise RuntimeError(f"the variant fails on {engine}")
            return perf_counter() - started

    quotient = ratio(partial(seconds, "network"), partial(seconds, "contracts"), turns=3)
    work = "cases a second of an `mst` variant on contracts, over the network"
    yield times(work, quotient)


def transport() -> Iterator[Row]:
    """A command recites the exchange's replies, so the time is that of nodecap's side and the pipes."""
    cube = nx.Graph(dict(enumerate(NEIGHBORS)))
    case = nodecap.Case(len(cube), sorted((*sorted(edge), 1) for edge in cube.edges))
    problem = nodecap.Problem("exchange", exchange, lambda graph, answer: None)
    game = Game(problem.name, problem, nodes=True, exact=False, big_as_strings=False, skip=())
    replies = [
        [{"id": u, "send": [[v, "message", [r]] for v in cube[u]]} for u in cube] for r in range(ROUNDS)
    ]
    replies.append([{"id": u, "output": 0} for u in cube])

    def simulated() -> float:
        started = perf_counter()
        nodecap.simulate(cube, exchange)
        return perf_counter() - started

    with NamedTemporaryFile("w") as file:
        print(*(json.dumps({"nodes": nodes}) for nodes in replies), sep="\n", file=file, flush=True)
        terms = Terms([sys.executable, "-c", RECITE, file.name], None, Limits(), game)
        with closing(Conversation(terms)) as conversation:

            def hosted() -> float:
                started = perf_counter()
                trial, _, stats = conversation.watched(case, [])
                if trial.finding or not stats or stats.messages != 2 * ROUNDS * len(case.edges):
                    raise RuntimeError(f"the exchange fails: {trial.finding}")
                return perf_counter() - started

            yield times("that exchange through `--nodes`, over `simulate`", ratio(hosted, simulated, 15))


def twins() -> Iterator[Row]:
    graph, random = nx.barabasi_albert_graph(250_004, 4, seed=0), Random(0)
    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] = random.randrange(10**6)
    gc.collect()
    kruskal_times, runs = [], {}
    for problem in nodecap.PROBLEMS:
        kruskal_times.append(measured(lambda: len(nx.minimum_spanning_tree(graph))).seconds)
        runs[problem] = solved(problem, graph, "sequential")
    kruskal = min(kruskal_times)
    yield Row(f"networkx's `minimum_spanning_tree`, {len(graph.edges):,} edges", f"{kruskal:.1f} s")
    for problem, run in runs.items():
        memory = f", {run.megabytes / 1e3:.1f} GB"
        yield times(f"the `{problem}` twin with its checks, over that", run.seconds / kruskal, memory)


def files() -> Iterator[Row]:
    random = Random(0)
    with NamedTemporaryFile("w", suffix=".txt") as file:
        for u, v in nx.barabasi_albert_graph(250_004, 4, seed=0).edges:
            print(u, v, random.randrange(10**6), file=file)
        file.flush()

        def seconds(read: Callable[[str], nx.Graph]) -> float:
            return measured(lambda: len(read(file.name))).seconds

        quotient = ratio(partial(seconds, nodecap.read_graph), partial(seconds, nx.read_weighted_edgelist), 3)
    yield times("reading a million edges, over networkx's `read_weighted_edgelist`", quotient)

    def seconds_of_info(n: int) -> float:
        graph = nodecap.read_graph(f"forests:{n}:3")
        return measured(lambda: nodecap.info(graph).arboricity).seconds

    quotient = ratio(partial(seconds_of_info, 33_334), partial(seconds_of_info, 3334), turns=5)
    yield times("`info` of `forests:N:3` at 100,000 edges, over 10,000", quotient)


def jobs() -> Iterator[Row]:
    def seconds(count: int) -> float:
        # Cases differ widely in cost, so both sides get the same ones.
        return nodecap.fuzz("mis", cases=600, jobs=count).seconds

    quotient = ratio(partial(seconds, 1), partial(seconds, 2), turns=2)
    yield times("cases a second of `fuzz mis --jobs 2`, over one job", quotient)


def proofs() -> Iterator[Row]:
    started = perf_counter()
    for problem in nodecap.PROBLEMS:
        subprocess.run([sys.executable, "-m", "nodecap", "verify", problem], capture_output=True, check=True)
    seconds = perf_counter() - started
    yield Row("`nodecap verify` of the six, one command each", f"{seconds:.0f} s")


def start_up() -> Iterator[Row]:
    command = [sys.executable, "-X", "importtime", "-m", "nodecap", "run", "mis", "karate"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = HEAVY_LIBRARIES & {line.rpartition("|")[2].strip().partition(".")[0] for line in imports}
    yield Row("heavy libraries that `run mis karate` loads", ", ".join(sorted(loaded)) or "none")


def peers(python: str) -> Iterator[Row]:
    output = subprocess.run(
        [python, Path(__file__).with_name("peers.py")], stdout=subprocess.PIPE, check=True
    ).stdout
    for name, quotient in json.loads(output.splitlines()[-1]).items():
        yield times(f"that exchange in {name}, over the bare loop", quotient)


def beside_crosshair(python: str) -> Iterator[Row]:
    script, paths = Path(__file__).resolve().with_name("election.py"), {}

    def seconds(interpreter: str, tool: str) -> float:
        environment = os.environ | {"PYTHONPATH": str(script.parents[1])}
        paths[tool], taken = json.loads(subprocess.check_output([interpreter, script, tool], env=environment))
        return taken

    quotient = ratio(partial(seconds, python, "crosshair"), partial(seconds, sys.executable, "nodecap"), 2)
    more = f" ({paths['crosshair']} and {paths['nodecap']} paths)"
    yield times("all inputs of an election on 3 nodes in CrossHair, over our unknown numbers", quotient, more)


def main() -> None:
    parts = {
        "engine": engine,
        "scale": scale,
        "contracts": contracts,
        "fuzzing": fuzzing,
        "transport": transport,
        "twins": twins,
        "files": files,
        "jobs": jobs,
        "proofs": proofs,
        "start-up": start_up,
    }
    parser = argparse.ArgumentParser()
    parser.add_argument(
        "--peers", metavar="PYTHON", help="an interpreter that has SimPy, PyDistSim and CrossHair"
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"some of {', '.join(parts)}")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)!r}")
    chosen = [parts[name] for name in options.parts or parts]
    print("| Work | Measured |\n|---|---|")
    if options.peers:
        chosen += [partial(peers, options.peers), partial(beside_crosshair, options.peers)]
    for part in chosen:
        for row in part():
            print(f"| {row.work} | {row.result} |", flush=True)


if __name__ == "__main__":
    main()
