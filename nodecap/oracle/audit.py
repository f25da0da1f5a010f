"""Holds a trace from anywhere to the model's limits. Only the counts of one round are in memory at a time."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from invariants.findings import Check, first_violation
from invariants.judge import enter_peaks
from nodecap.base.big_integers import as_integers
from nodecap.base.errors import InputError
from nodecap.base.letters import Letter
from nodecap.base.showing import Shown, Table
from nodecap.files.json_input import blamed_on
from nodecap.files.output import FilePath
from nodecap.oracle.trace_reading import StepChange, TraceReader
from reference.model.costs import Stats
from reference.model.knowledge import contacts_of
from reference.model.local_links import LocalLinks
from reference.model.message import fault_of_a_new_kind, size_in_bits
from reference.model.parameters import Parameters
from reference.model.randomness import require_seed
from reference.model.violation import Violation
from reference.model.words import counted, shortened

CHECKS = "capacity.send", "capacity.receive", "message.size", "message.form"

# A long run has ever more phases, and only so many get an account of their own.
MOST_ACCOUNTS = 1000
OTHERS = "others"


@dataclass(frozen=True, repr=False)
class Audit(Shown):
    """What `audit` found. It is true only if the trace is whole and keeps every limit.

    Attributes:
        verdict: "ok", "violated", or "cut-off" if it stops early and keeps the limits that far.
        checks: The model's. Each has the first failure as its `witness`; `violation` is the earliest.
        stats: The rounds, messages and peaks of all that was read.
        is_cut_off: Whether it stops early.
        failed: The check that stopped the run, if its end line names one.

    Example:
        >>> solution = nodecap.solve("mis", nx.path_graph(2), trace="t.jsonl")
        >>> nodecap.audit("t.jsonl").stats.messages == solution.stats.messages
        True
    """

    verdict: Literal["ok", "violated", "cut-off"]
    checks: Sequence[Check]
    stats: Stats
    is_cut_off: bool
    failed: str | None

    @property
    def violation(self) -> Violation | None:
        """The failure of the earliest round."""
        return first_violation(
            sorted(self.checks, key=lambda check: (check.witness and check.witness.round) or 0)
        )

    def __bool__(self) -> bool:
        return self.verdict == "ok"

    def _headline(self) -> str:
        size = f"{counted(self.stats.messages, 'message')} in {counted(self.stats.rounds, 'round')}"
        return f"{self.verdict}, {self.violation or size}"

    def _tables(self) -> list[Table]:
        return [(("check", "result"), [(check.name, check.witness or "ok") for check in self.checks])]


class _Auditor:
    """`undecided` says why it cannot tell whether some message is allowed, if there is such a one."""

    def __init__(
        self, n: int, parameters: Parameters, edges: Sequence[Sequence[int]] | None, seed: int | None
    ) -> None:
        neighbors: dict[int, set[int]] = defaultdict(set)
        for u, v, *_ in edges or ():
            neighbors[u].add(v)
            neighbors[v].add(u)
        self._local_links = LocalLinks(
            lambda u, v: u != v if edges is None else v in neighbors.get(u, ()), n, parameters
        )
        self.stats = Stats(parameters.capacity(n), parameters.message_bits(n))
        self.checks = {name: Check(name) for name in CHECKS}
        if parameters.local_links != "none":
            self.checks["local.limit"] = Check("local.limit")
        if parameters.knowledge == "contacts":
            self.checks["knowledge.receiver"] = Check("knowledge.receiver")
        self.undecided: str | None = None
        self._missing = [key for key, value in (("edges", edges), ("seed", seed)) if value is None]
        # If all others are a node's contacts, as among a few nodes, the seed makes no difference.
        has_contacts = seed is not None or len(contacts_of(0, 0, n)) == n - 1
        self._known: Callable[[int], set[int]] = cache(
            lambda u: {u, *neighbors.get(u, ()), *(contacts_of(seed or 0, u, n) if has_contacts else ())}
        )
        self._arriving: list[Letter] = []
        self._n = n
        self.round = 1
        self._account = self.stats.accounts
        self._names: set[str] = set()
        self._kinds: set[str] = set()
        self._sent, self._received, self._dropped = Counter[int](), Counter[int](), Counter[int]()

    def _fail(self, check: str, reason: str, node: int, **evidence: object) -> None:
        if self.checks.setdefault(check, Check(check)).ok:
            nodes = [node] if 0 <= node < self._n else []
            self.checks[check].witness = Violation(check, reason, nodes, self.round, evidence)

    def step(self, step: StepChange) -> None:
        def named(names: Sequence[str]) -> Sequence[str]:
            if len(self._names) < MOST_ACCOUNTS:
                self._names.update(names[:1])
            return [name if name in self._names else OTHERS for name in names[:1]]

        self._account = self.stats.accounts
        for name in named(step.phases):
            self._account = self._account.phase(name)
        for name in named(step.primitives):
            self._account = self._account.primitive(name)

    def letter(self, letter: Letter, line: int) -> None:
        sender, to, kind, payload, is_dropped, introduced, is_local = letter
        stats, bits = self.stats, size_in_bits(payload + introduced)
        for counts in (stats, self._account):
            counts.local_messages += is_local
            counts.messages += not is_local
        if not is_local:
            stats.max_message_bits = max(stats.max_message_bits, bits)
            if bits > stats.message_bits:
                reason = f"node {sender} sends a message of {bits} bits; the limit is {stats.message_bits}"
                self._fail("message.size", reason, sender, line=line, bits=bits, limit=stats.message_bits)
        if kind not in self._kinds and (fault := fault_of_a_new_kind(kind, len(self._kinds), sender)):
            self._fail("message.form", fault, sender, line=line)
        else:
            self._kinds.add(kind)
        if not all(0 <= id < self._n for id in (sender, to, *introduced)):
            reason = (
                f"a message names the nodes {[sender, to, *introduced]}, but the ids are 0 to {self._n - 1}"
            )
            self._fail("message.form", reason, sender, line=line)
            return
        if "knowledge.receiver" in self.checks:
            self._require_known(letter, line)
        if is_local:
            if "edges" in self._missing:
                self._cannot_tell(line, f"node {sender} has the neighbour {to}", ["edges"])
            if is_dropped:
                self._fail("local.limit", f"a local message from node {sender} is dropped", sender, line=line)
            try:
                self._local_links.admit(self.round, sender, to, bits)
            except Violation as violation:
                self._fail(violation.check, violation.reason, sender, line=line)
            return
        self._sent[sender] += 1
        (self._dropped if is_dropped else self._received)[to] += 1
        for check, verb, node, count in (
            ("capacity.send", "sends", sender, self._sent[sender]),
            ("capacity.receive", "is sent", to, self._received[to]),
        ):
            if count > stats.capacity:
                self._fail(
                    check,
                    f"node {node} {verb} more than {stats.capacity} messages",
                    node,
                    line=line,
                    limit=stats.capacity,
                )

    def _require_known(self, letter: Letter, line: int) -> None:
        for other in sorted({letter.to, *letter.introduced} - self._known(letter.sender)):
            if self._missing:
                self._cannot_tell(line, f"node {letter.sender} knows node {other}", self._missing)
            else:
                deed = "writes to" if other == letter.to else "introduces"
                reason = f"node {letter.sender} {deed} node {other}, which it does not know"
                self._fail("knowledge.receiver", reason, letter.sender, line=line)
        if not letter.dropped:
            self._arriving.append(letter)

    def _cannot_tell(self, line: int, question: str, keys: Sequence[str]) -> None:
        cause = f"the header has no {' and no '.join(map(repr, keys))}"
        self.undecided = self.undecided or f"line {line}: it cannot be told whether {question}, as {cause}"

    def advance(self, round: int) -> None:
        for letter in self._arriving:
            self._known(letter.to).update((letter.sender, *letter.introduced))
        self._arriving.clear()
        stats = self.stats
        stats.max_sent = max(stats.max_sent, *self._sent.values(), 0)
        stats.max_received = max(stats.max_received, *self._received.values(), 0)
        stats.dropped += self._dropped.total()
        for node, dropped in self._dropped.items():
            if (offered := dropped + self._received[node]) <= stats.capacity:
                self._fail(
                    "capacity.receive",
                    f"mail to node {node} is dropped, though it is sent only {offered}",
                    node,
                )
        for counts in (self._sent, self._received, self._dropped):
            counts.clear()
        self._account.rounds += round - self.round
        self.round, stats.rounds = round, round - 1


def audit(trace: FilePath, parameters: Parameters | None = None) -> Audit:
    """Hold the messages of a trace, from nodecap or from anywhere, to the model's limits.

    Args:
        trace: The file, which may be compressed, or "-" for standard input. Its header needs `format` and
            `n`.
        parameters: The constants to judge by. By default those of the header, or else the default ones.

    Returns:
        The `Audit`.

    Raises:
        InputError: If the file cannot be read, if a line of it is broken, or if the header lacks the
            `edges` or the `seed` that it takes to judge one. The message names the line.

    Example:
        >>> message = '{"round": 1, "from": 0, "to": 1, "kind": "k", "payload": []}'
        >>> with open("t.jsonl", "w") as file:
        ...     print('{"format": 1, "n": 2}', *[message] * 9, sep="\\n", file=file)
        >>> print(nodecap.audit("t.jsonl").violation)
        capacity.send in round 1: node 0 sends more than 8 messages
    """
    reader = TraceReader(trace)
    with blamed_on(reader.header_line, "the header of a trace"):
        n = reader.header["n"]
        if type(n) is not int or n < 0:
            raise InputError(f"n must be a whole number of at least 0, not {n!r:.40}")
        constants = Parameters(**reader.header.get("parameters", {})) if parameters is None else parameters
        if "knowledge" not in constants.given():  # To set another constant must not switch this check off.
            constants = replace(
                constants, knowledge=reader.header.get("parameters", {}).get("knowledge", "all")
            )
        seed = reader.header.get("seed") if constants.knowledge == "contacts" else None
        auditor = _Auditor(n, constants, reader.header.get("edges"), seed and require_seed(seed))
    last_with_mail = 0
    for number, round, content in reader.lines():
        if round > auditor.round:
            auditor.advance(round)
        if isinstance(content, StepChange):
            auditor.step(content)
        elif content:
            if round < 1:
                raise InputError(f"{reader.name}, line {number}: rounds count from 1")
            auditor.letter(content, number)
            last_with_mail = round
    end = reader.end or {}
    rounds, failed = as_integers(end.get("rounds", last_with_mail)), end.get("failed")
    # A run that an invariant stopped shows the round that it did not finish.
    if type(rounds) is not int or rounds < last_with_mail - bool(failed):
        raise InputError(
            f"{reader.name}, line {end['line']}: its rounds are {rounds!r:.40}, "
            f"but it has mail in round {last_with_mail}"
        )
    auditor.advance(max(rounds + 1, auditor.round))

    stats, checks = auditor.stats, auditor.checks
    enter_peaks(checks, stats)
    is_cut_off = reader.is_cut_off or not (reader.end or last_with_mail)
    holds = all(check.ok for check in checks.values())
    if holds and auditor.undecided:
        raise InputError(f"{reader.name}, {auditor.undecided}")
    verdict: Literal["ok", "violated", "cut-off"] = (
        "violated" if not holds else "cut-off" if is_cut_off else "ok"
    )
    failed = None if failed is None else shortened(str(failed))
    return Audit(verdict, list(checks.values()), stats, is_cut_off, failed)
