"""`compare` on a primitive as a function: all nodes' calls in, all nodes' results out."""

import json
import sys
from functools import partial
from pathlib import Path

import pytest
from helpers import failure_of

import nodecap
from nodecap.oracle.calls import CHECKS, calls_of, expected_of

RECITING = """
import sys
for line in sys.stdin:
    print(REPLY, flush=True)
"""

ROUNDING = """
import json, sys
for line in sys.stdin:
    calls = json.loads(line, parse_int=lambda digits: int(float(digits)))["inputs"]
    print(json.dumps({"answer": [calls[0]["items"] for _ in calls]}), flush=True)
"""


def command(text):
    Path("candidate.py").write_text(text)
    return [sys.executable, "-S", "candidate.py"]


@pytest.mark.parametrize("primitive", CHECKS)
def test_only_a_wrong_result_fails_the_contract(primitive):
    path = nodecap.Case(5, [(u, u + 1, 1) for u in range(4)])
    results = expected_of(primitive, calls_of(primitive, path), 0, path.parameters, "network").results

    def holds(answer):
        reciting = command(RECITING.replace("REPLY", repr(json.dumps({"answer": answer}))))
        nodecap.assert_holds(primitive, path, command=reciting, exact=True)

    holds(results)
    assert failure_of(holds, [*results[:-1], [[9, 9]]]).counterexample.finding.check == CHECKS[primitive]
    assert failure_of(holds, results[1:]).counterexample.finding.check == "answer.form"


def test_rounding_is_named_and_strings_avoid_it():
    wide = nodecap.Case(2, [(0, 1, 2**60)], load=1)
    holds = partial(nodecap.assert_holds, "broadcast", wide, command=command(ROUNDING))
    assert "--big-as-strings" in failure_of(holds).counterexample.finding.reason
    holds(big_as_strings=True)
