"""`prove`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from nodecap.base.errors import InputError
from nodecap.base.json_form import plain
from nodecap.base.showing import Shown, Table
from nodecap.base.threads import one_at_a_time
from nodecap.files.output import FilePath
from nodecap.proving.deciding import decided
from nodecap.proving.export import write_queries
from proofs_checks.paper.claim import Claim, Depth, Outcome, Verdict

DEPTHS: dict[str, Depth] = {"quick": "quick", "deep": "deep"}


@dataclass(frozen=True, repr=False)
class Proofs(Shown):
    """What `prove` found. It is true only if no claim failed or stayed undecided.

    Attributes:
        claims: For each claim, a dict with the keys of `nodecap prove --json`: `id`, `verdict`, `scope`…
        depth: "quick" or "deep".
        assumed: By id, the words of each fact and modelling step that these claims rest on, directly or not.
        modelling_steps: By id, for each of those steps, the `readings` that test it on the real code, and
            what is `untested`, or None.

    Example:
        >>> nodecap.prove("half-leave", "chernoff")
        <Proofs ok: 1 proved, 0 derived, 0 checked, 0 measured, 1 refuted>
    """

    claims: Sequence[Mapping[str, Any]]
    depth: str
    assumed: Mapping[str, str] = field(default_factory=dict)
    modelling_steps: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        return all(claim["ok"] for claim in self.claims)

    def __bool__(self) -> bool:
        return self.ok

    def _headline(self) -> str:
        return f"{'ok' if self.ok else 'failed'}: {tally([claim['verdict'] for claim in self.claims])}"

    def _tables(self) -> list[Table]:
        keys = "id", "statement", "verdict", "scope"
        return [(keys, [[claim[key] for key in keys] for claim in self.claims])]


def prove(
    claims: str | Iterable[str] = (),
    *more: str,
    depth: str = "quick",
    export: FilePath | None = None,
    premises: bool = False,
    jobs: int | None = None,
) -> Proofs:
    """Check claims of the paper by machine.

    Args:
        claims, more: Ids or LaTeX labels, one by one or in a list. By default the whole ledger.
        depth: "quick", or "deep" for larger sizes.
        export: A directory that gets the solver's queries as SMT-LIB.
        premises: Whether to check, after these claims, all the entries that they rest on.
        jobs: How many processes work, by default one for each core. A caller with threads works alone.

    Returns:
        The `Proofs`. Each claim's `scope` says exactly what was shown.

    Example:
        >>> [claim] = nodecap.prove("lem:collision").claims
        >>> claim["verdict"], "fact:binomials" in claim["premises"]
        ('derived', True)
    """
    names = [*([claims] if isinstance(claims, str) else claims), *more]
    with one_at_a_time():
        return decide_all(names, depth, export, lambda line: None, premises, jobs)


def decide_all(
    names: Sequence[str],
    depth: str,
    export: FilePath | None,
    progress: Callable[[str], None],
    premises: bool = False,
    jobs: int | None = None,
) -> Proofs:
    # Z3 is slow to load, and nothing else needs it.
    from proofs_checks.paper import ledger

    if depth not in DEPTHS:
        raise InputError(f"the depth is quick or deep, not {depth!r}")
    chosen = ledger.select(names, premises)
    for claim in chosen:
        if export and hasattr(claim.check, "exported"):
            write_queries(claim.check.exported(DEPTHS[depth]), Path(export, claim.id))
    outcomes: dict[str, Outcome] = {}
    for id, outcome in decided(chosen, DEPTHS[depth], jobs):
        outcomes[id] = outcome
        progress(f"[{len(outcomes)}/{len(chosen)}] {id}")
    outcomes = ledger.on_their_premises(outcomes)
    entries = [
        {**described(claim), **plain(outcomes[claim.id]), "ok": outcomes[claim.id].holds} for claim in chosen
    ]
    return Proofs(entries, depth, unproved_premises(chosen), modelling_steps(chosen))


def described(claim: Claim) -> dict[str, Any]:
    from proofs_checks.paper.analysis.differences import DIFFERENCES
    from proofs_checks.paper.ledger import conditions

    names = "id", "label", "section", "statement", "code", "method", "paper"
    return {name: getattr(claim, name) for name in names} | {
        "premises": list(claim.premises),
        "conditions": [condition.words for condition in conditions(claim)],
        "differs": DIFFERENCES.get(claim.id),
    }


def unproved_premises(claims: Sequence[Claim]) -> dict[str, str]:
    from proofs_checks.paper.ledger import TAKEN_FOR_GRANTED, foundation

    needed = foundation(claims)
    return {id: words for id, words in TAKEN_FOR_GRANTED.items() if id in needed}


def modelling_steps(claims: Sequence[Claim]) -> dict[str, dict[str, Any]]:
    from proofs_checks.paper.analysis.derivation import ASSUMED
    from proofs_checks.paper.statistical.modelling import tested

    return {id: tested(id)._asdict() for id in unproved_premises(claims) if id.startswith(ASSUMED)}


def tally(verdicts: Sequence[str]) -> str:
    # Zeros are shown, since "0 proved" is what a reader most needs to know.
    shown = [verdict for verdict in get_args(Verdict) if verdict != "undecided" or verdict in verdicts]
    return ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in shown)
