"""Runs the node programs that are due in a round, so that a sleeping node costs nothing."""

import inspect
from collections import defaultdict
from collections.abc import Container, Coroutine, Iterable, Mapping
from typing import Any, Generic

from reference.model.costs import Account
from reference.model.ending import Ending
from reference.model.message import Mail, Message
from reference.model.node import Node, Output, Program, Setting, Wait
from reference.model.port import PORTS, Port
from reference.model.post import Post
from reference.model.violation import Violation

_BLAME = "in the program of node"


def is_a_programs_error(error: BaseException) -> bool:
    return any(note.startswith(_BLAME) for note in getattr(error, "__notes__", ()))


class _Process(Port):
    """A running program, its mailbox, and what it waits for."""

    __slots__ = ("coroutine", "kinds", "mailbox", "until")

    coroutine: Coroutine[Wait, int | None, Any]

    def __init__(self, id: int, n: int, setting: Setting, post: Post) -> None:
        super().__init__(id, n, setting.seed, setting.coins, post)
        self.mailbox: dict[str, list[Message]] = {}
        self.kinds: Container[str] = ()
        self.until: int | None = None


class Scheduler(Generic[Output]):
    """Knows who runs next. It never looks inside a message."""

    def __init__(self, post: Post, node_type: type[Node] = Node) -> None:
        self.round = 1
        self.due: set[int] = set()
        self.outputs: dict[int, Output] = {}
        self.ending = Ending(self.outputs)
        self.running: dict[int, _Process] = {}
        self._post = post
        self._node_type = node_type
        self._nodes: dict[Node, _Process] = {}
        self._alarms: dict[int, list[int]] = defaultdict(list)

    def start(
        self, program: Program[Output], id: int, n: int, weights: Mapping[int, int], setting: Setting
    ) -> None:
        process = _Process(id, n, setting, self._post)
        node = self._node_type(process, weights, setting, process.mailbox)
        self._nodes[node] = process
        try:
            process.coroutine = program(node)
            if not inspect.iscoroutine(process.coroutine):
                raise TypeError("a node program must be an `async def` function that takes the node")
        except Exception as error:
            self.blame(id, error)
            raise
        self.running[id] = process
        self.due.add(id)

    def run(self, order: Iterable[int]) -> None:
        """Let each of these nodes compute until it pauses or returns."""
        running, alarms, following = self.running, self._alarms, self.round + 1
        now = self.round if self.round > 1 else None  # A coroutine must be started with None.
        self.due = due = set()
        for id in order:
            process = running[id]
            try:
                wait = process.coroutine.send(now)
            except StopIteration as returned:
                self.outputs[id], self.ending.returned_in[id] = returned.value, self.round
                del running[id]
                continue
            except Violation:
                raise
            except (Exception, SystemExit) as error:
                self.blame(id, error)
                raise
            finally:
                if process.sent:
                    process.charge()
                    process.sent = process.charged = 0  # It computes again in a later round.
            if type(wait) is not tuple:
                cause = f"node {id} awaited something that is not the node's own, such as asyncio"
                raise self.blame(id, TypeError(cause))
            process.kinds, until = wait
            process.until = until
            if until is None:
                continue
            if type(until) is not int:
                raise self.blame(id, TypeError(f"node {id} waits for round {until!r}, which is not an int"))
            if until <= following:  # Whatever round a node believes it to be, time goes forward.
                due.add(id)
            else:
                alarms[until].append(id)

    def blame(self, id: int, error: BaseException) -> BaseException:
        """Mark an error as the program's own."""
        error.add_note(f"{_BLAME} {id}, round {self.round}")
        return error

    def deliver(self, mail: Mail) -> None:
        """Put mail in the mailboxes and wake who waits for it. A node that has returned reads none."""
        running, due = self.running, self.due
        for kind, inboxes in mail.items():
            for receiver, messages in inboxes.items():
                if receiver in running:
                    process = running[receiver]
                    mailbox = process.mailbox
                    if kind in mailbox:
                        mailbox[kind] += messages
                    else:
                        mailbox[kind] = messages
                    if kind in process.kinds:
                        due.add(receiver)
                else:
                    self.ending.too_late[kind].add(receiver)

    def next_busy_round(self) -> int | None:
        """The next round in which some node runs, or None if all wait for mail."""
        if self.due:
            return self.round + 1
        while self._alarms:
            earliest = min(self._alarms)
            if self._ringing(earliest):
                return earliest
            del self._alarms[earliest]
        return None

    def advance(self, round: int) -> None:
        self.round = self._post.round = round
        if round in self._alarms:
            self.due.update(self._ringing(round))
            del self._alarms[round]

    def _ringing(self, round: int) -> list[int]:
        # An alarm is stale if mail woke its node first.
        running = self.running
        return [id for id in self._alarms[round] if id in running and running[id].until == round]

    def current_account(self) -> Account:
        """A round is charged to what the running node of smallest id is doing."""
        for process in self.running.values():
            return process.account
        return self._post.stats.accounts

    def waiting(self) -> dict[str, list[int]]:
        """Who waits for what."""
        waiting: dict[str, list[int]] = defaultdict(list)
        for id, process in self.running.items():
            kinds = process.kinds
            awaited = [str(kind) for kind in (kinds if isinstance(kinds, Iterable) else [kinds])]
            if process.until is not None:
                awaited.append(f"round {process.until}")
            waiting[f"{' or '.join(awaited) or 'nothing'} in {process.account}"].append(id)
        return dict(waiting)

    def charge_the_rest(self) -> None:
        """Charge what was sent outside its sender's turn, as by a program that holds another's node."""
        for process in self._nodes.values():
            process.charge()

    def close(self) -> None:
        try:
            for process in self.running.values():
                process.coroutine.close()
        finally:
            while self._nodes:
                node, process = self._nodes.popitem()
                del PORTS[node]
                for kind in process.mailbox:
                    self.ending.untaken[kind].add(process.id)
