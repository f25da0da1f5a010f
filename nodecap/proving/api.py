"""`prove`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from nodecap.base.errors import InputError
from nodecap.base.json_form import plain
from nodecap.base.showing import Shown, Table
from nodecap.files.output import FilePath
from proofs_checks.claim import Claim, Depth, Verdict

DEPTHS: dict[str, Depth] = {"quick": "quick", "deep": "deep"}


@dataclass(frozen=True, repr=False)
class Proofs(Shown):
    """What `prove` found. It is true only if no claim failed or stayed undecided.

    Attributes:
        claims: For each claim, a dict with the keys of `nodecap prove --json`: `id`, `verdict`, `scope`…
        depth: "quick" or "deep".

    Example:
        >>> nodecap.prove("half-leave", "chernoff")
        <Proofs ok: 1 proved, 0 checked, 0 measured, 1 refuted>
    """

    claims: Sequence[Mapping[str, Any]]
    depth: str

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
    claims: str | Iterable[str] = (), *more: str, depth: str = "quick", export: FilePath | None = None
) -> Proofs:
    """Check claims of the paper by machine.

    Args:
        claims, more: Ids or LaTeX labels, one by one or in a list. By default the whole ledger.
        depth: "quick", or "deep" for larger sizes.
        export: A directory that gets the solver's queries as SMT-LIB.

    Returns:
        The `Proofs`. Each claim's `scope` says exactly what was shown.

    Example:
        >>> nodecap.prove("lem:collision").claims[0]["verdict"]
        'checked'
    """
    names = [*([claims] if isinstance(claims, str) else claims), *more]
    return decide_all(names, depth, export, lambda line: None)


def decide_all(
    names: Sequence[str], depth: str, export: FilePath | None, progress: Callable[[str], None]
) -> Proofs:
    # Z3 is slow to load, and nothing else needs it.
    from proofs_checks.ledger import decide, select

    if depth not in DEPTHS:
        raise InputError(f"the depth is quick or deep, not {depth!r}")
    chosen, entries = select(names), []
    for number, claim in enumerate(chosen, start=1):
        progress(f"[{number}/{len(chosen)}] {claim.id}")
        if export and hasattr(claim.check, "export"):
            claim.check.export(DEPTHS[depth], Path(export, claim.id))
        outcome = decide(claim, DEPTHS[depth])
        entries.append({**described(claim), **plain(outcome), "ok": outcome.holds})
    return Proofs(entries, depth)


def described(claim: Claim) -> dict[str, Any]:
    names = "id", "label", "section", "statement", "code", "method", "paper"
    return {name: getattr(claim, name) for name in names}


def tally(verdicts: Sequence[str]) -> str:
    # Zeros are shown, since "0 proved" is what a reader most needs to know.
    shown = [verdict for verdict in get_args(Verdict) if verdict != "undecided" or verdict in verdicts]
    return ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in shown)
