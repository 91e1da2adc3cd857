"""The ``looppotts`` command: its arguments and its exit status. Sage is loaded only once they are understood."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__, _require_sage
from .._files import check_writable

_FORMATS = ["text", "json", "pari", "mathematica", "mpsolve"]
_PICTURES = (".png", ".svg", ".pdf")
_NUMBER = re.compile(r"[+-]?(\d+/0*[1-9]\d*|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?)", re.ASCII)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)
        self._negative_number_matcher = re.compile(r"-[\d.]")  # so that -1/2 is a value and not an option

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def _positive(text: str) -> int:
    if not re.fullmatch(r"\+?0*[1-9]\d{0,99}", text.strip(), re.ASCII):
        raise argparse.ArgumentTypeError(f"must be a positive integer, not {text!r}")
    return int(text)


def _number(text: str) -> str:
    if not _NUMBER.fullmatch(text.strip()):
        raise argparse.ArgumentTypeError(f"must be an integer, a fraction like -3/2 or a decimal, not {text!r}")
    return text.strip()


def _weight(text: str) -> str:
    return text if text == "n" else _number(text)


def _picture(text: str) -> str:
    if not text.lower().endswith(_PICTURES):
        raise argparse.ArgumentTypeError(f"the picture's format must be one of {', '.join(_PICTURES)}, not {text!r}")
    return text


def _parser() -> _Parser:
    parser = _Parser(prog="looppotts", description="Exact loop and Potts models on the torus.")
    parser.add_argument("--version", action="version", version=f"looppotts {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    partition, zeros, curves = (
        commands.add_parser(name, help=summary, description=f"Write {summary}.")
        for name, summary in [
            ("partition", "the exact partition function of the L x N torus"),
            ("zeros", "the certified zeros of a partition function, as CSV"),
            ("curves", "the curves on which the zeros gather as N grows, as CSV"),
        ]
    )
    for command in (partition, zeros, curves):
        add = command.add_argument
        add("L", type=_positive, help="the width")
        models = ["loop", "potts"]
        if command is not curves:
            add("N", type=_positive, help="the height")
            models.append("random-cluster")
        add("--model", choices=models, default="loop", help="default: loop")
        add("--noncontractible-weight", type=_weight, metavar="W", help="loop model: a number or n; default: m")
        if command is not curves:
            add("--lattice", choices=["axial", "tilted"], help="random-cluster model; default: axial")
            add("--Q", type=_number, help="random-cluster model: the weight of a cluster")
            add("--v", type=_number, metavar="V", help="random-cluster model: the weight of an edge")
        add("-o", "--output", metavar="FILE", help="default: standard output")
        if command is not partition:
            add("--plot", type=_picture, metavar="FILE", help="also draw a picture, as PNG, SVG or PDF")

    add = partition.add_argument
    add("--algorithm", choices=["vertex", "link_states", "bethe"], help="default: vertex")
    add("--at", type=_number, metavar="M", help="the exact value at this loop weight, such as 3, -1/2 or 0.25")
    add("--format", choices=_FORMATS, default="text", help="default: text")
    add("--threads", type=_positive, metavar="K", help="default: SAGE_NUM_THREADS, or all cores")
    add("--checkpoint", metavar="DIR", help="keep finished tasks here, and resume from them")
    add("--scheduler", metavar="ADDRESS", help="run the tasks on this Dask scheduler's workers")
    add("--dry-run", action="store_true", help="print the tasks, memory and time, and compute nothing")
    zeros.add_argument("--prec", type=_positive, default=53, metavar="BITS", help="default: 53")
    curves.add_argument(
        "--window", type=_number, nargs=4, metavar=("XMIN", "XMAX", "YMIN", "YMAX"), help="default: -8 6 -7 7"
    )
    return parser


def _check(arguments: argparse.Namespace) -> None:
    """Refuse what can be refused without Sage."""
    given = {name for name, value in vars(arguments).items() if value is not None}
    foreign = {"at", "algorithm"} if arguments.model == "random-cluster" else {"lattice", "Q", "v"}
    if arguments.model != "loop":
        foreign.add("noncontractible_weight")
    for name in sorted(given & foreign):
        raise ValueError(f"--{name.replace('_', '-')} does not apply to --model {arguments.model}")
    if "output" in given and arguments.output != "-":
        check_writable("output", arguments.output)
    if "plot" in given:
        check_writable("plot", arguments.plot)
        if "output" in given and os.path.realpath(arguments.plot) == os.path.realpath(arguments.output):
            raise ValueError(f"--plot and --output must be different files, not both {arguments.plot!r}")


def _say(message: object) -> None:
    print("looppotts:", " ".join(str(message).split()), file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    r"""
    Run the command, and return its exit status: 0; 2 for bad input; 1 for a failure; 130 after Ctrl-C.

    EXAMPLES::

        sage: from sage_looppotts.cli import main
        sage: main(['partition', '2', '2', '--at', '-1/2'])
        -2
        0
    """
    checkpoint = None
    try:
        arguments = _parser().parse_args(argv)
        checkpoint = getattr(arguments, "checkpoint", None)
        _check(arguments)
        _require_sage()
        from . import commands

        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _say(f"warning: {message}")  # type: ignore[assignment]
            getattr(commands, arguments.command)(arguments)
    except KeyboardInterrupt:
        if checkpoint:
            _say(f"interrupted; to resume, run the same command again, with --checkpoint {checkpoint}")
        else:
            _say("interrupted; a partition function that is run with --checkpoint DIR can resume")
        return 130
    except BrokenPipeError:  # the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, TypeError, ImportError) as error:
        _say(f"error: {error}")
        return 2
    except (OSError, ArithmeticError, RuntimeError, MemoryError) as error:
        _say(f"error: {str(error) or type(error).__name__}")
        return 1
    return 0
