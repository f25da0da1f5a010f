"""All small cases of a variant, and what a failure among them is worth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from invariants.specification import CheckerError
from nodecap.base.errors import InputError
from nodecap.cases.case import Case
from nodecap.cases.instances import INSTANCES_PER_DRAW, drawn_instances
from nodecap.cases.workloads import Primitive
from nodecap.fuzzing.outcome import Campaign, Counterexample
from nodecap.proving.real_runs import RealRuns
from nodecap.proving.small.covering import Covering, SmallCases
from nodecap.proving.small.inputs import MOST_FORMS, Inputs, draws_all_in_its_ranges, with_its_ends
from nodecap.proving.small.layouts import NODES_FOR_ALL_CALLS
from nodecap.proving.small.parts import Part
from nodecap.proving.small.unknowns import MOST_VALUES_TO_COMPARE
from nodecap.variants.runner import step_branch
from proofs_checks.calls import FUNCTIONS
from reference.model.parameters import Parameters
from reference.model.words import counted

# Before a proof, so many nodes are tried, as far as this effort goes. It takes a fraction of a second.
NODES_BEFORE_A_PROOF, EFFORT_BEFORE_A_PROOF = 6, 40_000

# A failure that is likely shows with one of so many seeds, and then needs no coin to be forced.
SEEDS_BEFORE_FORCING = 8
DRAWS_OF_INSTANCES = 3

IN_DOUBT = (
    "a case fails with coins that the solver chose, and such coins are not shown to be too rare to count"
)


@dataclass
class SmallCheck:
    """`samples` are of the nodes' inputs. `failed` is the campaign that confirmed and shrank a failure."""

    runs: RealRuns
    samples: Sequence[object]
    free_coins: int
    failed: Campaign | None = None
    is_in_doubt: bool = False
    covering: Covering = field(init=False)

    def __post_init__(self) -> None:
        subject, options = self.runs.subject, self.runs.options
        problem = self._problem = subject.variant.definition
        self._parameters = problem.with_its_defaults(options["parameters"] or Parameters())
        self._inputs = Inputs.like(with_its_ends(self.samples, problem.inputs)) if self.samples else None
        template = Case(1, seed=options["seed"], parameters=self._parameters)
        on_contracts = subject.variant.runs_on_contracts and self._parameters.knowledge == "all"
        first = Part(
            template,
            range(1),
            self._inputs,
            self.free_coins,
            on_contracts,
            subject.limits.in_a_search(math.inf).longest,
        )
        self.covering = Covering(subject, first, self._judged, self.runs.progress)

    def up_to(self, most_nodes: int, seconds: float | None) -> None:
        options = self.runs.options
        self.covering.up_to(most_nodes, seconds or math.inf, options["jobs"], options["scheduler"])
        if self.covering.small.nodes < most_nodes:
            return
        if not self.covering.allowed:
            size = counted(most_nodes, "node")
            raise InputError(
                f"no case of up to {size} keeps what {self._problem.name} requires; raise --up-to"
            )
        for name in self.runs.subject.variant.steps:
            if step_branch(name) not in self.covering.reached:
                raise InputError(f"no case called the step {name}, so nothing was checked; raise --up-to")

    def briefly(self) -> None:
        longest = self.runs.subject.limits.in_a_search(0).longest
        self.covering.first = replace(self.covering.first, longest=longest, most_effort=EFFORT_BEFORE_A_PROOF)
        try:
            self.covering.up_to(NODES_BEFORE_A_PROOF, math.inf, 1, None)
        except CheckerError as error:  # If the problem allows that case, the runs after this raise it too.
            self.covering.small.stopped = f"{error}, {self.covering.under_way}"

    @property
    def small(self) -> SmallCases:
        small = self.covering.small
        if self._inputs and self._inputs.has_other_forms:
            small = replace(
                small, leaves_out=[*small.leaves_out, f"inputs of other forms than these {MOST_FORMS}"]
            )
        return replace(small, covers=self._in_words())

    @property
    def found(self) -> Counterexample | None:
        return None if self.failed is None else self.failed.counterexample

    @property
    def failure_is_allowed(self) -> bool:
        """Whether the problem's own strategies can give the failing case. Its `requires` it keeps anyway."""
        found, problem = self.found, self._problem
        if not found or isinstance(problem, Primitive):
            return bool(found)
        case, inputs = found.case, found.case.inputs
        if problem.instances is not None:
            drawn = drawn_instances(problem.instances, self._parameters, case.seed)
            alike = (one.graph for one in islice(drawn, DRAWS_OF_INSTANCES * INSTANCES_PER_DRAW))
            if not any(
                (one.n, one.edges, one.inputs or inputs) == (case.n, case.edges, inputs) for one in alike
            ):
                return False
        if problem.inputs is None or draws_all_in_its_ranges(problem.inputs):
            return True
        return all(value in self.samples for value in inputs or ())

    def _judged(self, failures: Sequence[Case]) -> str:
        """As `fuzz` judges them: a failure must recur on the network, and its coins must be likely enough."""
        first = failures[0]
        unforced = [
            replace(first, coins=(), seed=seed) for seed in range(SEEDS_BEFORE_FORCING * bool(first.coins))
        ]
        campaign = self.runs.searched([*unforced, *failures])
        if campaign.verdict == "violated":
            self.failed = campaign
        # A note tells of the very coins that the solver chose. Far more may fail than those.
        self.is_in_doubt = campaign.verdict == "ok" and bool(campaign.coverage.notes)
        return IN_DOUBT if self.is_in_doubt else "a case fails"

    def _in_words(self) -> list[str]:
        problem = self._problem
        if isinstance(problem, Primitive):
            functions = ", ".join(function.name.upper() for function in FUNCTIONS)
            return [
                f"the calls that `fuzz` makes from every graph of up to {NODES_FOR_ALL_CALLS} nodes, "
                "and from a star and a path of each larger size",
                f"with each of {functions} where the primitive takes a function",
                "with all nodes starting together, and with some late or silent",
                "all 32-bit values in the first call, "
                f"or with MIN and MAX in {MOST_VALUES_TO_COMPARE} of its places",
            ]
        graphs = "every graph" + " that keeps `requires`" * bool(problem.requires)
        covers = [
            f"{graphs}, with all weights" if self.covering.looks_at_edges else f"{graphs}, as no edge is read"
        ]
        covers += ["every source"] * problem.takes_a_source
        covers += [f"at each node, all inputs {self._inputs.in_words}"] if self._inputs else []
        coins = "coin" if self.free_coins == 1 else f"{self.free_coins} coins"
        return covers + [f"all values of a node's first {coins} of each purpose"] * self.covering.draws_coins
