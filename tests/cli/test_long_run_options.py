"""The options of long runs on ``zeros`` and ``curves``."""

import pytest

from sage_looppotts.cli import main


@pytest.mark.parametrize(
    "command", ["partition 4 4", "zeros 4 30", "zeros 2 2 --model random-cluster --Q 2", "curves 2"]
)
def test_threads_and_progress(command, capsys):
    assert main([*command.split(), "--threads", "1", "--no-progress"]) == 0
    quiet = capsys.readouterr()
    assert main([*command.split(), "--threads", "2", "--progress"]) == 0
    shown = capsys.readouterr()
    assert not quiet.err and "100%" in shown.err and shown.out.count("\n") == quiet.out.count("\n") > 0


def test_zeros_keep_a_checkpoint(tmp_path, capsys):
    assert main(["zeros", "4", "4", "--checkpoint", str(tmp_path / "run")]) == 0
    assert list(tmp_path.glob("run/*/*.task"))
    picture = str(tmp_path / "same.png")
    assert main(["zeros", "4", "4", "--checkpoint", picture, "--plot", picture]) == 2
    assert "--plot and --checkpoint must have different names" in capsys.readouterr().err


def test_a_picture_names_its_variable(tmp_path):
    picture = tmp_path / "zeros.svg"
    assert main(["zeros", "2", "4", "--model", "random-cluster", "--v", "-1", "--plot", str(picture)]) == 0
    assert r"\mathrm{Re}\,Q" in picture.read_text()
