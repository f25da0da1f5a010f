"""The conformance suite: inputs with everything that the reference makes of them."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import cycle, product
from pathlib import Path
from random import Random
from typing import Any

from invariants.answer_form import PROBLEMS
from invariants.judge import judge_run
from invariants.refinement import PhaseLog
from nodecap.base.big_integers import as_strings
from nodecap.base.errors import InputError
from nodecap.base.json_form import FORMAT
from nodecap.base.version import VERSION
from nodecap.cases.case import Case
from nodecap.cases.recipe import IDS, WEIGHTS, Recipe
from nodecap.cases.workloads import PRIMITIVES
from nodecap.files.json_input import read_stored, require_nodes_within_the_limit
from nodecap.files.output import FileKind, FilePath, require_a_place_for, whole_file
from nodecap.graphs.catalogue import DRAWS
from nodecap.oracle.calls import calls_of, expected_of
from nodecap.problems.paper import PAPERS_PROBLEMS
from reference.algorithms.peeling import peel, sketch_of
from reference.algorithms.programs import program_for
from reference.model.network import Round
from reference.model.parameters import Parameters
from reference.model.randomness import WORD_MASK, coin, random_real, splitmix
from reference.model.violation import Violation
from reference.model.words import shortened

Vector = dict[str, Any]

WIRE = ("shared_randomness", *(name for name in PRIMITIVES if name != "peeling"))
SUITES = ("generator", "peeling", *PROBLEMS, *WIRE)

VECTORS = FileKind("a file of vectors", rb'\A\{"format":1,("version":"[^"]*",)?"suite":')

_SMALL_GRAPHS = [
    ("path", 0),
    ("path", 1),
    ("path", 2),
    ("clique", 5),
    ("random", 7),
    ("disconnected", 9),
    ("levels", 17),
]
_WIRE_GRAPHS = [
    ("path", 1),
    ("path", 2),
    ("clique", 3),
    ("random", 5),
    ("clique", 8),
    ("star", 17),
    ("hubs", 31),
]
_MORE_GRAPHS = [*zip(DRAWS, cycle((15, 16, 31, 33))), ("hubs", 65), ("levels", 161)]


class TraceDigest:
    """An observer. It hashes one line of text a message, and within a round in sorted order."""

    def __init__(self) -> None:
        self.sha256 = hashlib.sha256()

    def __call__(self, round: Round) -> None:
        for sender, to, kind, payload in sorted((m.sender, to, m.kind, m.payload) for to, m in round.sent()):
            words = round.number, sender, to, kind, *map(int, payload)
            self.sha256.update(f"{' '.join(map(str, words))}\n".encode())


def _inputs(suite: str, small: bool) -> Iterator[Vector]:
    if suite == "generator":
        for state, index in product((0, 1234567, WORD_MASK), (0, 1, 2, 2**40)):
            yield {"function": "next", "state": str(state), "index": index}
        addresses: list[tuple[str, list[int]]] = [("é", []), ("mis", [1]), ("mst", [3])]
        addresses += [("matching pick", [2, 5]), ("coloring", [40])]
        for seed, (purpose, counters), (node, n) in product(
            (0, WORD_MASK), addresses, ((0, 1), (70_000, 70_001))
        ):
            address = {"seed": str(seed), "purpose": purpose, "node": node, "counters": counters}
            yield {"function": "coin", **address, "n": n}
    elif suite == "peeling":
        for number in range(12 if small else 100):
            random = Random(number)
            edges = random.sample(range(1, 1024), number % 12)
            trials = [sorted(set(random.choices(range(2 + number % 7), k=2))) for _ in edges]
            yield {
                "edges": edges,
                "trials": trials,
                "blue": [edge for edge in edges if random.random() < 0.4],
            }
    elif suite in WIRE:
        for number, (family, n) in enumerate(_WIRE_GRAPHS[: 4 if small else None]):
            case = Recipe("shuffled", "tied", Parameters(), number).build(DRAWS[family], n)
            case = replace(case, load=1 + number // 3 if number % 2 else None)
            calls = [{}] * n if suite == "shared_randomness" else calls_of(suite, case)
            yield {"problem": suite, "n": n, "seed": case.seed, "inputs": calls}
    else:
        problem = PAPERS_PROBLEMS[suite]
        graphs = _SMALL_GRAPHS + ([] if small else _MORE_GRAPHS)
        for number, ((family, n), ids, weights) in enumerate(zip(graphs, cycle(IDS), cycle(WEIGHTS))):
            if problem.takes_a_source <= n <= 4 * problem.nodes_in_a_second:
                case = Recipe(ids, weights, Parameters(), number).build(DRAWS[family], n)
                yield {
                    "problem": suite,
                    **case.to_json(),
                    "source": case.source if problem.takes_a_source else 0,
                }


def _expected(suite: str, given: Mapping[str, Any]) -> Vector:
    """Words of 64 bits are written as text, because many JSON readers round them."""
    if suite == "generator" and given["function"] == "next":
        return {"word": str(splitmix(int(given["state"]), given["index"]))}
    if suite == "generator":
        word = coin(int(given["seed"]), given["purpose"], given["node"], *given["counters"])
        return {"word": str(word), "real": str(random_real(word, given["n"]))}
    if suite == "peeling":
        trials_of = dict(zip(given["edges"], given["trials"], strict=True)).__getitem__
        own, blue = map(partial(sketch_of, trials_of=trials_of), (given["edges"], given["blue"]))
        red, complete = peel(own, blue, trials_of)
        cells = [sorted([trial, *cell] for trial, cell in sketch.items()) for sketch in (own, blue)]
        return {"own_sketch": cells[0], "blue_sketch": cells[1], "red": sorted(red), "complete": complete}
    if suite in WIRE:
        run = expected_of(suite, given["inputs"], given["seed"], Parameters(), "network")
        messages = [
            (round, *letter[:4])
            for round, letters in run.letters.items()
            for letter in sorted(letters.elements())
        ]
        return dict(as_strings({"results": run.results, "rounds": run.rounds, "messages": messages}))
    case, log, digest = Case.from_json(given), PhaseLog(suite), TraceDigest()
    program = program_for(suite, case.source)
    judgement, stats = judge_run(suite, case.instance(), program, case.seed, observers=[log, digest])
    if judgement.violation:
        raise judgement.violation
    trace = {"rounds": stats.rounds, "messages": stats.messages, "sha256": digest.sha256.hexdigest()}
    return {"answer": judgement.answer, "phases": log.phases, "trace": trace}


def write_vectors(directory: FilePath, small: bool) -> dict[str, int]:
    """Write one file a suite, and return the number of vectors in each. Raises `Violation` if a run fails."""
    Path(directory).mkdir(parents=True, exist_ok=True)
    counts, paths = {}, {suite: Path(directory, f"{suite}.json") for suite in SUITES}
    for path in paths.values():
        require_a_place_for(path, VECTORS)
    for suite, path in paths.items():
        vectors = [{"input": given, "expected": _expected(suite, given)} for given in _inputs(suite, small)]
        lines = ",\n".join(json.dumps(vector, separators=(",", ":")) for vector in vectors)
        with whole_file(path, VECTORS) as file:
            file.write(
                f'{{"format":{FORMAT},"version":"{VERSION}","suite":"{suite}","vectors":[\n{lines}\n]}}\n'
            )
        counts[suite] = len(vectors)
    return counts


def check_vectors(directory: FilePath) -> tuple[dict[str, int], list[str]]:
    """Work every stored input out again. Returns the counts, and a line for each vector that differs."""
    counts, differences = {}, []
    # A suite from before the primitives had vectors has none of their files.
    has_wire = any((Path(directory) / f"{suite}.json").exists() for suite in WIRE)
    for suite in (suite for suite in SUITES if has_wire or suite not in WIRE):
        with read_stored(Path(directory) / f"{suite}.json", "a file of vectors") as stored:
            if stored["suite"] != suite or not stored["vectors"]:
                raise InputError(f"it holds no vectors for {suite}")
            for number, vector in enumerate(stored["vectors"]):
                if suite not in ("generator", "peeling"):  # These build no nodes.
                    require_nodes_within_the_limit(vector["input"])
                try:
                    then, now = vector["expected"], _expected(suite, vector["input"])
                except Violation as violation:
                    differences.append(f"{suite}.json, vector {number}: the reference fails: {violation}")
                    continue
                keys = [
                    key for key in {**then, **now} if json.dumps(then.get(key)) != json.dumps(now.get(key))
                ]
                if keys:
                    named = shortened(", ".join(keys))
                    differences.append(f"{suite}.json, vector {number}: differs in {named}")
            counts[suite] = len(stored["vectors"])
    return counts, differences
