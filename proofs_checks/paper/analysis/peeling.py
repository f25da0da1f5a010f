"""The peeling lemma (Section 4.1), and what follows from it. A `log_` variable is a logarithm to base 2."""

from itertools import pairwise

import z3

from proofs_checks.paper.analysis import limits
from proofs_checks.paper.analysis.bad_luck import log_of_peeling_failure
from proofs_checks.paper.analysis.derivation import ASSUMED, Derivation, Inference
from proofs_checks.paper.analysis.facts import LOG_E
from proofs_checks.paper.analysis.steps import Number
from proofs_checks.paper.analysis.sums import Symbols
from proofs_checks.paper.smt.obligation import Term

log_e, log_c, log_log_n, log_degree, log_q, log_one, log_any = z3.Reals(
    "log_e log_c log_log_n log_degree log_q log_one log_any"
)
_E = [log_e > LOG_E[0], log_e < LOG_E[1]]


def _applies(s: Number, log_s: Number, log_p: Number) -> Term:
    """s ≥ 4 and q ≥ 4esp."""
    return z3.And(s >= 4, log_q >= 2 + log_e + log_s + log_p)


def lemma() -> Derivation:
    """The paper's chain for the term of j stuck edges, line by line, and then the sum over j."""
    s, j, touched, log_s, log_j, log_next, log_p, log_touched = z3.Reals(
        "s j touched log_s log_j log_next log_p log_touched"
    )
    log_term, log_edge_sets, log_trial_sets = z3.Reals("log_term log_edge_sets log_trial_sets")
    given = [*_E, _applies(s, log_s, log_p), j >= 1, log_j >= 0, log_s >= 2, log_j <= log_p]
    x = log_s + log_j - 1 - log_q  # of sj/2q

    def last_line(j: Number, log_j: Number) -> Number:
        return log_of_peeling_failure(s, j, log_s, log_j, log_q) - 1

    id = f"{ASSUMED}stopping-sets"
    words = (
        "Some j red edges stay stuck only if all their sj independent hash values fall into the trials that "
        "they touch, for some choice of those edges and trials."
    )
    lines = [
        j * (log_e + log_p - log_j) + s * j / 2 * (log_e - x) + s * j * x,
        j * (log_e + log_p - log_j + x + s / 2 * log_e + (s / 2 - 1) * x),
        j * (2 * log_e + log_p + log_s - 1 - log_q + (s / 2 - 1) * (log_e + x)),
        last_line(j, log_j),
    ]
    # The paper writes sj/2 for the number of trials, which may be less, and need not be whole.
    counting = {
        "peeling-few-trials": [2 * touched <= s * j],
        "fact:binomials": [
            log_edge_sets <= j * (log_e + log_p - log_j),
            log_trial_sets <= touched * (log_e + log_q - log_touched),
        ],
        "fact:logarithms": [z3.Implies(2 * touched <= s * j, log_touched <= log_s + log_j - 1)],
        id: [log_term <= log_edge_sets + log_trial_sets + s * j * (log_touched - log_q)],
    }
    inferences = [
        Inference("line-1", [*given, touched >= 1], counting, log_term <= lines[0], log_term < lines[0])
    ]
    for number, (line, following) in enumerate(pairwise(lines), start=2):
        inferences.append(
            Inference(f"line-{number}", given, {}, line <= following, line <= following - 4 * j)
        )

    # Only for j < p, which is all that the sum needs.
    drop = lines[-1] - last_line(j + 1, log_next)
    growth = {"fact:logarithms": [j * (log_next - log_j) <= log_e]}
    inferences.append(Inference("halving", [*given, log_next <= log_p], growth, drop >= 1, drop >= 2))

    # Here j is k, the sum's first index.
    halves, log_sum = z3.Bool("halves"), z3.Real("log_sum")
    bound = log_of_peeling_failure(s, j, log_s, log_j, log_q)
    summing = {
        "fact:union-bound": [log_any <= log_sum],
        "fact:geometric-series": [z3.Implies(halves, log_sum <= 1 + lines[-1])],
    }
    inferences.append(Inference("sum", [*given, halves], summing, log_any <= bound, log_any < bound))
    conclusion = "Pr[k or more stay unknown] ≤ 2(2sk/q)^((s−2)k/2)"
    return Derivation(
        conclusion, inferences, {id: words}, ["peeling-stops", "peeling-order", "assumed:randomness"]
    )


def _by_the_lemma(s: Number, k: Number, log_s: Number, log_k: Number, log_p: Number) -> list[Term]:
    bound = log_of_peeling_failure(s, k, log_s, log_k, log_q)
    return [z3.Implies(_applies(s, log_s, log_p), log_one <= bound)]


_FIRST = f"{ASSUMED}first-constants"
_FIRST_WORDS = {
    _FIRST: "The first step has s = c and q ≥ 4ec·d*·λ, and an active node has at most d* red edges."
}
_GIVEN = [*_E, log_log_n >= 0, log_degree >= 0]


def _first_step(k: Number, log_k: Number, g: Symbols) -> dict[str, list[Term]]:
    return {
        "peeling-failure-bound": _by_the_lemma(g.c, k, log_c, log_k, log_degree),
        _FIRST: [log_q >= 2 + log_e + log_c + log_degree + log_log_n],
    }


def _at_any_node(name: str, g: Symbols, premises: dict[str, list[Term]], *given: Term) -> Inference:
    premises["fact:union-bound"] = [log_any <= g.log_n + log_one]
    exponent = (g.c - 3) * g.log_n
    return Inference(
        name, [*g.ranges(), *_GIVEN, *given], premises, log_any <= -exponent, log_any <= -2 * exponent
    )


def first_step() -> Derivation:
    g = Symbols()
    inference = _at_any_node("first-step", g, _first_step(g.log_n, log_log_n, g))
    return Derivation("Pr[some node is left with λ or more] ≤ n^(3−c)", [inference], _FIRST_WORDS)


def unsuccessful() -> Derivation:
    g = Symbols()
    premises = _first_step(1, 0, g)
    goal, decoy = log_one <= -log_log_n, log_one <= -g.c * log_log_n
    inference = Inference("unsuccessful", [*g.ranges(), *_GIVEN], premises, goal, decoy)
    return Derivation("Pr[a given node is unsuccessful] ≤ 1/λ", [inference], _FIRST_WORDS)


def second_step() -> Derivation:
    g, id, log_p = Symbols(), f"{ASSUMED}second-constants", z3.Real("log_p")
    words = (
        "The second step has s = cλ and q ≥ 4ecλ², with fresh functions, and leaves out the edges found "
        "before. A node of U_high hears from all its red neighbours."
    )
    premises = {
        "first-step": [log_p <= log_log_n],
        "peeling-failure-bound": _by_the_lemma(g.c * g.log_n, 1, log_c + log_log_n, 0, log_p),
        id: [log_q >= 2 + log_e + log_c + 2 * log_log_n],
    }
    conclusion = "Pr[the first step keeps its bound, and some edge stays unknown] ≤ n^(3−c)"
    return Derivation(conclusion, [_at_any_node("second-step", g, premises)], {id: words})


def sketches() -> Derivation:
    g, id = Symbols(), f"{ASSUMED}sketches"
    words = (
        "A range that holds an outgoing edge cancels in each of 2λ + 36 independent trials with probability "
        "1/2. Until one does, the ranges do not depend on the trials. A search tests at most 4λ + 1, and all "
        "phases have 4n searches in expectation."
    )
    log_ranges, log_tests = z3.Reals("log_ranges log_tests")
    premises = {
        "fact:logarithms": [log_ranges <= g.log_n + 2],  # 4λ + 1 ≤ 4·2^λ
        "fact:union-bound": [log_any <= log_tests + log_one],
        id: [log_one <= -limits.sketch_trials(g), log_tests <= 2 + g.log_n + log_ranges],
    }
    inference = Inference("cancelling", g.ranges(), premises, log_any <= -32, log_any <= -33)
    conclusion = "Pr[a sketch cancels in a run of the MST] ≤ 2⁻³²"
    return Derivation(conclusion, [inference], {id: words}, ["parity-sketch", "assumed:randomness"])
