"""Ctrl-C and alarms stop work that would take hours, and progress shows only where it should."""

import io
import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from cysignals.alarm import AlarmInterrupt, cancel_alarm
from references import polynomial

from sage_looppotts import LoopModel, RandomClusterModel
from sage_looppotts.modular import progress


def children():
    listing = subprocess.run(["ps", "-A", "-o", "ppid=,args="], capture_output=True, text=True).stdout
    return [line for line in listing.splitlines() if line.split()[0] == str(os.getpid()) and "modular.worker" in line]


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(
    "compute",
    [
        lambda: LoopModel(22).partition_function(22),
        lambda: LoopModel(18).partition_function(18, algorithm="vertex"),
        lambda: LoopModel(14).partition_function(1024),
        lambda: LoopModel(16).partition_function(16, algorithm="link_states"),
        lambda: LoopModel(12).partition_function(12, algorithm="bethe"),
        lambda: RandomClusterModel(8).partition_function(8),
    ],
)
def test_alarm(compute):
    threads, processes = set(threading.enumerate()), children()
    try:
        with pytest.raises(AlarmInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 1, 60)  # a lost alarm fails with a warning, and does not hang
            compute()
    finally:
        cancel_alarm()
    for thread in set(threading.enumerate()) - threads:
        thread.join(20)
        assert not thread.is_alive()
    assert children() == processes
    assert LoopModel(8).partition_function(8) == polynomial("loop", 8, 8)


def test_ctrl_c_says_how_to_resume(tmp_path):
    command = [sys.executable, "-m", "sage_looppotts.cli", "partition", "18", "18", "--checkpoint", tmp_path]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not list(tmp_path.glob("*/*.task")) and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    assert (process.returncode, output) == (130, "")
    assert errors == f"looppotts: interrupted; to resume, run the same command again, with --checkpoint {tmp_path}\n"


@pytest.mark.parametrize("disposition, status", [(signal.SIG_IGN, 0), (signal.SIG_DFL, 129)])
def test_hangup(tmp_path, disposition, status):
    line = [
        "partition",
        "14",
        "14",
        "--algorithm",
        "vertex",
        "--threads",
        "1",
        "--checkpoint",
        tmp_path,
        "-o",
        tmp_path / "Z",
    ]
    command = [sys.executable, "-m", "sage_looppotts.cli", *line]
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGHUP, disposition)) as process:
        while not list(tmp_path.glob("*/*.task")) and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(signal.SIGHUP)
    assert (process.returncode, (tmp_path / "Z").exists()) == (status, status == 0)


@pytest.mark.parametrize(
    "is_terminal, delay, wish, shown",
    [
        (True, 0, None, True),
        (True, 1000, None, False),
        (False, 0, None, False),
        (False, 1000, True, True),
        (True, 0, False, False),
    ],
)
def test_progress(monkeypatch, is_terminal, delay, wish, shown):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "_DELAY", delay)
    LoopModel(8).partition_function(8, progress=wish)
    assert "100%" in stream.getvalue() and "left" in stream.getvalue() if shown else not stream.getvalue()
