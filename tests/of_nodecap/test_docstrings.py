"""`help` on a public function or class names its arguments, and shows an example that runs."""

import ast
import doctest
import inspect
import re
import subprocess
import sys

import networkx as nx
import pytest

import nodecap

PUBLIC = {
    f"{module.__name__}.{name}": value
    for module in (nodecap, nodecap.strategies)
    for name in module.__all__
    if inspect.isfunction(value := getattr(module, name)) or inspect.isclass(value)
}

# The reference is read beside the paper, so its help is a few sentences and has no list of arguments.
WITH_SECTIONS = [
    name for name, value in PUBLIC.items() if not value.__module__.startswith(("reference", "invariants"))
]

# Users get these and never construct them, so their attributes are described in place of their arguments.
RESULTS = {
    nodecap.Campaign,
    nodecap.FuzzFailure,
    nodecap.Page,
    nodecap.Proofs,
    nodecap.Report,
    nodecap.Run,
    nodecap.Solution,
    nodecap.Sweep,
    nodecap.Verification,
}

each_public_name = pytest.mark.parametrize("name", PUBLIC)


def described(subject, heading):
    """The names before the colons in one section of a docstring."""
    section = re.search(rf"^{heading}:\n((?: .*\n)+)", inspect.cleandoc(subject.__doc__), re.MULTILINE)
    entries = re.findall(r"^ {4}(\*{0,2}\w[\w, *\n]*):", section[1], re.MULTILINE) if section else []
    return {name for entry in entries for name in re.findall(r"\w+", entry)}


def parameters(subject):
    if inspect.isclass(subject) and subject.__init__ is ValueError.__init__:
        return set()
    return set(inspect.signature(subject).parameters)


@pytest.mark.parametrize("name", [name for name in PUBLIC if name not in WITH_SECTIONS])
def test_short_help_names_every_parameter(name):
    subject = PUBLIC[name]
    prose = subject.__doc__.partition(">>>")[0]
    wanted = set() if subject is nodecap.Node else parameters(subject) - {"node"}
    assert {
        word for word in wanted if not re.search(rf"`{word}\b|^ +(\w+, )*{word}[,:]", prose, re.M)
    } == set()


@pytest.mark.parametrize("name", WITH_SECTIONS)
def test_every_parameter_is_described(name):
    subject = PUBLIC[name]
    arguments, attributes = described(subject, "Args"), described(subject, "Attributes")
    if subject in RESULTS:
        assert attributes
    else:
        assert parameters(subject) - arguments - attributes == set()
    assert arguments - parameters(subject) == set()


@pytest.mark.parametrize("name", [name for name in WITH_SECTIONS if inspect.isfunction(PUBLIC[name])])
def test_a_function_says_what_comes_of_it(name):
    assert re.search(r"^ *(Returns|Raises):$", PUBLIC[name].__doc__, re.MULTILINE)


@each_public_name
def test_the_example_runs(name):
    names = {"nodecap": nodecap, "nx": nx, "__name__": "__main__"}
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, names, name, None, 0)
    complaints = []
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example, out=complaints.append)
    assert attempted, "there is no example"
    assert not failed, "".join(complaints)


@each_public_name
def test_the_help_stands_at_the_definition(name):
    """That is where an editor reads it."""
    [definition] = ast.parse(inspect.getsource(PUBLIC[name])).body
    assert ">>>" in ast.get_docstring(definition)


@pytest.mark.slow
def test_python_may_strip_the_docstrings():
    program = "import nodecap; print(nodecap.barrier.__doc__)"
    done = subprocess.run([sys.executable, "-B", "-OO", "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("None\n", "")
