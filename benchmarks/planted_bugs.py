"""How many cases and seconds the fuzzer needs for each bug of the gallery, on one core.

Usage: python benchmarks/planted_bugs.py [SEED [NAME… | subtle]]
"""

import sys
from tempfile import TemporaryDirectory

from gallery import BUGS, subtle

TARGET_SECONDS = 20


def main(seed: int, names: list[str]) -> int:
    print("| Bug | Problem | Check | Cases | Found at n | Shrunk to n, m | Seconds |")
    print("|---" * 7 + "|")
    missed = []
    bugs = BUGS | subtle.BUGS
    for name in subtle.BUGS if names == ["subtle"] else names or bugs:
        bug = bugs[name]
        with TemporaryDirectory() as directory:
            campaign = bug.hunt(seconds=3 * TARGET_SECONDS, seed=seed, out=directory)
        found = campaign.counterexample
        cells = ["not found", campaign.cases, "", ""]
        if found:
            size = f"{found.case.n}, {len(found.case.edges)}{'' if found.minimal else ' (not shown minimal)'}"
            cells = [f"`{found.finding.check}`", campaign.cases, found.found_in[1], size]
        print(
            "|", " | ".join(map(str, [name, bug.problem, *cells, f"{campaign.seconds:.1f}"])), "|", flush=True
        )
        if not (found and found.finding.check in bug.checks.split() and campaign.seconds <= TARGET_SECONDS):
            missed.append(name)
    print(f"\nNot found and shrunk within {TARGET_SECONDS} s: {', '.join(missed) or 'none'}")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 0, sys.argv[2:]))
