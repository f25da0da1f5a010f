"""What a judgement is made of, and when a failure counts as bad luck."""

import pytest

from invariants.instance import Instance
from invariants.judge import judge_answer, judge_run, verdict_on_reference
from invariants.refinement import PhaseLog
from invariants.rounds import round_limit
from nodecap import PROBLEMS, STEPS, Case, Parameters, Violation
from nodecap.cases.workloads import primitive_instance
from reference.model.events import PhaseEnded, Reached
from reference.model.graph import Graph
from reference.model.network import DEFAULT_ROUND_BUDGET

EDGE = Instance(Graph(2, [(0, 1, 1)]))


def rule():
    return 0


async def chatty(node):
    for _ in range(3 - node.id):
        node.send(0, (255,))
    node.emit(Reached("here"))
    await node.sleep_until(8)
    return node.id == node.step(rule)()


def test_a_run_is_judged_by_its_peaks_its_rounds_and_its_answer():
    judgement, _ = judge_run("mis", EDGE, chatty, replacements={rule: lambda: 1})
    assert (judgement.verdict, judgement.answer, judgement.reached) == ("ok", [1], {"here"})
    assert {c.name: (c.closest.value, c.closest.limit) for c in judgement.checks if c.closest} == {
        "capacity.send": (3, 8),
        "capacity.receive": (5, 8),
        "message.size": (17, 112),
        "rounds.theorem": (7, round_limit("mis", EDGE, 1)),
    }
    violation = judge_run("mis", EDGE, chatty, replacements={rule: lambda: 2})[0].violation
    assert violation.check == "mis.maximal"


def test_the_seed_the_order_and_the_adversary_reach_the_network():
    order = []

    async def program(node):
        order.append(node.id)
        node.send(0)
        return node.coin("c"), len(await node.next_round())

    crowd = Instance(Graph(60, []))
    runs = [
        judge_run(None, crowd, program, *seed, adversary=lambda *a: a[2][:1], shuffle=1)[0]
        for seed in ([], [0], [1])
    ]
    assert runs[0].outputs == runs[1].outputs != runs[2].outputs and runs[0].outputs[0][1] == 1
    assert order[:60] != sorted(order[:60])


def test_the_budget_is_twice_the_theorems_bound_unless_it_is_set():
    async def budget(node):
        return node.parameters.round_budget

    def budget_of(problem, **constants):
        return judge_run(problem, Instance(EDGE.graph, Parameters(**constants)), budget)[0].outputs[0]

    assert (budget_of(None), budget_of("mis"), budget_of("mis", round_budget=5)) == (
        None,
        DEFAULT_ROUND_BUDGET,
        5,
    )
    assert budget_of("mis", orientation_rounds_factor=10**6) == 2 * (10**6 * 2 + 48 * 2 * 31)


def test_a_programs_own_error_passes_through():
    async def broken(node):
        raise KeyError

    with pytest.raises(KeyError):
        judge_run("mis", EDGE, broken)


def test_an_answer_is_kept_and_a_malformed_one_is_named():
    assert judge_answer("mis", EDGE, lambda: [1]).answer == [1]

    async def numbers(node):
        return 7

    judgement, _ = judge_run("mis", EDGE, numbers)
    assert [check.name for check in judgement.checks if not check.ok] == ["answer.form"]
    assert judgement.violation.reason == "expected True or False, not 7"


def test_one_dropped_message_makes_any_failure_bad_luck():
    wrong = Violation("mis.maximal", "")
    verdicts = [verdict_on_reference(wrong, Parameters(), *dropped) for dropped in ([], [0], [1])]
    assert verdicts == ["violated", "violated", "unlucky"]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_too_many_phases_are_bad_luck_only_where_coins_decide_them(problem):
    async def endless(node):
        node.emit(PhaseEnded(problem, 10_000, None))

    violation = judge_run(problem, EDGE, endless)[0].violation
    verdict = "violated" if problem in ("bfs", "orientation") else "unlucky"
    assert (violation.check, verdict_on_reference(violation, Parameters())) == ("rounds.phases", verdict)


@pytest.mark.parametrize(
    ("step", "verdict"),
    [
        ("barrier", "violated"),
        ("aggregate_and_broadcast", "violated"),
        ("broadcast", "violated"),
        ("gather_and_broadcast", "violated"),
        ("aggregation", "unlucky"),
        ("tree_setup", "unlucky"),
        ("multicast", "unlucky"),
        ("multi_aggregation", "unlucky"),
    ],
)
def test_a_slow_primitive_is_bad_luck_only_where_coins_decide_its_time(step, verdict):
    async def slow(node, *arguments):
        await node.sleep_until(node.round + 1000)
        return await STEPS[step](node, *arguments)

    program = primitive_instance(step, Case(2, [(0, 1, 1)])).program
    violation = judge_run(None, EDGE, program, replacements={STEPS[step]: slow})[0].violation
    assert (violation.check, verdict_on_reference(violation, Parameters())) == ("rounds.primitive", verdict)


def test_an_unknown_problem_borrows_no_other_problems_bounds():
    with pytest.raises(ValueError, match="unknown problem 'components'"):
        round_limit("components", EDGE, a=1)


def test_the_log_of_phases_keeps_one_problems_states():
    async def program(node):
        for problem, phase in (("mis", 1), ("mis", 2), ("orientation", 1), ("mis", 3)):
            node.emit(PhaseEnded(problem, phase, 10 * phase + node.id))
            await node.sleep_until(node.round + (phase == 2))

    log, states = PhaseLog("mis"), [4, 5]
    judge_run(None, EDGE, program, observers=[log])
    log.add(states)
    states[0] = 9
    assert log.phases == [[10, 11], [20, 21], [30, 31], [4, 5]]
