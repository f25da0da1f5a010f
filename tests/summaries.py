"""What `make invariants` and `make properties` say at their end. It is counted from the tests that ran.

A test's facts travel in its `user_properties`, since it may run in another process.
"""

import inspect
import shlex
from collections import Counter
from functools import wraps

import pytest

import nodecap
from invariants import catalog
from nodecap.base.text import listed
from reference.model.words import counted


def primitives_and_algorithms():
    """All that nodecap offers of them."""
    return {
        name
        for name in nodecap.__all__
        if inspect.isfunction(function := getattr(nodecap, name))
        and function.__module__.startswith(("reference.primitives", "reference.algorithms"))
    }


def _passed(reporter):
    return [dict(report.user_properties) for report in reporter.stats.get("passed", ())]


def _failed(reporter):
    return [report.nodeid for outcome in ("failed", "error") for report in reporter.stats.get(outcome, ())]


class Properties:
    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item):
        inner, examples = item.function.hypothesis.inner_test, 0

        @wraps(inner)
        def counting(*arguments, **keywords):
            nonlocal examples
            inner(*arguments, **keywords)
            examples += 1

        item.function.hypothesis.inner_test = counting
        try:
            return (yield)
        finally:
            item.function.hypothesis.inner_test = inner
            judged = [name for mark in item.iter_markers("judges") for name in mark.args]
            item.user_properties += [("examples", examples), ("judged", judged)]

    @pytest.hookimpl(trylast=True)
    def pytest_unconfigure(self, config):
        """Not `pytest_terminal_summary`, after which pytest goes on writing."""
        reporter = config.pluginmanager.get_plugin("terminalreporter")
        seed, times = config.getoption("hypothesis_seed"), config.getoption("explore")
        passed, failed = _passed(reporter), _failed(reporter)
        held, examples = counted(len(passed), "property", "properties"), sum(t["examples"] for t in passed)
        lines = ["", f"With the seed {seed}, {held} held on {counted(examples, 'example')} in all."]
        if failed:
            lines.append(f"{len(failed)} failed, and the run stopped there. To repeat a failure:")
            lines += [f"  make properties SEED={seed} TIMES={times} ONLY={shlex.quote(id)}" for id in failed]
        elif judged := {name for test in passed for name in test["judged"]}:
            share = f"{len(judged)} of the {len(primitives_and_algorithms())} primitives and algorithms"
            lines += listed(f"networkx or a few plain lines judged {share}", sorted(judged))
        reporter.write_line("\n".join(lines))


class Invariants:
    @pytest.hookimpl(trylast=True)
    def pytest_unconfigure(self, config):
        reporter = config.pluginmanager.get_plugin("terminalreporter")
        passed, failed = _passed(reporter), _failed(reporter)
        runs = [test["run"] for test in passed if "run" in test]
        caught = Counter(test["caught by"] for test in passed if "caught by" in test)
        lines = ["", *(_of_the_runs(runs) if runs else ())]
        faults, checks = counted(caught.total(), "planted fault"), counted(len(caught), "check")
        lines.append(f"{faults} were each caught by the right one of {checks}.")
        if failed:
            lines.append(f"But {counted(len(failed), 'test')} failed, as shown above.")
        reporter.write_line("\n".join(lines))


def _of_the_runs(runs):
    problems, graphs = ({run[key] for run in runs} for key in ("problem", "graph"))
    rounds, messages = (sum(run[key] for run in runs) for key in ("rounds", "messages"))
    shares = Counter()
    for run in runs:
        for name, share in run["checks"].items():
            shares[name] = max(shares[name], share)
    largest = max(run["nodes"] for run in runs)
    yield f"{len(problems)} algorithms ran on {len(graphs)} graphs of up to {largest} nodes."
    yield f"{len(runs)} runs passed, with {rounds:,} rounds and {messages:,} messages."
    yield f"{counted(len(shares), 'named check')} fired and held. docs/invariants.md says what each means."
    yield from listed(
        "Closest to their bounds", [f"{name} {share:.0%}" for name, share in shares.most_common(4)]
    )
    if idle := sorted(catalog.OPTIONAL_CHECKS - set(shares)):
        yield from listed("With nothing to judge in these runs", idle)
