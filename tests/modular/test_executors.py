import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from references import matches_fingerprint, polynomial

import sage_looppotts
from sage_looppotts import LoopModel, PottsModel, RandomClusterModel
from sage_looppotts.kernel._native import PATHS
from sage_looppotts.modular.estimate import prime_count, task_seconds
from sage_looppotts.modular.garbage import manual_collection
from sage_looppotts.modular.grids import Grid
from sage_looppotts.modular.job import UNLUCKY
from sage_looppotts.modular.machine import cores
from sage_looppotts.modular.pools import ForeignPool
from sage_looppotts.modular.tasks import cut, tasks
from sage_looppotts.modular.worker import run_sent


class Meddler(Executor):
    """Runs each task at once, and lets a function change its result."""

    def __init__(self, change=lambda number, result: None):
        self.change, self.sizes = change, []

    def submit(self, function, *arguments):
        self.sizes.append(len(pickle.dumps((function, arguments))))
        future, result = Future(), np.array(function(*arguments))
        self.change(len(self.sizes) - 1, result.reshape(-1))
        future.set_result(result)
        return future


COMPUTATIONS = {
    "square": lambda **how: LoopModel(8).partition_function(8, **how),
    "strip": lambda **how: PottsModel(4).partition_function(200, **how),
    "value": lambda **how: LoopModel(4).partition_function(400, m=3, algorithm="vertex", **how),
    "two variables": lambda **how: LoopModel(3, "n").partition_function(4, algorithm="link_states", **how),
    "clusters": lambda **how: RandomClusterModel(3).partition_function(3, **how),
    "bethe": lambda **how: LoopModel(3).partition_function(3, algorithm="bethe", **how),
}


@pytest.mark.parametrize("compute", COMPUTATIONS.values(), ids=COMPUTATIONS)
def test_a_wrong_bit_does_not_pass(compute):
    honest = Meddler()
    assert compute(executor=honest) == compute()
    assert max(honest.sizes) < 20000
    for victim in (0, len(honest.sizes) // 2, len(honest.sizes) - 1):

        def flip(number, result, victim=victim):
            result[-1] ^= np.uint64(number == victim)

        with pytest.raises(ArithmeticError, match="failed its check"):
            compute(executor=Meddler(flip))


@pytest.mark.parametrize("victims", [{0}, {2, 9, 14}, {7}])
def test_unlucky_primes_are_replaced(victims):
    def spoil(number, result):
        if number in victims:
            result[:] = UNLUCKY

    assert LoopModel(4).partition_function(4, executor=Meddler(spoil)) == polynomial("loop", 4, 4)


def test_nothing_but_unlucky_primes():
    with pytest.raises(ArithmeticError, match="degenerates"):
        LoopModel(2).partition_function(2, executor=Meddler(lambda _, result: result.fill(UNLUCKY)))


def test_estimate_counts_the_tasks():
    for model, N in [(LoopModel(10), 10), (LoopModel(6), 300), (RandomClusterModel(3), 9)]:
        executor = Meddler()
        model.partition_function(N, executor=executor)
        assert model.estimate(N).tasks == len(executor.sizes)


@pytest.mark.parametrize(
    "L, N", [(16, 16), (18, 18), (20, 20), (24, 24), (29, 30), (16, 80), (10, 1024), (12, 1024), (14, 1024)]
)
@pytest.mark.parametrize("algorithm", [None, "lifted_roots"])
def test_planned_tasks_are_short(L, N, algorithm):
    for job in LoopModel(L)._problem(N, algorithm=algorithm)._choose().plan.costed_jobs():
        total = task_seconds(job)
        for each in (job, job.checker()):
            for piece in each.pieces():
                lanes, parts = cut(each, piece, total)
                assert lanes * piece.seconds / parts < min(120, 0.05 * total + 1)  # nominal: about twice the real time
        some = [Grid(3, tuple(range(axis.size) for axis in job.axes))] * prime_count(job)
        assert len(pickle.dumps((job, next(tasks(job, some, total))))) < 40000


def test_tasks_are_a_bounded_stream():
    class Counter(ThreadPoolExecutor):
        futures, most = (), 0

        def submit(self, *arguments):
            self.futures += (super().submit(*arguments),)
            self.most = max(self.most, sum(not future.done() for future in self.futures))
            return self.futures[-1]

    with Counter(1) as executor:
        assert matches_fingerprint(LoopModel(12).partition_function(12, executor=executor), 12, 12)
    assert executor.most <= 8 < len(executor.futures)


def test_a_worker_refuses_what_it_cannot_hold():
    with ThreadPoolExecutor(1) as executor, pytest.raises(ValueError, match=r"a task for worker .* is too large"):
        LoopModel(40).partition_function(40, algorithm="vertex", executor=executor)


def test_work_without_end_is_refused():
    with pytest.raises(ValueError, match=r"too large: it needs an estimated .* years .* an executor can"):
        LoopModel(34).partition_function(34, threads=2)
    with ThreadPoolExecutor(1) as executor, pytest.raises(ValueError, match=r"years of one core, with .* of memory$"):
        LoopModel(40).partition_function(40, executor=executor)


@pytest.mark.parametrize(
    "setting, twin, expected", [("3", "3", 3), ("1", "1", 1), ("1", "8", None), ("", "", None), ("many", "", None)]
)
def test_default_threads(monkeypatch, setting, twin, expected):
    monkeypatch.setenv("SAGE_NUM_THREADS", setting)
    monkeypatch.setenv("SAGE_NUM_THREADS_PARALLEL", twin)
    assert LoopModel(2).estimate(2).threads == (expected or cores())


def test_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        for compute in COMPUTATIONS.values():
            assert compute(executor=executor) == compute()


def test_workers_load_no_sage():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        for name in ("square", "strip", "clusters"):
            COMPUTATIONS[name](executor=executor)
        assert not executor.submit(eval, "'sage.all' in __import__('sys').modules").result()


def test_version_is_checked_before_anything_is_unpickled():
    with pytest.raises(RuntimeError, match=f"process {os.getpid()}.* version {sage_looppotts.__version__}.* 0.0.1"):
        run_sent("0.0.1", b"", b"")


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        manual_collection(),  # the cluster has threads in this process
        distributed.LocalCluster(**settings) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


class TestDask:
    def test_every_kind_of_job(self, client):
        for compute in COMPUTATIONS.values():
            assert compute(executor=client) == compute()
        assert COMPUTATIONS["square"](executor=client.get_executor()) == polynomial("loop", 8, 8)

    def test_short_tasks_travel_together(self, client, tmp_path):
        executor, submitted = client.get_executor(pure=False), []
        submit = executor.submit
        executor.submit = lambda *arguments: submitted.append(arguments) or submit(*arguments)
        assert matches_fingerprint(LoopModel(12).partition_function(12, executor=executor, checkpoint=tmp_path), 12, 12)
        assert 2 * len(submitted) < len(list(tmp_path.glob("*/*.task"))) == LoopModel(12).estimate(12).tasks

    def test_workers_with_different_instruction_sets(self, client):
        for worker, path in zip(client.nthreads(), (PATHS[0], PATHS[-1])):
            client.run(exec, f"import os; os.environ['LOOPPOTTS_KERNEL'] = {path!r}", workers=[worker])
        assert matches_fingerprint(LoopModel(6).partition_function(1024, executor=client), 6, 1024)

    def test_another_version_is_refused_by_name(self, client):
        client.run(exec, "import sage_looppotts; sage_looppotts.__version__ = '0.0.1'")
        try:
            with pytest.raises(RuntimeError, match=r"worker \d at tcp://127.0.0.1.* version 0.0.1"):
                LoopModel(4).partition_function(4, executor=client)
        finally:
            client.run(exec, f"import sage_looppotts; sage_looppotts.__version__ = {sage_looppotts.__version__!r}")

    @pytest.mark.parametrize("is_late", [False, True])
    def test_a_worker_without_the_package_is_named(self, client, is_late, monkeypatch):
        workers = list(client.nthreads())
        if is_late:  # it joins after the workers have been asked
            monkeypatch.setattr(ForeignPool, "window", lambda self: 8)
        hide = "import sys; sys.hidden = {k: m for k, m in sys.modules.items() if k.startswith('sage_looppotts')}"
        client.run(exec, hide + "; sys.modules.update(dict.fromkeys([*sys.hidden, 'sage_looppotts']))")
        try:
            with pytest.raises(RuntimeError, match=r"worker at tcp://127.0.0.1.* cannot import sage_looppotts"):
                LoopModel(4).partition_function(4, executor=client)
        finally:
            client.run(exec, "import sys; del sys.modules['sage_looppotts']; sys.modules.update(sys.hidden)")
        assert list(client.nthreads()) == workers

    def test_the_command(self, client, capsys):
        from sage_looppotts.cli import main

        assert main(["partition", "4", "4", "--scheduler", client.scheduler.address]) == 0
        assert capsys.readouterr().out == f"{polynomial('loop', 4, 4)}\n"

    def test_a_worker_is_killed_in_mid_run(self, client, tmp_path):
        victim, records_then, over = next(iter(client.run(os.getpid).values())), [], threading.Event()

        def kill():
            while len(records := list(tmp_path.glob("*/*.task"))) < 3 and not over.wait(0.005):
                pass
            os.kill(victim, signal.SIGKILL)
            records_then.append(len(records))

        killer = threading.Thread(target=kill)
        killer.start()
        try:
            Z = LoopModel(8).partition_function(1024, executor=client, checkpoint=tmp_path)
        finally:
            over.set()
            killer.join()
        assert matches_fingerprint(Z, 8, 1024)
        assert records_then[0] < len(list(tmp_path.glob("*/*.task")))
