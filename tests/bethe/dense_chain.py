"""The XXZ chain by dense matrices in doubles, and the TQ relation in balls. Nothing here uses the package."""

from itertools import combinations

import numpy as np
from sage.all import CC, QQbar, polygen, prod
from scipy.optimize import linear_sum_assignment


def operators(L, M, Delta, rho):
    """Return the Hamiltonian, and the translation, whose eigenvalues are e^(iP), on the states with M spins down."""
    Delta, rho = complex(CC(Delta)), complex(CC(rho))
    states = {frozenset(downs): k for k, downs in enumerate(combinations(range(L), M))}
    hamiltonian, translation = np.zeros((2, len(states), len(states)), dtype=complex)
    for downs, k in states.items():
        translation[states[frozenset((x + 1) % L for x in downs)], k] = rho**-2 if L - 1 in downs else 1
        for x in range(L):
            step = (x in downs) - ((x + 1) % L in downs)
            hamiltonian[k, k] += (-1) ** step * Delta / 2
            if step:
                hamiltonian[states[downs ^ {x, (x + 1) % L}], k] += rho ** (-2 * step) if x == L - 1 else 1
    return hamiltonian, translation


def distance(first, second):
    """Return the largest distance in the best pairing of two lists of numbers."""
    assert len(first) == len(second)
    distances = np.abs(np.subtract.outer(first, second))
    return distances[linear_sum_assignment(distances)].max()


def assert_is_spectrum(states, L, M, Delta, rho, tolerance=1e-8):
    """Compare each state's energy and momentum together with those of the dense matrices."""
    hamiltonian, translation = operators(L, M, Delta, rho)
    weight = (0.37 + 0.81j) * max(1, abs(CC(Delta)))
    found = [complex(state.energy()) + weight * complex(state.momentum()) for state in states]
    assert distance(found, np.linalg.eigvals(hamiltonian + weight * translation)) < tolerance * abs(weight)


def assert_solves_tq_relation(state, L, M, q, rho):
    """Divide the right side of (8.8), or of its limit at q^2 = 1, by the polynomial of the state's roots."""
    field = state.energy().parent()
    x, is_isotropic, sign = polygen(field), q**2 == 1, q
    q, rho, i = field(QQbar(q)), field(QQbar(rho)), field(0, 1)
    Q = prod((x - root for root in state.roots()), x**0)
    if is_isotropic:
        right = (x + i / 2) ** L * Q(x - i) + sign**L / rho**2 * (x - i / 2) ** L * Q(x + i)
    else:
        right = rho * q**M * (q * x - 1) ** L * Q(x / q**2) + (x - q) ** L * Q(x * q**2) / (rho * q**M)
    tau, remainder = right.quo_rem(Q)
    differences = [z / max(c.above_abs() for c in right) for z in remainder]
    if not is_isotropic:
        differences += [tau(-1) / (-q - 1) ** L - state.eigenvalue(), tau(q) / (q**2 - 1) ** L - rho * state.momentum()]
    assert all(z.contains_zero() and z.diameter() < 1e-12 for z in differences)
