"""How many cases and seconds the fuzzer needs for each bug of the gallery, on one core.

Usage: python benchmarks/planted_bugs.py [SEED [NAME… | subtle]]
"""

import os
import sys
from tempfile import TemporaryDirectory

from gallery import BUGS, subtle

MOST_SECONDS = 60


def _cpu_seconds() -> float:
    """With those of the sandboxes that have ended."""
    return sum(os.times()[:4])


def main(seed: int, names: list[str]) -> int:
    print("| Bug | Problem | Check | Cases | Found at n | Seconds |")
    print("|---" * 6 + "|")
    missed = []
    bugs = BUGS | subtle.BUGS
    for name in subtle.BUGS if names == ["subtle"] else names or bugs:
        bug = bugs[name]
        started = _cpu_seconds()
        with TemporaryDirectory() as directory:
            campaign = bug.hunt(seconds=MOST_SECONDS, seed=seed, out=directory, shrink_seconds=0)
        found = campaign.counterexample
        cells = ["not found", campaign.cases, ""]
        if found:
            cells = [f"`{found.finding.check}`", campaign.cases, found.found_in[1]]
        print(
            "|",
            " | ".join(map(str, [name, bug.problem, *cells, f"{_cpu_seconds() - started:.1f}"])),
            "|",
            flush=True,
        )
        if not (found and found.finding.check in bug.checks.split()):
            missed.append(name)
    print(f"\nNot found within {MOST_SECONDS} s: {', '.join(missed) or 'none'}")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 0, sys.argv[2:]))
