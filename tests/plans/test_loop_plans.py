"""Every plan of a loop model's sum gives the same polynomial, whichever the planner would take."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from references import enumerate_loops, matches_fingerprint
from sage.all import GF, QQ, ZZ, polygen

from sage_looppotts import LoopModel, PottsModel
from sage_looppotts.modular.description import described, restored
from sage_looppotts.modular.driver import solve
from sage_looppotts.modular.options import options
from sage_looppotts.plans import route_plans
from sage_looppotts.plans.flux_plans import LoopFluxPlan
from sage_looppotts.plans.plan import Plan
from sage_looppotts.plans.strip_plan import StripPlan
from sage_looppotts.transfer import bounds, lifted_route


@pytest.fixture(autouse=True)
def every_plan(monkeypatch):
    monkeypatch.setattr(route_plans, "_TWO_STAGES_SECONDS", 0)


def run(problem, plan, **how):
    return problem._choose().point.finish(plan.finish(options(**how), problem.values), plan.fixed_axes())


@pytest.mark.parametrize("L, N", [(1, 1), (1, 5), (2, 1), (2, 2), (3, 3), (4, 3), (2, 6)])
def test_lifted_roots_against_enumeration(L, N):
    Z, m = enumerate_loops(L, N), polygen(ZZ, "m")
    assert LoopModel(L, "n").partition_function(N, algorithm="lifted_roots") == Z
    assert LoopModel(L).partition_function(N, algorithm="lifted_roots") == Z(m, m)


@pytest.mark.parametrize("seed", range(12))
def test_lifted_roots_against_the_matrices(seed):
    draw = random.Random(seed)
    L, N = draw.sample([draw.randint(1, 9), draw.randint(1, draw.choice([12, 60]))], 2)
    n = draw.choice([None, None, "n", 0, QQ("-3/2")])
    m = draw.choice([None, None, 0, -2, QQ("5/3"), *[GF(101)(7)] * (n is None)])
    model, N = (PottsModel(L + L % 2), N + N % 2) if seed % 3 == 0 else (LoopModel(L, n), N)
    lifted, *others = (model.partition_function(N, m, name) for name in ("lifted_roots", "vertex", "link_states"))
    assert all(lifted == other and lifted.parent() is other.parent() for other in others)


@pytest.mark.parametrize(
    "L", [7, 9, 10, 12, 14, *(pytest.param(L, marks=pytest.mark.long) for L in (16, 18, 20))], ids=str
)
def test_lifted_squares(L, tmp_path):
    for name, model in [("loop", LoopModel), ("potts", PottsModel)][: 2 - L % 2]:  # the two share their job
        assert matches_fingerprint(
            model(L).partition_function(L, None, "lifted_roots", checkpoint=tmp_path), L, L, name
        )
    assert len(list(tmp_path.glob("*/job.json"))) == 1


def test_lifted_roots_handle_no_matrix(monkeypatch):
    expected = LoopModel(10).partition_function(11, algorithm="vertex")
    monkeypatch.setattr("sage_looppotts.transfer.circuit._built", None)
    assert LoopModel(10).partition_function(11, algorithm="lifted_roots") == expected


def test_the_check_catches_a_lost_state(monkeypatch):
    traces = lifted_route._Weights.traces
    monkeypatch.setattr(lifted_route._Weights, "traces", lambda self, sector, *_: traces(self, sector, 0, 2))
    with pytest.raises(ArithmeticError, match="failed its check"):
        LoopModel(8).partition_function(8, algorithm="lifted_roots")


@pytest.mark.parametrize("L, N, kind", [(18, 18, LoopFluxPlan), (21, 22, LoopFluxPlan), (14, 1024, StripPlan)])
def test_the_default_is_the_cheapest(L, N, kind):
    for model in [LoopModel, PottsModel][: 2 - L % 2]:
        plan = model(L)._problem(N)._choose().plan
        assert isinstance(plan, kind) and restored(Plan, described(plan)) == plan


@pytest.mark.parametrize(
    "model, N",
    [
        *((LoopModel(L), N) for L, N in [(1, 40), (2, 33), (3, 30), (4, 17), (5, 16), (6, 13), (7, 15), (8, 16)]),
        *((PottsModel(L), N) for L, N in [(2, 30), (4, 18), (6, 14), (8, 16)]),
        (LoopModel(4, "n"), 20),
    ],
    ids=str,
)
def test_every_plan_of_a_strip(model, N):
    expected = model.partition_function(N, algorithm="lifted_roots")
    for algorithm in ("vertex", "link_states", "bethe")[: 3 if model.width() < 7 else 2]:
        problem = model._problem(N, algorithm=algorithm)
        plans = [plan for plan in problem.plans({}, None) if algorithm != "bethe" or isinstance(plan, StripPlan)]
        assert all(run(problem, plan) == expected for plan in plans)
        assert any(isinstance(plan, StripPlan) for plan in plans) == (model.noncontractible_weight() is None)


@pytest.mark.parametrize("model, N", [(LoopModel(9), 19), (LoopModel(10), 21), (PottsModel(10), 20)], ids=str)
def test_blocks_fit_their_bounds(model, N):
    problem = model._problem(N)
    for plan in (plan for plan in problem.plans({}, None) if isinstance(plan, StripPlan)):
        assert all(max(map(abs, solve(job, options()))) < 2**job.bits for job in plan.jobs)
    assert run(problem, plan) == model.partition_function(N, algorithm="lifted_roots")


@pytest.mark.parametrize("L, N", [(1, 50), (2, 2), (5, 7), (8, 40), (9, 9), (10, 24), (12, 12)])
def test_sums_fit_their_bounds(L, N):
    x = polygen(ZZ, "x")
    ice = LoopModel(L, 2).partition_function(N, m=-1)
    assert ice <= 2 ** bounds.ice_bits(L, N) < ice * 2 ** (L * N // 50 + 2)
    assert sum(map(abs, LoopModel(L).partition_function(N, algorithm="lifted_roots")(x - 2))) < 2 ** bounds.loop_bits(
        L, N
    )


def test_a_worker_gets_only_the_blocks_that_it_reads(tmp_path):
    sizes = []

    class Measuring(ThreadPoolExecutor):
        def submit(self, function, call):
            sizes.append(len(call))
            return super().submit(function, call)

    problem = LoopModel(8)._problem(64)
    plan = next(plan for plan in problem.plans({}, None) if isinstance(plan, StripPlan))
    with Measuring(2) as executor:
        Z = run(problem, plan, executor=executor, checkpoint=tmp_path)
    assert LoopModel(8).partition_function(64, algorithm="link_states") == Z
    assert sizes[-1] < len(pickle.dumps(plan.total)) + 2000 < max(sizes)
    records = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.task")}
    assert run(problem, plan, checkpoint=tmp_path) == Z
    assert records == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.task")}
