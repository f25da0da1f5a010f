"""The claims that `verify` proves of the six programs themselves."""

from collections import Counter
from dataclasses import dataclass, replace
from inspect import signature
from itertools import count

from invariants.problems import SPECIFICATIONS
from proofs_checks.engine import judge_on_contracts
from proofs_checks.paper.claim import Claim, Depth, Outcome, Refuted, Undecided, shared
from proofs_checks.verify import proof
from proofs_checks.verify.conformance import as_a_crash
from proofs_checks.verify.six.theorems import THEOREMS
from proofs_checks.verify.task import ProofTask, program_for, sample_instances
from reference.algorithms.programs import PROGRAMS


def task_for(problem: str) -> ProofTask:
    program = PROGRAMS[problem]
    takes_a_source = "source" in signature(program).parameters
    return ProofTask(SPECIFICATIONS[problem], THEOREMS[problem], program, {}, takes_a_source)


@dataclass(frozen=True)
class Verified:
    problem: str

    @property
    def _task(self) -> ProofTask:
        """A claim of the ledger stands by itself, so the orientation is proved with it."""
        return replace(task_for(self.problem), uses_proved_parts=False)

    def __call__(self, depth: Depth) -> Outcome:
        task = self._task
        result = shared(self, lambda: proof.attempt(task))
        if result.obstacle or not result.conformance:
            for instance, seed in (
                *proof.suspects(task, result),
                *zip(sample_instances(task), count()),
            ):
                program = program_for(task, instance)
                judgement, _ = judge_on_contracts(task.problem, instance, program, seed, on_crash=as_a_crash)
                if judgement.violation:
                    case = f"{instance.n} nodes with the edges {instance.graph.edges} and seed {seed}"
                    raise Refuted(f"{result.obstacle}; on {case}, {judgement.violation}")
            raise Undecided(result.obstacle)
        seconds = Counter(obligation.cvc5 for obligation in result.obligations)
        details = {
            "obligations": [{"name": o.name, "z3": "unsat", "cvc5": o.cvc5} for o in result.obligations],
            "assumes": result.assumes,
            "termination": result.termination,
            "real_runs": result.conformance._asdict(),
        }
        scope = f"the coroutine of {self.problem}, on every graph and for all coins, assuming: "
        scope += "; ".join(result.assumes)
        if seconds["unknown"]:
            scope += f"; cvc5 does not finish {seconds['unknown']} of {seconds.total()} obligations"
        return Outcome("proved", scope, details)

    def exported(self, depth: Depth) -> dict[str, str]:
        return proof.exported(self._task)


# id, section, problem, statement, code
_CLAIMS = [
    (
        "edge-keys",
        "3",
        "mst",
        "Keys order edges by (weight, smaller id, larger id), and FindMin finds the lightest that leaves.",
        "find_lightest_edge",
    ),
    (
        "heads-and-tails",
        "3",
        "mst",
        "Tails join heads along lightest outgoing edges, and in the end the marks span the minimum forest.",
        "minimum_spanning_forest",
    ),
    (
        "outdegree",
        "4",
        "orientation",
        "Residual degrees are right, each edge gets one direction, and at most 4a − 1 leave a node.",
        "orient",
    ),
    (
        "bfs-safety",
        "5.1",
        "bfs",
        "Each node that the source reaches gets its distance and its least parent.",
        "breadth_first_search",
    ),
    (
        "mis-safety",
        "5.2",
        "mis",
        "Each phase decides a node, and the set is independent and maximal.",
        "maximal_independent_set",
    ),
    (
        "matching-safety",
        "5.3",
        "matching",
        "The partners form a matching, and it is maximal.",
        "maximal_matching",
    ),
    (
        "coloring-safety",
        "5.4",
        "coloring",
        "No palette runs out, and neighbours get different colours.",
        "color_by_levels",
    ),
]

# Why the primitives can be expected to keep the contracts that these proofs assume.
_PRIMITIVES = "routing-model", "barrier-model"

CLAIMS = [
    Claim(id, section, statement, code, "verify", Verified(problem), premises=_PRIMITIVES, batch=problem)
    for id, section, problem, statement, code in _CLAIMS
]
