"""A partition function as text, in the formats of the command."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

JSON_FORMAT = 1


def _nested(result: Any, depth: int) -> Any:
    """Return the coefficients as decimal strings, lowest power first, with the first variable outermost."""
    if depth == 0:
        return str(result)
    if depth == 1:
        return [str(c) for c in result.list()] or ["0"]
    sizes, terms = [max(degree, 0) + 1 for degree in result.degrees()], {tuple(e): c for e, c in result.dict().items()}

    def table(start: tuple[int, ...]) -> Any:
        if len(start) == depth:
            return str(terms.get(start, 0))
        return [table((*start, k)) for k in range(sizes[len(start)])]

    return table(())


def as_json(result: Any, heading: Mapping[str, Any], variables: Sequence[str], parameters: Mapping[str, Any]) -> str:
    r"""
    Return the result as JSON, after the entries of ``heading``.

    EXAMPLES::

        sage: from sage_looppotts.cli.formats import as_json
        sage: print(as_json(8*polygen(ZZ, 'm'), {'L': 1r}, ['m'], {}))
        {"format": 1, "L": 1, "variables": ["m"], "parameters": {}, "coefficients": ["0", "8"]}
    """
    fixed = {name: str(value) for name, value in parameters.items()}
    body = {"variables": list(variables), "parameters": fixed, "coefficients": _nested(result, len(variables))}
    return json.dumps({"format": JSON_FORMAT, **heading, **body})


def as_mpsolve(f: Any) -> str:
    r"""
    Return a polynomial in one variable as an input file of MPSolve.

    EXAMPLES::

        sage: from sage_looppotts.cli.formats import as_mpsolve
        sage: print(as_mpsolve(polygen(ZZ) - 2))
        Degree=1;
        Monomial;
        Real;
        Integer;
        <BLANKLINE>
        -2
        1
    """
    if f.degree() < 1:
        raise ValueError(f"--format mpsolve needs a polynomial with zeros, and this one is the constant {f}")
    kind = "Integer" if f.denominator() == 1 else "Rational"
    return "\n".join([f"Degree={f.degree()};", "Monomial;", "Real;", f"{kind};", "", *map(str, f.list())])
