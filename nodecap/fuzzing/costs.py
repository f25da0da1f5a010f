"""After a pass: the variant's costs beside the reference's, on its worst case of each size."""

from contextlib import suppress
from time import monotonic

from nodecap.cases.sizes import LARGE
from nodecap.fuzzing.search.coverage import CostsBeside, Coverage
from nodecap.problems.figures import Figures
from nodecap.processes.sandbox.limits import Overtime
from nodecap.trials.variant_subject import VariantSubject
from nodecap.variants.variant import Variant

# The reference runs on the network only where it is expected to send fewer, which takes a few seconds.
MOST_MESSAGES = 350_000


def add_reference_costs(variant: Variant, coverage: Coverage) -> None:
    problem = variant.definition
    with VariantSubject(Variant(variant.problem)).opened() as trials, suppress(Overtime):
        trials.search_ends_at = monotonic()
        for _, (family, case, trial, *_) in sorted(coverage.costliest.items()):
            expected = problem.expected_messages(Figures(case.instance()))
            if case.engine == "network" and (expected > MOST_MESSAGES or (not expected and case.n > LARGE)):
                continue
            if not (own := trials.once(case)).finding:
                coverage.costs.append(CostsBeside(case.n, family, case.engine, trial.costs, own.costs))
