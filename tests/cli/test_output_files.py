"""Writing a result respects what is there."""

import errno
import os
import stat

import pytest

from sage_looppotts import _files
from sage_looppotts.cli import main

Z = "8*m^2 + 8*m\n"


def write(name, *more):
    return main(["partition", "2", "2", f"--output={name}", *more])


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_text("earlier results, longer than the new\n")
    return tmp_path / "old"


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_permissions_stay(old, mode):
    old.chmod(mode)
    assert write(old) == 0
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode)) == (Z, mode)


@pytest.mark.parametrize("before", ["", "short", "a line that is longer than the result"])
def test_hard_links_stay(old, before):
    old.write_text(before)
    os.link(old, old.with_name("twin"))
    assert write(old) == 0 and old.with_name("twin").read_text() == Z


def test_a_locked_folder(old, monkeypatch):
    def refuse(*arguments, **keywords):
        raise OSError(errno.EACCES, "locked")

    monkeypatch.setattr(_files, "write_atomically", refuse)
    monkeypatch.setattr(_files.tempfile, "NamedTemporaryFile", refuse)
    assert write(old) == 0 and old.read_text() == Z


@pytest.mark.parametrize("is_linked", [False, True])
def test_an_open_log_is_appended_to(old, is_linked):
    before = old.read_text()
    with old.open("a") as log:
        old.with_name("link").symlink_to(name := f"/dev/fd/{log.fileno()}")
        assert write(old.with_name("link") if is_linked else name) == 0
    assert old.read_text() == before + Z


def test_standard_output_by_name(capfd):
    os.write(1, b"earlier\n")
    assert write("/dev/stdout") == 0 and capfd.readouterr().out == "earlier\n" + Z


def test_a_descriptor_that_only_reads(old, capsys):
    with old.open() as file:
        assert write(f"/dev/fd/{file.fileno()}") == 2
    assert "reading only" in capsys.readouterr().err and "earlier" in old.read_text()


def test_a_named_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        assert write(tmp_path / "pipe") == 0 and reader.read() == Z


def test_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert write("~/Z") == 0 and (tmp_path / "Z").read_text() == Z


def test_names_that_cannot_work(tmp_path, capsys):
    (tmp_path / "loop").symlink_to("loop")
    assert write(tmp_path / "loop") == write("") == write(tmp_path / "Z", "--checkpoint", str(tmp_path / "Z")) == 2
    assert capsys.readouterr().err.count("\n") == 3 and os.listdir(tmp_path) == ["loop"]


@pytest.mark.parametrize(
    "line, name, advice",
    [
        ("partition 2 2", "Z.JSON", "--format json"),
        ("partition 2 2 --format json", "Z.pol", "--format mpsolve"),
        ("partition 2 2 --format json", "Z.json.gz", "no --format"),
        ("partition 2 2", "Z.csv", "no --format"),
        ("zeros 2 2", "z.png", "--plot"),
        ("zeros 2 2", "z.json", "as csv"),
        ("partition 2 2", "Z.gp", None),
        ("partition 2 2 --format json", "Z.txt", None),
        ("zeros 2 2", "z.csv", None),
    ],
)
def test_a_suffix_that_contradicts_the_format(tmp_path, capsys, line, name, advice):
    assert main([*line.split(), "-o", str(tmp_path / name)]) == 0 and (tmp_path / name).exists()
    errors = capsys.readouterr().err
    assert "warning" in errors and advice in errors if advice else not errors
