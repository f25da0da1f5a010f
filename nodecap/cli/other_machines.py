"""What a run would cost on k machines, and on a PRAM."""

from collections.abc import Iterator

from nodecap.running.results import Solution
from nodecap.running.task import Task
from reference.model.k_machine import KMachine
from reference.model.network import Observer
from reference.model.pram import Pram
from reference.model.words import counted


class OtherMachines:
    """Give its `observers` to the run."""

    def __init__(self, task: Task, machines: int | None, pram: bool) -> None:
        self._machines = machines or 0
        self._hosts = KMachine(task.instance.n, machines, task.seed) if machines else None
        self._pram = Pram(task.instance.n, task.seed, task.instance.parameters) if pram else None
        self.observers: list[Observer] = [one for one in (self._hosts, self._pram) if one]

    def to_json(self, solution: Solution) -> dict[str, dict[str, int]]:
        counts, rounds = {}, solution.stats.rounds if solution.stats else 0
        if hosts := self._hosts:
            links = {"link_messages": hosts.link_messages}
            counts["k_machine"] = {"machines": self._machines, "rounds": hosts.rounds(rounds), **links}
        if pram := self._pram:
            limits = {"cells": pram.cells, "slowest_round": pram.slowest_round, "factor": pram.factor}
            counts["pram"] = {"steps": pram.steps(rounds), **limits}
        return counts

    def lines(self, solution: Solution) -> Iterator[str]:
        counts = self.to_json(solution)
        if hosts := counts.get("k_machine"):
            rounds = counted(hosts["rounds"], "round")
            yield f"{solution.problem} on {counted(self._machines, 'machine')}: {rounds}"
        if pram := counts.get("pram"):
            slowest = f"at most {pram['slowest_round']:,} for a round, of {pram['factor']:,} allowed"
            yield f"{solution.problem} on a PRAM: {counted(pram['steps'], 'step')}, {slowest}"
