"""Programs written against a release keep working, and what it stored opens whole."""

import json
import shutil
from dataclasses import fields
from pathlib import Path

import pytest
import surface
from helpers import ROOT, assert_fits_schema, failure_of

import nodecap
from invariants import catalog
from nodecap.trials.trial import KINDS
from proofs_checks.paper.ledger import select

# By commit, the folder of what each release wrote.
FOLDERS = {"d332132": ROOT / "tests/stored", "58bd181": ROOT / "tests/stored/58bd181"}
SURFACE = json.loads((ROOT / "tests/stored/surface.json").read_text())

each_release = pytest.mark.parametrize("release", FOLDERS)


@pytest.fixture
def release():
    """Of a test that names none."""
    return "d332132"


@pytest.fixture(autouse=True)
def copy_of_the_files(in_a_directory_of_its_own, release):
    shutil.copytree(FOLDERS[release], "released")


def takes_the_same_calls(then, now):
    def split(parameters):
        star = parameters.index("*") if "*" in parameters else len(parameters)
        return parameters[:star], parameters[star + 1 :]

    (positional, keywords), (positional_now, keywords_now) = split(then), split(now)
    later = {*positional_now[len(positional) :], *keywords_now}
    return (
        len(positional_now) >= len(positional)
        and all(old in (new, new.partition("=")[0]) for old, new in zip(positional, positional_now))  # noqa: B905
        and set(keywords) <= later
        and all("=" in new for new in later - set(keywords))
    )


@pytest.mark.parametrize("now", ["a", "b=1 a", "a b=2 * c=3", "a b=1", "a b=1 * c=3 d", "a * b=1 c=3"])
def test_a_changed_signature_would_be_noticed(now):
    then = ["a", "b=1", "*", "c=3"]
    assert takes_the_same_calls(then, ["a=0", "b=1", "d=4", "*", "c=3"])
    assert not takes_the_same_calls(then, now.split())


def test_every_name_takes_the_same_calls():
    names = SURFACE["names"]
    now = {name: surface.resolved(name) for name in names}
    assert [name for name, parameters in now.items() if parameters is None] == []
    called = {name: then for name, then in names.items() if then is not None}
    assert {name for name, then in called.items() if not takes_the_same_calls(then, now[name])} == set()


def test_every_flag_keeps_its_default():
    now = surface.flags()
    for command, flags in SURFACE["flags"].items():
        assert {flag: now[command].get(flag, "gone") for flag in flags} == flags


def test_checks_claims_and_steps_keep_their_names():
    then = SURFACE
    assert set(then["optional checks"]) <= catalog.OPTIONAL_CHECKS
    known = {*catalog.OPTIONAL_CHECKS, *catalog.MODEL_CHECKS, *catalog.FATAL_CHECKS, *KINDS}
    assert set(then["checks"]) <= known.union(catalog.CHECKS_OF_PARAMETERS.values())
    assert set(then["steps"]) <= set(nodecap.STEPS) and all(select([name]) for name in then["claims"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        pytest.param(command, marks=[pytest.mark.slow] if command.startswith("verify") else [])
        for command in SURFACE["commands"]
    ],
)
def test_a_command_keeps_its_status_and_keys(cli, command):
    shutil.copytree(ROOT / "examples", "examples")
    Path("wrong.json").write_text("[]")
    Path("last.py").write_text("def last(waiting): return max(waiting)")
    status, out, _ = cli(
        command.replace(" ", " --json ", 1) + " --saved" * ("released/" in command and "case-" in command)
    )
    then = SURFACE["commands"][command]
    assert (status, set(then["keys"]) - surface.keys(json.loads(out))) == (then["status"], set())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "name"),
    [(release, path.name) for release in FOLDERS for path in sorted(FOLDERS[release].glob("case-*.json"))],
)
def test_a_case_replays_and_is_drawn(cli, release, name):
    path, expected = f"released/{name}", 3 if name == "case-unlucky.json" else 1
    stored = json.loads(Path(path).read_text())
    assert_fits_schema("case", stored)
    status, out, _ = cli(f"replay {path} --json --saved")
    found = json.loads(out)["counterexample"]
    for key in ("check", "kind", *(field.name for field in fields(nodecap.Case))):
        assert found.get(key) == stored.get(key)
    assert (
        status == cli(f"report {path} --saved")[0] == expected
        and stored["check"] in Path("run.html").read_text()
    )


@pytest.mark.slow
@each_release
def test_the_vectors_hold(cli):
    assert cli("vectors released/vectors --check")[0] == 0


@pytest.mark.parametrize(
    ("release", "file", "run"),
    [
        ("d332132", "trace.jsonl", "mis path:3 --seed 3"),
        ("58bd181", "trace.jsonl", "matching path:3 --seed 3"),
        (
            "58bd181",
            "trace-hybrid.jsonl",
            "examples/hybrid.py:heaviest path:3 --inputs inputs.json --set local_links=congest",
        ),
    ],
)
def test_the_trace_is_todays(cli, release, file, run):
    shutil.copytree(ROOT / "examples", "examples")
    Path("inputs.json").write_text('{"0": 1, "1": 2, "2": 3}')
    cli(f"run {run} --trace today.jsonl")
    diff = nodecap.trace_diff(f"released/{file}", "today.jsonl")
    assert (diff.verdict, diff.headers) == ("same", {}) and diff.messages > 5
    then, now = (Path(name).read_text().splitlines() for name in (f"released/{file}", "today.jsonl"))
    assert then[1:] == now[1:]


@pytest.mark.parametrize("release", ["58bd181"])
def test_a_trace_among_contacts_opens_whole(release):
    audit = nodecap.audit("released/trace-contacts.jsonl")
    assert (audit.verdict, audit.stats.rounds, audit.stats.messages) == ("ok", 167, 300)


@pytest.mark.parametrize("problem", nodecap.PROBLEMS)
def test_the_answer_passes_and_is_todays(cli, problem):
    assert cli(f"check {problem} cycle:5 released/answer.json")[0] == 0
    then = json.loads(Path("released/answer.json").read_text())
    now = json.loads(cli(f"run {problem} cycle:5 --seed 3 --source 2 --json")[1])
    assert (now["answer"], now["stats"]) == (then["answer"][problem], then["stats"][problem])


@each_release
def test_the_sweep_goes_on_and_keeps_its_rows(cli, release):
    then = Path("released/sweep.csv").read_text().splitlines()
    for file in ("released/sweep.csv", "today.csv"):
        assert cli(f"sweep mis bfs --sizes 8,9,10 --arboricities 1,2 -o {file}")[0] == 0
    now, fresh = (Path(name).read_text().splitlines() for name in ("released/sweep.csv", "today.csv"))
    assert all(row in now or f"{row},unknown" in now for row in then[1:]) and len(then) < len(now)

    def without_the_version(rows):
        return [row.rpartition(",")[0] for row in rows] if rows[0].endswith(",version") else rows

    assert without_the_version(fresh) == without_the_version(now)
    assert all(row.endswith(f",{nodecap.__version__}") for row in fresh[1:])


@pytest.mark.slow
def test_what_is_stored_names_its_release(cli):
    stamp = f'"version": "{nodecap.__version__}"'
    assert stamp in cli("run mis path:2 --json --trace t.jsonl")[1]
    failure_of(nodecap.fuzz, "mis", lambda graph, seed: [], cases=5, out="cases")
    cli("report mis path:2")
    for path in (Path("t.jsonl"), Path("run.html"), *Path("cases").iterdir(), ROOT / "vectors/mis.json"):
        assert stamp.replace(" ", "") in path.read_text().replace(" ", ""), path
    Path("other.jsonl").write_text(Path("t.jsonl").read_text().replace(nodecap.__version__, "9.9"))
    assert nodecap.trace_diff("t.jsonl", "other.jsonl").headers == {}


def test_a_sweep_keeps_its_versions_beside_a_row_that_has_none(cli):
    cli("sweep mis --families path --sizes 2,3 -o s.csv")
    Path("s.csv").write_text(Path("s.csv").read_text().replace(nodecap.__version__, "", 1))
    cli("sweep mis --families path --sizes 2,3,4 -o s.csv")
    versions = [line.rpartition(",")[2] for line in Path("s.csv").read_text().splitlines()]
    assert versions == ["version", "unknown", nodecap.__version__, nodecap.__version__]
