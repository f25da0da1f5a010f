"""The synchronous network (Section 1.1): it runs one program on every node and carries their mail."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter, index, itemgetter
from typing import Generic, NamedTuple

from reference.model.collector import rare_collections
from reference.model.costs import Account, Stats
from reference.model.graph import Graph
from reference.model.knowledge import Knowledge
from reference.model.local_links import LocalLinks
from reference.model.message import Mail, Message, fault_of_a_new_kind, size_in_bits
from reference.model.node import Node, Output, Program, Setting
from reference.model.post import Post, Reports
from reference.model.randomness import coin
from reference.model.scheduler import Scheduler
from reference.model.violation import Violation
from reference.model.words import counted, some_nodes

DEFAULT_ROUND_BUDGET = 1_000_000

# Chooses what an overloaded node gets: (round, receiver, messages, capacity) to those that are kept.
Adversary = Callable[[int, int, Sequence[Message], int], Iterable[Message]]


class Round(NamedTuple):
    """What an observer is called with after each round in which some node ran. It is valid only meanwhile.

    Attributes:
        number, account: The round's number from 1, and the phases and primitives to which it is charged.
        mail: The messages that were sent in it and will arrive, by kind and then by the receiver's id.
        dropped: (receiver, message) for each message that an overloaded node does not get.
        reports: By the class of the `Event`, (id, event) for each one that was emitted.

    >>> def watch(round):
    ...     for receiver, message in round.sent():
    ...         print(f"round {round.number}: {message.sender} to {receiver}")
    >>> run = nodecap.simulate(nx.empty_graph(2), nodecap.barrier, observers=[watch])
    round 1: 1 to 0
    round 2: 0 to 1
    """

    number: int
    account: Account
    mail: Mail
    dropped: Sequence[tuple[int, Message]]
    reports: Reports

    def delivered(self) -> Iterator[tuple[int, Message]]:
        """Each message that arrives, with its receiver."""
        for inboxes in self.mail.values():
            for receiver, messages in inboxes.items():
                for message in messages:
                    yield receiver, message

    def sent(self) -> Iterator[tuple[int, Message]]:
        """Those, and the dropped ones."""
        yield from self.delivered()
        yield from self.dropped


Observer = Callable[[Round], None]


class Network(Generic[Output]):
    """One run. `stats`, `ending` and the `kinds` of message that it has seen hold even if `run` raises.

    If it stops in a round before the observers have seen it, that is the `broken_round`.
    """

    node_type: type[Node] = Node

    def __init__(
        self,
        graph: Graph,
        setting: Setting,
        observers: Sequence[Observer] = (),
        adversary: Adversary | None = None,
        shuffle: int | None = None,
    ) -> None:
        """With `shuffle`, a seed, the nodes of a round run in random order, which must change nothing."""
        parameters = setting.parameters
        self.stats = Stats(parameters.capacity(graph.n), parameters.message_bits(graph.n))
        self._graph = graph
        self._setting = setting
        self._observers = observers
        self._adversary = adversary or (self._keep_random if parameters.overflow == "drop" else None)
        self._shuffle = None if shuffle is None else index(shuffle)  # NumPy's would overflow.
        self._budget = parameters.round_budget or DEFAULT_ROUND_BUDGET
        self.kinds: set[str] = set()
        self._post = Post(self.stats)
        self._local_links = LocalLinks(lambda u, v: v in graph.adjacency[u], graph.n, parameters)
        self._knowledge = Knowledge(graph, setting.seed) if parameters.knowledge == "contacts" else None
        self._scheduler: Scheduler[Output] = Scheduler(self._post, self.node_type)
        self.ending = self._scheduler.ending
        self.broken_round: Round | None = None
        self._observed = 0  # the last round that they saw

    @property
    def weights_were_read(self) -> bool:
        return self._post.weights_were_read

    def run(self, program: Program[Output]) -> list[Output]:
        """Run until every node has returned, and give the outputs by id."""
        scheduler = self._scheduler
        try:
            with rare_collections():
                for id, weights in enumerate(self._graph.adjacency):
                    scheduler.start(program, id, self._graph.n, weights, self._setting)
                while scheduler.running:
                    self._play_round()
            return [scheduler.outputs[id] for id in range(self._graph.n)]
        finally:
            if self._observed < scheduler.round and (self._post.mail or self._post.reports):
                self.broken_round = self._record(dropped=())
            scheduler.charge_the_rest()
            self.stats.messages = sum(account.messages for account in self.stats.accounts.walk())
            self.stats.local_messages = sum(account.local_messages for account in self.stats.accounts.walk())
            scheduler.close()

    def _play_round(self) -> None:
        scheduler, post = self._scheduler, self._post
        self._compute()
        if not self.kinds.issuperset(post.mail):
            self._check_kinds()
        for to, message in post.local:
            bits = size_in_bits(message.payload + message.introduced)
            self._local_links.admit(scheduler.round, message.sender, to, bits)
        if self._knowledge:
            self._knowledge.require_known(scheduler.round, post.mail)
        dropped = self._limit_receivers() if post.mail else []
        if self._knowledge:
            self._knowledge.learn(post.mail)
        record, self._observed = self._record(dropped), scheduler.round
        for observer in self._observers:
            observer(record)
        scheduler.deliver(post.mail)

        if scheduler.running:
            following = scheduler.next_busy_round()
            if following is None:
                raise self._stuck("run.deadlock", "all nodes wait forever")
        else:
            # Reading the last mail and returning is no round of communication; sending is.
            following = scheduler.round + bool(post.mail)
        if following - 1 > self._budget:
            raise self._stuck("run.round-budget", f"the budget of {counted(self._budget, 'round')} is spent")
        record.account.rounds += following - scheduler.round
        self.stats.rounds = following - 1
        post.mail.clear()
        post.local.clear()
        post.reports.clear()
        scheduler.advance(following)

    def _record(self, dropped: Sequence[tuple[int, Message]]) -> Round:
        scheduler, post = self._scheduler, self._post
        return Round(scheduler.round, scheduler.current_account(), post.mail, dropped, post.reports)

    def _compute(self) -> None:
        scheduler, post, shuffle = self._scheduler, self._post, self._shuffle
        if shuffle is None:
            scheduler.run(sorted(scheduler.due))
        else:
            scheduler.run(sorted(scheduler.due, key=lambda id: coin(shuffle, "order", id, scheduler.round)))
            # Restore the order by sender, keeping each sender's own.
            for inboxes in post.mail.values():
                for messages in inboxes.values():
                    messages.sort(key=attrgetter("sender"))
            for reports in post.reports.values():
                reports.sort(key=itemgetter(0))
        if post.refusal is not None:
            raise post.refusal

    def _check_kinds(self) -> None:
        for kind, inboxes in self._post.mail.items():
            if kind not in self.kinds:
                sender = next(iter(inboxes.values()))[0].sender
                if reason := fault_of_a_new_kind(kind, len(self.kinds), sender):
                    raise Violation("message.form", reason, [sender], self._scheduler.round)
                self.kinds.add(kind)

    def _limit_receivers(self) -> list[tuple[int, Message]]:
        """Enforce the receive limit, and return what was dropped."""
        mail, stats = self._post.mail, self.stats
        at_most = 0
        for inboxes in mail.values():
            at_most += max(map(len, inboxes.values()))
        if at_most <= stats.max_received:
            return []  # Neither a new peak nor an overflow is possible.
        loads: Counter[int] = Counter()
        for inboxes in mail.values():
            for receiver, messages in inboxes.items():
                loads[receiver] += len(messages)
        for receiver, _ in self._post.local:
            loads[receiver] -= 1
        overloaded = sorted(receiver for receiver, load in loads.items() if load > stats.capacity)
        peak = max(loads.values())
        stats.max_received = max(stats.max_received, min(peak, stats.capacity) if self._adversary else peak)
        dropped = [(receiver, message) for receiver in overloaded for message in self._overflow(receiver)]
        stats.dropped += len(dropped)
        return dropped

    def _overflow(self, receiver: int) -> list[Message]:
        """Stop the run, or take the excess out of this receiver's mail and return it."""
        mail, capacity, round = self._post.mail, self.stats.capacity, self._scheduler.round
        all_sent = [message for kind in sorted(mail) for message in mail[kind].get(receiver, ())]
        offered = [message for message in all_sent if not message.local]
        if self._adversary is None:
            reason = f"node {receiver} is sent {len(offered)} messages; the limit is {capacity}"
            evidence = {"senders": sorted(message.sender for message in offered), "limit": capacity}
            raise Violation("capacity.receive", reason, [receiver], round, evidence)
        kept = Counter(self._adversary(round, receiver, tuple(offered), capacity))
        if kept.total() > capacity or not kept <= Counter(offered):
            raise ValueError(f"the adversary must keep at most {capacity} of the messages it is offered")
        for inboxes in mail.values():
            inboxes.pop(receiver, None)
        dropped = []
        for message in all_sent:
            if message.local or kept[message]:
                kept[message] -= 1
                mail[message.kind].setdefault(receiver, []).append(message)
            else:
                dropped.append(message)
        return dropped

    def _keep_random(
        self, round: int, receiver: int, messages: Sequence[Message], capacity: int
    ) -> list[Message]:
        seed = self._setting.seed
        places = sorted(range(len(messages)), key=lambda place: coin(seed, "drop", receiver, round, place))
        return [messages[place] for place in places[:capacity]]

    def _stuck(self, check: str, cause: str) -> Violation:
        waiting = self._scheduler.waiting()
        shown = [
            f"{some_nodes(ids)} {'waits' if len(ids) == 1 else 'wait'} for {what}"
            for what, ids in list(waiting.items())[:3]
        ]
        reason = f"{cause}: {'; '.join(shown)}" if shown else cause
        return Violation(check, reason, self._scheduler.running, self._scheduler.round, {"waiting": waiting})
