"""Section 1: a run's real messages on a CRCW PRAM, where one of the writers to a cell wins."""

from collections import Counter, defaultdict
from random import Random

from reference.model.message import Message
from reference.model.network import Round
from reference.model.parameters import Parameters
from reference.model.violation import Violation
from reference.model.words import counted

# A sender reads the cell, writes if it was empty, and reads it back. If it has more to send it writes the
# step's number into a common cell, the flag, and all read that.
STEPS_OF_AN_ATTEMPT = 5

# (receiver, message)
Letter = tuple[int, Message]


class Pram:
    """An observer that counts what one run would cost on `n` processors with a shared memory.

    Each has O(log n) `cells`, into which the others write at places that the `seed` decides. A round may take
    `factor` steps, or `pram.delivery` fails, and `slowest_round` is the most that one has taken. Give it the
    run's `parameters` if the capacity is not the default.

    >>> pram = nodecap.Pram(2)
    >>> run = nodecap.simulate(nx.empty_graph(2), nodecap.barrier, observers=[pram])
    >>> run.stats.rounds, pram.steps(run.stats.rounds), pram.factor
    (2, 138, 304)
    """

    def __init__(self, n: int, seed: int = 0, parameters: Parameters | None = None) -> None:
        capacity = (parameters or Parameters()).capacity(n)
        # An attempt then succeeds with probability above 3/4, and by Hoeffding's inequality a sender needs
        # more attempts with probability below 10⁻⁸/n².
        self.cells, self._most_attempts = 4 * capacity, 2 * capacity + 32
        self.factor = self._steps_for(self._most_attempts)
        self.slowest_round = 1
        self._random = Random(seed)
        self._extra_steps = 0

    def __call__(self, round: Round) -> None:
        letters = sorted((to, message) for to, message in round.delivered() if not message.local)
        if not letters:
            return
        outboxes: dict[int, list[Letter]] = defaultdict(list)
        for letter in letters:
            outboxes[letter[1].sender].append(letter)
        memory: dict[tuple[int, int], Message] = {}  # by (processor, cell)
        attempts = 0
        while outboxes and attempts < self._most_attempts:
            attempts += 1
            self._attempt(outboxes, memory)
            outboxes = {sender: outbox for sender, outbox in outboxes.items() if outbox}

        read = Counter((to, message) for (to, _), message in memory.items())
        for to, message in Counter(letters) - read:
            reason = (
                f"the message from {message.sender} to {to} finds none of {counted(self.cells, 'cell')} free"
            )
            raise Violation("pram.delivery", reason, [message.sender, to], round.number)
        self.slowest_round = max(self.slowest_round, self._steps_for(attempts))
        self._extra_steps += self._steps_for(attempts) - 1

    def _attempt(self, outboxes: dict[int, list[Letter]], memory: dict[tuple[int, int], Message]) -> None:
        """All senders at once try a random cell for their next message."""
        chosen = {
            sender: (outbox[-1][0], self._random.randrange(self.cells)) for sender, outbox in outboxes.items()
        }
        writers = [sender for sender, cell in chosen.items() if cell not in memory]
        for sender in writers:
            memory[chosen[sender]] = outboxes[sender][-1][1]
        for sender in writers:
            if memory[chosen[sender]].sender == sender:
                outboxes[sender].pop()

    def _steps_for(self, attempts: int) -> int:
        """At the end each processor reads its cells, and clears them."""
        return STEPS_OF_AN_ATTEMPT * attempts + 2 * self.cells

    def steps(self, simulated: int) -> int:
        """The steps for a run of `simulated` rounds. A silent round takes one, to read the flag."""
        return simulated + self._extra_steps
