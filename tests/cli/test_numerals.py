"""Numbers that were pasted from a typeset page."""

import pytest

from sage_looppotts.cli import main
from sage_looppotts.cli.numerals import positive, rational


@pytest.mark.parametrize(
    "pasted, typed",
    [
        ("−1/2", "-1/2"), ("–0.25", "-0.25"), ("− 3 ⁄ 2", "-3/2"), ("−¾", "-3/4"), ("\u200b2\u00a0", "2"),
        ("１２．５", "12.5"), ("𝟐", "2"), ("12\u2009345.678\u20099", "12345.6789"), ("1e−3", "1e-3"),
        ("2.5×10⁻³", "2.5e-3"), ("2.5 × 10−3", "2.5e-3"), ("4·10^2", "4e2"),
    ],
)  # fmt: skip
def test_what_is_read(pasted, typed):
    assert rational(pasted) == typed


def test_sizes():
    assert positive("1\u202f024") == 1024


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["2", "--at", "1,5"], "comma"),
        (["2", "--at", "2×103"], "power of ten"),
        (["2", "--at", "10³"], "power of ten"),
        (["2", "--at", "1½"], "VULGAR FRACTION ONE HALF"),
        (["2", "--at", "1 1/2"], "space"),
        (["2", "--at", "√2"], "SQUARE ROOT"),
        (["2", "--at", "\u00ad2"], "SOFT HYPHEN"),
        (["2", "–at", "2"], "EN DASH"),
        (["2²"], "digits alone"),
        (["1,024"], "digits alone"),
    ],
)
def test_what_is_refused(capsys, arguments, cause):
    assert main(["partition", "2", *arguments]) == 2 and cause in capsys.readouterr().err
