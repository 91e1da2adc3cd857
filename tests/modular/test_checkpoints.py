import errno
import json
import os
import random
import shutil
import subprocess
import sys
import time
from concurrent.futures import Executor

import pytest
from references import DATA, matches_fingerprint, polynomial
from sage.all import ZZ
from test_executors import COMPUTATIONS, Meddler

from sage_looppotts import LoopModel, PottsModel, RandomClusterModel
from sage_looppotts.modular import tasks
from sage_looppotts.modular.description import described, restored
from sage_looppotts.modular.job import Job
from sage_looppotts.plans.plan import Plan
from sage_looppotts.plans.problem import Problem

square, EXPECTED = COMPUTATIONS["square"], polynomial("loop", 8, 8)


class Idle(Executor):
    def submit(self, *arguments):
        raise AssertionError("a task was computed again")


def records(folder):
    return sorted(folder.glob("*/*.task"))


def test_one_folder_holds_many_jobs(tmp_path):
    results = [compute(checkpoint=tmp_path / "new" / "folder") for compute in COMPUTATIONS.values()]
    assert results == [compute() for compute in COMPUTATIONS.values()]
    assert results == [c(checkpoint=str(tmp_path / "new" / "folder"), executor=Idle()) for c in COMPUTATIONS.values()]


def test_only_missing_tasks_are_computed(tmp_path):
    square(checkpoint=tmp_path, threads=1)
    for path in records(tmp_path)[::4][:3]:
        path.unlink()
    executor = Meddler()
    assert square(checkpoint=tmp_path, executor=executor) == EXPECTED
    assert len(executor.sizes) == 3


@pytest.mark.parametrize(
    "damage",
    [
        lambda data, other: b"",
        lambda data, other: data[:-1],
        lambda data, other: data[: len(data) // 2],
        lambda data, other: data + b"\0",
        lambda data, other: data[:-40] + bytes([data[-40] ^ 1]) + data[-39:],
        lambda data, other: data.replace(b'"format": 2', b'"format": 3'),
        lambda data, other: other,
    ],
)
def test_damaged_record(tmp_path, damage):
    square(checkpoint=tmp_path)
    *_, other, path = records(tmp_path)
    sound = path.read_bytes()
    path.write_bytes(damage(sound, other.read_bytes()))
    with pytest.warns(UserWarning, match="torn or corrupted"):
        assert square(checkpoint=tmp_path) == EXPECTED
    assert path.read_bytes() == sound


def test_damaged_marker(tmp_path):
    square(checkpoint=tmp_path)
    (tmp_path / "looppotts-checkpoint.json").write_bytes(b"\xff{")
    with pytest.warns(UserWarning, match="corrupted"):
        assert square(checkpoint=tmp_path, executor=Idle()) == EXPECTED


def test_newer_format(tmp_path):
    square(checkpoint=tmp_path)
    (tmp_path / "looppotts-checkpoint.json").write_text('{"format": 3}')
    before = [path.read_bytes() for path in records(tmp_path)]
    with pytest.raises(ValueError, match="format 3, newer than format 2"):
        square(checkpoint=tmp_path)
    assert [path.read_bytes() for path in records(tmp_path)] == before


def test_full_disk(tmp_path, monkeypatch):
    replace = os.replace

    def replace_until_full(source, target):
        if len(records(tmp_path)) == 5:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(OSError, match=r"No space left.*earlier records are intact"):
        patch.setattr(os, "replace", replace_until_full)
        square(checkpoint=tmp_path)
    executor = Meddler()
    assert square(checkpoint=tmp_path, executor=executor) == EXPECTED
    assert len(executor.sizes) == len(records(tmp_path)) - 5 and not list(tmp_path.glob("*/.*"))


def test_a_failed_check_does_not_poison_the_folder(tmp_path):
    with pytest.raises(ArithmeticError, match="records were moved to"):
        square(checkpoint=tmp_path, executor=Meddler(lambda number, result: result.fill(number)))
    assert square(checkpoint=tmp_path) == EXPECTED


def test_format_1_opens(tmp_path):
    how = {"checkpoint": shutil.copytree(DATA / "checkpoint_format_1", tmp_path / "copy"), "executor": Idle()}
    assert LoopModel(4).partition_function(4, **how) == polynomial("loop", 4, 4)
    assert LoopModel(2).partition_function(500, **how)(1) == 2**1000
    assert RandomClusterModel(2).partition_function(3, **how)(5, 3) == 99640000


@pytest.mark.parametrize("compute", COMPUTATIONS.values(), ids=COMPUTATIONS)
def test_a_run_resumes_by_its_own_plan_and_cuts(compute, tmp_path, monkeypatch):
    with monkeypatch.context() as other_version:
        other_version.setattr(Problem, "_cheapest", lambda *a: max(Problem._candidates(*a), key=Plan.seconds))
        other_version.setattr(tasks, "_SHORTEST", 3e-4)
        other_version.setattr(tasks, "_SHORTEST_PART", 3e-4)
        compute(checkpoint=tmp_path)
    assert compute(checkpoint=tmp_path, executor=Idle()) == compute()
    records(tmp_path)[-1].unlink()
    executor = Meddler()
    assert compute(checkpoint=tmp_path, executor=executor) == compute() and len(executor.sizes) == 1


@pytest.mark.parametrize("pattern", ["plan-*.json", "*/job.json"])
@pytest.mark.parametrize("damage", [lambda text: text[:-9], lambda text: text.replace('"bits": ', '"bits": -')])
def test_damaged_description(tmp_path, pattern, damage):
    square(checkpoint=tmp_path)
    (path,) = tmp_path.glob(pattern)
    path.write_text(damage(path.read_text()))
    with pytest.warns(UserWarning, match="corrupted"):
        assert square(checkpoint=tmp_path, executor=Idle()) == EXPECTED


@pytest.mark.parametrize(
    "problem",
    [
        lambda: LoopModel(6, "n")._problem(40, m=ZZ(10) ** 30),
        lambda: PottsModel(4)._problem(40, algorithm="bethe"),
        lambda: RandomClusterModel(3)._problem(4, v=-1),
    ],
)
def test_plans_survive_their_description(problem):
    problem = problem()
    point = problem._choose().point
    for plan in problem._candidates(point.ring, point.values):
        assert restored(Plan, json.loads(json.dumps(described(plan)))) == plan
        assert all(restored(Job, job.description).digest == job.digest for job in plan.jobs)


def start(folder, L, N, name):
    options = ["--checkpoint", folder, "--format", "json", "-o", folder / name]
    return subprocess.Popen([sys.executable, "-m", "sage_looppotts.cli", "partition", str(L), str(N), *options])


def result(path):
    return ZZ["m"]([ZZ(c) for c in json.loads(path.read_text())["coefficients"]])


def test_two_processes_on_one_job(tmp_path):
    processes = [start(tmp_path, 12, 12, name) for name in "ab"]
    assert [process.wait() for process in processes] == [0, 0]
    Z = LoopModel(12).partition_function(12, checkpoint=tmp_path, executor=Idle())
    assert result(tmp_path / "a") == result(tmp_path / "b") == Z and matches_fingerprint(Z, 12, 12)


@pytest.mark.parametrize("kills, L", [(2, 8), pytest.param(50, 10, marks=pytest.mark.long)])
def test_kills_at_random_moments(tmp_path, kills, L):
    generator = random.Random(kills)
    for _ in range(kills):
        before, process = records(tmp_path), start(tmp_path, L, 1024, "result")
        while len(records(tmp_path)) == len(before) and process.poll() is None:
            time.sleep(0.002)
        time.sleep(generator.uniform(0, 0.03))
        process.kill()
        assert process.wait() == -9 and set(before) <= set(records(tmp_path))
    assert start(tmp_path, L, 1024, "result").wait() == 0
    assert matches_fingerprint(result(tmp_path / "result"), L, 1024)
