r"""
The weights of gates, as formulas in named variables.

A basis brings in ``m``, the weight of a loop; ``n``, that of a loop that winds; ``rho``, the twist; and ``z``, where
`m = z + 1/z`. A row may name further variables.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple


class Monomial(NamedTuple):
    r"""
    A product of powers of variables, as pairs of a name and a nonzero exponent in the order of the names.

    EXAMPLES::

        sage: from sage_looppotts.transfer.weights import monomial
        sage: monomial(x=1, m=2).times(x=-1, rho=1)
        Monomial(powers=(('m', 2), ('rho', 1)))
    """

    powers: tuple[tuple[str, int], ...] = ()

    def times(self, **exponents: int) -> Monomial:
        """Return the product with these powers."""
        total = Counter(dict(self.powers))
        total.update(exponents)
        return Monomial(tuple(sorted(power for power in total.items() if power[1])))

    def to_the(self, exponent: int) -> Monomial:
        """Return a power."""
        return ONE.times(**{name: exponent * k for name, k in self.powers})


#: A sum of monomials.
Weight = tuple[Monomial, ...]

ONE = Monomial()
monomial = ONE.times


def value_of(weight: Weight, power: Callable[[str, int], Any], one: Any) -> Any:
    r"""
    Return a weight's value in any ring, given its ``one`` and the ``power`` of each variable.

    EXAMPLES::

        sage: from sage_looppotts.transfer.weights import ONE, monomial, value_of
        sage: value_of((ONE, monomial(m=2, x=-1)), lambda name, k: var(name)^k, 1)
        m^2/x + 1
    """
    total = None
    for term in weight:
        product = one
        for name, exponent in term.powers:
            product = product * power(name, exponent)
        total = product if total is None else total + product
    return total
