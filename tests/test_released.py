"""Programs written against the release keep working, and what it stored opens whole."""

import json
import shutil
from pathlib import Path

import pytest
import surface
from helpers import ROOT, assert_fits_schema, failure_of

import nodecap
from invariants import catalog
from nodecap.trials.trial import KINDS
from proofs_checks.ledger import select

RELEASED = json.loads((ROOT / "tests/stored/surface.json").read_text())


@pytest.fixture(autouse=True)
def copy_of_the_files(in_a_directory_of_its_own):
    shutil.copytree(ROOT / "tests/stored", "released")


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
    now = {name: surface.resolved(name) for name in RELEASED["names"]}
    assert [name for name, parameters in now.items() if parameters is None] == []
    changed = {name for name, then in RELEASED["names"].items() if not takes_the_same_calls(then, now[name])}
    assert changed == set()


def test_every_flag_keeps_its_default():
    now = surface.flags()
    for command, flags in RELEASED["flags"].items():
        assert {flag: now[command].get(flag, "gone") for flag in flags} == flags


def test_checks_claims_and_steps_keep_their_names():
    assert set(RELEASED["optional checks"]) <= catalog.OPTIONAL_CHECKS
    known = {*catalog.OPTIONAL_CHECKS, *catalog.MODEL_CHECKS, *catalog.FATAL_CHECKS, *KINDS}
    assert set(RELEASED["checks"]) <= known and set(RELEASED["steps"]) <= set(nodecap.STEPS)
    assert all(select([name]) for name in RELEASED["claims"])


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_keeps_its_status_and_keys(cli, command):
    Path("wrong.json").write_text("[]")
    Path("last.py").write_text("def last(waiting): return max(waiting)")
    status, out, _ = cli(f"{command} --json")
    then = RELEASED["commands"][command]
    assert (status, set(then["keys"]) - surface.keys(json.loads(out))) == (then["status"], set())


@pytest.mark.parametrize("name", ["1", "step", "primitive", "program", "earlier", "unlucky", "command"])
def test_a_case_replays_and_is_drawn(cli, name):
    path, expected = f"released/case-{name}.json", 3 if name == "unlucky" else 1
    stored = json.loads(Path(path).read_text())
    assert_fits_schema("case", stored)
    status, out, _ = cli(f"replay {path} --json")
    found = json.loads(out)["counterexample"]
    for key in ("check", "kind", "n", "edges", "seed", "source", "parameters", "earlier"):
        assert found.get(key) == stored.get(key)
    assert status == cli(f"report {path}")[0] == expected and stored["check"] in Path("run.html").read_text()


def test_the_vectors_hold(cli):
    assert cli("vectors released/vectors --check")[0] == 0


def test_the_trace_is_todays(cli):
    cli("run mis path:3 --seed 3 --trace today.jsonl")
    diff = nodecap.trace_diff("released/trace.jsonl", "today.jsonl")
    assert (diff.verdict, diff.headers) == ("same", {}) and diff.messages > 50
    then, now = (Path(name).read_text().splitlines() for name in ("released/trace.jsonl", "today.jsonl"))
    assert then[1:] == now[1:]


@pytest.mark.parametrize("problem", nodecap.PROBLEMS)
def test_the_answer_passes_and_is_todays(cli, problem):
    assert cli(f"check {problem} cycle:5 released/answer.json")[0] == 0
    then = json.loads(Path("released/answer.json").read_text())
    now = json.loads(cli(f"run {problem} cycle:5 --seed 3 --source 2 --json")[1])
    assert (now["answer"], now["stats"]) == (then["answer"][problem], then["stats"][problem])


def test_the_sweep_goes_on_and_keeps_its_rows(cli):
    then = Path("released/sweep.csv").read_text().splitlines()
    for file in ("released/sweep.csv", "today.csv"):
        assert cli(f"sweep mis bfs --sizes 8,9,10 --arboricities 1,2 -o {file}")[0] == 0
    now, fresh = (Path(name).read_text().splitlines() for name in ("released/sweep.csv", "today.csv"))
    assert set(then) < set(now)
    assert fresh == [f"{now[0]},version", *(f"{row},{nodecap.__version__}" for row in now[1:])]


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
