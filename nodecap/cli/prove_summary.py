"""What `prove` says of the whole ledger, on one screen."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from nodecap.base.text import printable
from nodecap.proving.api import Proofs, tally
from reference.model.words import counted

WIDTH = 100

# By verdict and method, what such a result amounts to. The strongest come first.
_MEANINGS = {
    ("proved", "verify"): "the six programs, on every graph and for all coins, under listed assumptions",
    ("proved", "model"): "one round of the router and of the barrier, as models of every size",
    ("proved", "SMT"): "single rules and counting steps, by a solver and for all sizes",
    ("derived", "derivation"): "bounds whose arithmetic a solver checks, from premises written by hand",
    ("checked", "SMT"): "single rules, by a solver and up to a stated size",
    ("checked", "exhaustive"): "real runs on small cases",
    ("measured", "statistical"): "bounds that held in sample runs, which proves no asymptotic bound",
    (
        "refuted",
        "counterexample",
    ): "errata: the paper's text fails on a case; our repair holds on a small one",
}


def summary(proofs: Proofs) -> Iterator[str]:
    held = Counter((claim["verdict"], claim["method"]) for claim in proofs.claims if claim["ok"])
    for verdict, method in dict.fromkeys([*_MEANINGS, *held]):
        if count := held[verdict, method]:
            yield f"{count:4} {verdict:9} {_MEANINGS.get((verdict, method), method)}"
    failed = [claim for claim in proofs.claims if not claim["ok"]]
    for claim in failed:
        yield ""
        yield from _wrapped(f"FAILED: {claim['id']} is {claim['verdict']}. {claim['statement']}")
        yield from _wrapped(f"  {claim['scope']}")
    yield ""
    for sentence in _closing_sentences(proofs, [claim["id"] for claim in failed]):
        yield from _wrapped(sentence)


def _closing_sentences(proofs: Proofs, failed: Sequence[str]) -> Iterator[str]:
    result = f"{len(failed)} FAILED: {', '.join(failed)}" if failed else "none failed"
    yield f"Of {counted(len(proofs.claims), 'claim')} at the depth {proofs.depth}, {result}."
    if verdicts := [claim["verdict"] for claim in proofs.claims if claim["paper"]]:
        yield f"Of the paper's {counted(len(verdicts), 'statement')}: {tally(verdicts)}."
    if steps := list(proofs.modelling_steps.values()):
        whole = sum(not step["untested"] for step in steps)
        never = sum(not step["readings"] for step in steps)
        yield (
            f"Derived is not proved: it assumes {counted(len(proofs.assumed) - len(steps), 'textbook fact')} "
            f"and {counted(len(steps), 'modelling step')}. Real runs test {whole} of those steps, "
            f"{len(steps) - whole - never} in part, and {never} not at all."
        )
    opinions = {o["cvc5"] for claim in proofs.claims for o in claim["details"].get("obligations", ())}
    if "not installed" in opinions:
        yield "The solver is Z3. There is no second opinion, as cvc5 is not installed."
    elif opinions:
        unfinished = ", but does not finish every query" if "unknown" in opinions else ""
        yield f"The solver is Z3. Where a claim holds, cvc5 never disagrees{unfinished}."
    yield "A verdict holds only within its scope, which `--verbose` or `nodecap prove CLAIM` gives."


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(printable(text), WIDTH, subsequent_indent="  ", break_on_hyphens=False)
