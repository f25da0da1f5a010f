"""Run one node with no other node in existence. If it acts as before, it learnt only by messages."""

from collections import defaultdict
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field

from reference.model.costs import Stats
from reference.model.message import Mail, Message
from reference.model.network import Round
from reference.model.node import Output, Program, Setting
from reference.model.post import Post
from reference.model.scheduler import Scheduler

# (round, receiver, message)
Sent = tuple[int, int, Message]


@dataclass
class Recording:
    """An observer that keeps what one node received, by the round of sending, and what it sent."""

    id: int
    inbox: dict[int, list[Message]] = field(default_factory=lambda: defaultdict(list))
    sent: list[Sent] = field(default_factory=list)
    last_round: int = 1

    def __call__(self, round: Round) -> None:
        self.last_round = round.number
        for inboxes in round.mail.values():
            if self.id in inboxes:
                self.inbox[round.number] += map(copy, inboxes[self.id])  # A receiver may change its mail.
        for receiver, message in round.sent():
            if message.sender == self.id:
                self.sent.append((round.number, receiver, copy(message)))


@dataclass
class Replay:
    """What the node did alone. `output` means nothing unless it `returned`."""

    sent: list[Sent]
    returned: bool
    output: object

    def matches(self, recording: Recording, output: object) -> bool:
        return self.returned and self.output == output and sorted(self.sent) == sorted(recording.sent)


def replay_alone(
    program: Program[Output], n: int, weights: Mapping[int, int], setting: Setting, recording: Recording
) -> Replay:
    """Run the recorded node from its own edges, its coins and its recorded inbox."""
    id = recording.id
    post = Post(Stats(setting.parameters.capacity(n), setting.parameters.message_bits(n)))
    scheduler: Scheduler[Output] = Scheduler(post)
    sent: list[Sent] = []
    try:
        scheduler.start(program, id, n, weights, setting)
        round, with_mail = 1, sorted(recording.inbox, reverse=True)
        while round <= recording.last_round:
            scheduler.advance(round)
            scheduler.run(scheduler.due)
            record = Round(round, scheduler.current_account(), post.mail, (), post.reports)
            sent += [(round, receiver, message) for receiver, message in record.delivered()]
            post.mail.clear()
            post.local.clear()
            post.reports.clear()
            scheduler.deliver(_as_mail(id, recording.inbox.get(round, [])))
            # Rounds in which it sleeps and gets no mail are skipped, as the network skips them.
            while with_mail and with_mail[-1] <= round:
                with_mail.pop()
            round = min([*with_mail[-1:], scheduler.next_busy_round() or recording.last_round + 1])
    finally:
        scheduler.close()
    return Replay(sent, id in scheduler.outputs, scheduler.outputs.get(id))


def _as_mail(receiver: int, messages: list[Message]) -> Mail:
    mail: dict[str, dict[int, list[Message]]] = {}
    for message in messages:
        mail.setdefault(message.kind, {receiver: []})[receiver].append(copy(message))
    return mail
