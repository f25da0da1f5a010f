"""The committed vectors, the specification's own figures, and `trace-diff`."""

import gzip
import hashlib
import json
import re
import shutil
from pathlib import Path
from random import Random

import jsonschema
import pytest
from helpers import ROOT, assert_fits_schema

import nodecap
from nodecap.cases.workloads import PRIMITIVES
from nodecap.oracle.protocol import judge_reply, request
from reference.model.randomness import coin, random_real, splitmix

ON_THE_WIRE = "shared_randomness", *PRIMITIVES
SPECIFICATION = (ROOT / "docs/specification.md").read_text()


def test_no_committed_vector_has_changed(cli):
    assert cli("vectors fresh --small")[0] == 0
    for path in (ROOT / "vectors").glob("*.json"):
        assert Path("fresh", path.name).read_text() == path.read_text()
        assert_fits_schema("vectors", json.loads(path.read_text()))
    for folder in (Path("fresh"), ROOT / "vectors"):
        assert {path.stem for path in folder.iterdir()} == {
            *nodecap.PROBLEMS,
            *ON_THE_WIRE,
            "generator",
            "peeling",
        }


def test_a_changed_vector_is_named(cli):
    shutil.copytree(ROOT / "vectors", "v")
    suite = json.loads(Path("v/mis.json").read_text())
    suite["vectors"][3]["expected"]["answer"].append(0)
    Path("v/mis.json").write_text(json.dumps(suite))
    status, out, _ = cli("vectors v --check --json")
    assert (status, json.loads(out)["differences"]) == (1, ["mis.json, vector 3: differs in answer"])
    del suite["vectors"][0]["expected"]["phases"]
    with pytest.raises(jsonschema.ValidationError):
        assert_fits_schema("vectors", suite)


def test_a_digest_follows_from_the_trace():
    vector = json.loads((ROOT / "vectors/matching.json").read_text())["vectors"][4]
    case = nodecap.Case.from_json(vector["input"])
    nodecap.solve("matching", case.graph(), case.seed, trace="t")
    lines = [json.loads(line) for line in Path("t").read_text().splitlines()]
    messages = sorted(
        [m["round"], m["from"], m["to"], m["kind"], *m["payload"]] for m in lines if "from" in m
    )
    text = "".join(" ".join(map(str, message)) + "\n" for message in messages)
    assert hashlib.sha256(text.encode()).hexdigest() == vector["expected"]["trace"]["sha256"]
    for line in {frozenset(line): line for line in lines}.values():
        assert_fits_schema("trace", line)


def test_the_specifications_known_answers():
    rows = re.findall(r"^\| ?(\d*) \| `(\w+)(\(.*\))` \| (\d+) \| ?(\d*) \|$", SPECIFICATION, re.MULTILINE)
    assert len(rows) == 8
    for seed, function, arguments, value, real in rows:
        word = splitmix(*eval(arguments)) if function == "next" else coin(int(seed), *eval(arguments))
        assert word == int(value) and real in ("", str(random_real(word, 7)))


def test_the_specifications_examples():
    lines = re.search(r"```jsonl\n(.*?)```", SPECIFICATION, re.DOTALL)[1].splitlines(keepends=True)
    assert {json.loads(line)["problem"] for line in lines[::2]} == set(nodecap.PROBLEMS)
    for asked, reply in zip(lines[::2], lines[1::2], strict=True):
        problem, case = json.loads(asked)["problem"], nodecap.Case.from_json(json.loads(asked))
        assert request(problem, case).decode() == asked
        known = nodecap.PAPERS_PROBLEMS[problem]
        assert judge_reply(known, case, json.loads(reply), exact=True, skip=()).finding is None


@pytest.fixture
def lines(cli):
    cli("run mis cycle:6 --trace a")
    return Path("a").read_text().splitlines(keepends=True)


def diff(cli, lines):
    Path("b").write_text("".join(lines))
    status, out, _ = cli("trace-diff a b --json")
    assert (
        status == cli("trace-diff b a")[0]
        and nodecap.trace_diff("b", "a").verdict == json.loads(out)["verdict"]
    )
    return status, json.loads(out)


def test_order_within_a_round_and_events_do_not_count(cli, lines):
    body = lines[1:-1]
    Random(0).shuffle(body)
    body.sort(key=lambda line: json.loads(line)["round"])
    assert diff(cli, [lines[0], *body, lines[-1]])[0] == 0
    assert diff(cli, [lines[0], *(line for line in body if '"from"' in line)])[0] == 0
    Path("z").write_bytes(gzip.compress("".join(lines).replace("\n", "\r\n").encode("utf-16")))
    assert cli("trace-diff a z")[0] == 0


def test_the_first_differing_message_comes_with_its_step(cli, lines):
    place = max(place for place, line in enumerate(lines) if "@to-root" in line)
    message = json.loads(lines[place])
    changed = json.dumps({**message, "payload": [7]}) + "\n"
    for middle, only_in_b in (([changed], [7]), ([], None), ([lines[place]] * 2, message["payload"])):
        status, result = diff(cli, lines[:place] + middle + lines[place + 1 :])
        assert (status, result["verdict"], result["round"]) == (1, "different", message["round"])
        assert (result["only_in"][1] or {}).get("payload") == only_in_b
        assert result["primitives"][0] == "multi-aggregation" and result["phases"][0].startswith("mis")


def test_a_cut_off_trace_is_reported_as_such(cli, lines):
    text = "".join(lines)
    for end in (*range(len(lines[0]) + 9, len(text), len(text) // 7), len(text) - len(lines[-1])):
        status, result = diff(cli, [text[:end]])
        assert (status, result["verdict"], result["cut_off"]) == (1, "cut-off", ["b"])
    Path("b").write_bytes(gzip.compress(text.encode(), mtime=0)[:-300])
    assert "b is cut off" in cli("trace-diff a b")[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("1 2\n", "line 1"),
        ('{"format": 9}\n', "format 9"),
        ('{"format": 1}\n{"from": 0}\n', "line 2: not a line of a trace"),
        ('{"format": 1}\n{"round": 2}\n{"round": 1}\n', "line 3: round 1 cannot follow"),
    ],
)
def test_what_is_no_trace_exits_2(cli, text, cause):
    Path("a").write_text(text)
    status, _, err = cli("trace-diff a a")
    assert status == 2 and cause in err
