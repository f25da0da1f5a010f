"""What each node makes of a coin, as heard in what it says next. This happens inside a sandbox.

A node *says* its messages, its output, and on contracts its arguments to a primitive. Two runs that differ
only in some coins go alike until a node says something that depends on its own. Nothing is judged here,
and whatever is concluded from it is tried in a real run.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from invariants.instance import Instance
from nodecap.cases.case import Case
from nodecap.processes.sandbox.watchdog import Beat
from nodecap.trials.runs import CaseRunner
from nodecap.trials.trial import Overheard, Sample
from proofs_checks.engine import ContractEngine
from reference.model.network import Network, Round
from reference.model.randomness import Address, splitmix

# Of all nodes together, and the fewest runs. The best of 8 runs' words beats all of a ninth's 8 times in 9.
SAMPLES_AT_A_TIME, LEAST_RUNS = 512, 8

# Hears a round's number, and what each node that has drawn its coin says in it. True ends the run.
Listener = Callable[[int, Mapping[int, list[float]]], bool]

_AT_THE_END = 2**64  # the round in which the outputs are said


class _Enough(BaseException):
    """It ends a run, and no `except Exception` of a program stops it."""


def overheard(case: Case, instance: Instance, runner: CaseRunner, beat: Beat) -> Overheard:
    """The case's forced coins, one for each node, say which are drawn anew. Their words seed the new ones."""
    setting, program = runner.setting(case, instance), runner.runner.for_case(case).program_for(instance)
    coins = {forced.coin[1]: forced for forced in case.coins}
    effort = 0

    def run(number: int, listener: Listener) -> dict[Address, int]:
        words = {forced.coin: splitmix(forced.word, number) for forced in case.coins}
        have_drawn: set[int] = set()

        def fall(address: Address, draw: Callable[[Address], int]) -> int:
            if address not in words:
                return draw(address)
            have_drawn.add(address[1])
            return words[address]

        def observe(round: Round) -> None:
            nonlocal effort
            effort += case.n
            if have_drawn and listener(round.number, _said(round, engine, have_drawn)):
                raise _Enough

        beat()
        kind = ContractEngine[Any] if case.engine == "contracts" else Network[Any]
        engine = kind(instance.graph, replace(setting, coins=fall), [observe, lambda round: beat()])
        with suppress(_Enough, Exception):
            outputs = engine.run(program)
            listener(_AT_THE_END, {u: list(_numbers(outputs[u])) for u in have_drawn})
        return words

    usual: dict[int, Mapping[int, list[float]]] = {}
    run(0, lambda round, said: usual.setdefault(round, said) is None)

    # What a node says later than it ever did may depend on its mail, and so on the others' coins.
    earliest: dict[int, int] = {}
    heard: list[tuple[int, Sample]] = []
    for number in range(1, 1 + max(LEAST_RUNS, SAMPLES_AT_A_TIME // len(coins))):
        values: dict[int, tuple[int, tuple[float, ...]]] = {}
        awaited = coins if number <= LEAST_RUNS else earliest

        def listen(
            round: int, said: Mapping[int, list[float]], values: Any = values, awaited: Any = awaited
        ) -> bool:
            for u in said.keys() - values.keys():
                pairs = zip_longest(said[u], usual.get(round, {}).get(u, ()))
                if news := tuple(dict.fromkeys(own for own, other in pairs if own not in (other, None))):
                    values[u] = round, news
                    earliest[u] = min(round, earliest.get(u, round))
            return all(u in values or earliest.get(u, _AT_THE_END) <= round for u in awaited)

        words = run(number, listen)
        for u, (round, value) in sorted(values.items()):
            heard.append((round, Sample(coins[u].coin, words[coins[u].coin], value)))
        if number == LEAST_RUNS and not earliest:
            break
    samples = [sample for round, sample in heard if round == earliest[sample.coin[1]]]
    return Overheard(samples, effort)


def _said(round: Round, engine: Network[Any], nodes: set[int]) -> dict[int, list[float]]:
    said: dict[int, list[float]] = defaultdict(list)
    if isinstance(engine, ContractEngine):
        said.update({u: list(_numbers(engine.arguments[u])) for u in nodes})
    for receiver, message in round.sent():
        if message.sender in nodes:
            said[message.sender] += (*message.payload, receiver)
    return said


def _numbers(value: object) -> Iterator[float]:
    if isinstance(value, int | float):
        yield value
    elif isinstance(value, tuple | list | dict):
        for part in value.items() if isinstance(value, dict) else value:
            yield from _numbers(part)
