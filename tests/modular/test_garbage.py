"""A collection in a worker thread may free a PARI object, which corrupts PARI's memory."""

import gc
import multiprocessing
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import pytest
from cysignals.alarm import AlarmInterrupt
from references import matches_fingerprint, polynomial

from sage_looppotts import LoopModel
from sage_looppotts.modular import garbage


@pytest.fixture
def collections():
    """The thread and the generation of each collection, with the collector made eager."""
    seen, thresholds = [], gc.get_threshold()

    def record(phase, info):
        seen.append((threading.current_thread(), info["generation"]))

    gc.callbacks.append(record)
    gc.set_threshold(5, 10**6, 10**6)
    yield seen
    gc.set_threshold(*thresholds)
    gc.callbacks.remove(record)


@pytest.mark.parametrize("pool", [nullcontext, ThreadPoolExecutor])
def test_only_the_calling_thread_collects(pool, collections):
    with pool() as executor:
        Z = LoopModel(6).partition_function(1024, threads=2, executor=executor)
        threads = {thread for thread, _ in collections}
    assert threads == {threading.main_thread()}
    assert matches_fingerprint(Z, 6, 1024)


def test_a_long_run_collects_old_garbage_too(collections, monkeypatch):
    monkeypatch.setattr(garbage, "_FULL_COLLECTION_SECONDS", -1)
    with ThreadPoolExecutor(1) as executor:
        LoopModel(2).partition_function(2, executor=executor)
    assert (threading.main_thread(), 2) in collections


def test_an_interrupt_during_a_collection_is_not_lost():
    class Interrupter:
        def __del__(self):
            signal.raise_signal(signal.SIGALRM)

    class Littering(ThreadPoolExecutor):
        def submit(self, *arguments):
            if not littered:
                cycle = Interrupter()
                cycle.itself = cycle
                littered.append(True)
            return super().submit(*arguments)

    littered = []
    with Littering(1) as executor, pytest.raises(AlarmInterrupt) as caught:
        LoopModel(4).partition_function(4, executor=executor)
    interrupt = caught.value
    del caught
    # Its own traceback must not refer to it. The three are this name, the argument and cysignals.
    references = sys.getrefcount(interrupt)
    del interrupt
    assert references <= 3


def test_the_collector_is_left_as_it_was():
    with ThreadPoolExecutor(1) as closed:
        pass
    with pytest.raises(RuntimeError, match="shutdown"):
        LoopModel(4).partition_function(4, executor=closed)
    assert gc.isenabled()
    gc.disable()
    try:
        with ThreadPoolExecutor(1) as executor:
            assert LoopModel(4).partition_function(4, executor=executor) == polynomial("loop", 4, 4)
        assert not gc.isenabled()
    finally:
        gc.enable()


@pytest.mark.filterwarnings("ignore:.*fork")
def test_forked_workers_keep_their_collector():
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as executor:
        assert LoopModel(4).partition_function(4, executor=executor) == polynomial("loop", 4, 4)
        assert executor.submit(gc.isenabled).result()


def test_blocks_of_two_threads_may_overlap(collections):
    first, second = garbage.manual_collection(), garbage.manual_collection()
    first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
    assert not gc.isenabled()
    with ThreadPoolExecutor(1) as executor:
        executor.submit(garbage.collect).result()
    second.__exit__(None, None, None)
    assert gc.isenabled() and {thread for thread, _ in collections} <= {threading.main_thread()}
