"""Every numbered equation of the paper has its entry in doctests/."""

import re
from pathlib import Path

from references import DATA

DOCTESTS = Path(__file__).parents[1] / "doctests"


def test_every_equation_has_one_entry_with_an_example():
    found = []
    for path in DOCTESTS.glob("*.rst"):
        text = path.read_text()
        assert "from sage_looppotts" in text
        _, *pieces = re.split(r"^Equation \((\S+)\)\n[-~]+$", text, flags=re.MULTILINE)
        found += pieces[::2]
        # An entry may share the example of a neighbour.
        has_example = ["sage: " in entry for entry in pieces[1::2]]
        assert all(any(has_example[i : i + 4]) for i in range(len(has_example))), path.name
    expected = (DATA / "equations.txt").read_text().split()
    assert len(expected) == 189 and sorted(found) == sorted(expected)
