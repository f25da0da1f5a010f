"""The premises that are no entries of the ledger, and that several derivations use. None is proved here."""

# log₂ e lies between these.
LOG_E = 1.4426, 1.4427

FACTS = {
    "fact:chernoff": "Chernoff's bound: a sum of independent variables in [0, b], with a mean of μ, reaches "
    "x ≥ 2μ with probability at most exp(−(x − μ)/3b).",
    "fact:union-bound": "The union bound: one of several events occurs with at most the sum of their "
    "probabilities.",
    "fact:markov": "Markov's inequality: a count is at least 1 with at most the probability of its mean.",
    "fact:logarithms": "The laws of logarithms and powers, with log₂(1 + x) ≤ x·log₂ e and log₂ x ≤ x − 1 "
    "for whole x.",
    "fact:binomials": "Bounds on binomials: C(n, k) ≤ (en/k)^k, and C(j + k, k) ≤ 5^j·(5/4)^k.",
    "fact:stars-and-bars": "Stars and bars: k whole numbers with a sum of at most n can be chosen in "
    "C(n + k, k) ways, and so can a descending sequence of k numbers from 0 to n.",
    "fact:product-rule": "The product rule: the ways to make several choices multiply.",
    "fact:geometric-series": "A sum in which each term is at most half the one before is at most twice its "
    "first.",
    "fact:induction": "Induction: what holds at first, and is kept by every step, holds in the end.",
    "fact:rounding": "Rounding up adds less than 1.",
    "fact:sparsity": "A graph of arboricity a has at most a·n edges.",
    "fact:half-the-edges": "Métivier et al., whom Section 5.2 cites: a phase of their MIS removes half of "
    "the edges in expectation.",
    "fact:good-nodes": "Call a node good if a third of its neighbours have at most its degree. Half of a "
    "graph's edges touch a good node.",
    "assumed:randomness": "Coins and hash functions are truly random, as Section 2.2 takes them to be, and "
    "random reals do not tie.",
    "assumed:few-events": "Each unlikely event that a bound excludes has a round of its own, so by the union "
    "bound a limit of B rounds fails with probability at most B·2⁻ᵗ.",
    "assumed:few-groups": "Each group is named by one node, its source or its target, and no node names two. "
    "So a routing has at most n groups, and C ≤ n.",
    "assumed:senders": "Who sends in a phase is decided by the graph and the algorithm's own coins, and not "
    "by the trees.",
}
