import shlex
import signal
import sys

import pytest
import summaries
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from nodecap.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, and the tests that send it would wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--explore", type=int, metavar="TIMES", help="draw so many times the usual examples")
    parser.addoption("--sum-up-invariants", action="store_true", help="say which checks held and failed")


def pytest_configure(config):
    config.addinivalue_line("markers", "judges(*names): holds these functions to an independent judge")
    if times := config.getoption("explore"):
        settings.register_profile(
            "exploring", settings(), derandomize=False, max_examples=times * settings().max_examples
        )
        settings.load_profile("exploring")
        # Hypothesis also draws the numbers that it finds in the loaded modules. A seed would then give other
        # examples to a test that runs alone, or after an edit.
        providers._get_local_constants = lambda: providers._local_constants
        config.pluginmanager.register(summaries.Properties())
    if config.getoption("sum_up_invariants"):
        config.pluginmanager.register(summaries.Invariants())


@pytest.fixture(autouse=True)
def in_a_directory_of_its_own(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(monkeypatch, capsys):
    def call(command, *words):
        monkeypatch.setattr(sys, "argv", ["nodecap", *shlex.split(command), *words])
        with pytest.raises(SystemExit) as exit:
            main()
        return exit.value.code, *capsys.readouterr()

    return call
