"""The ground state, against dense matrices and the known energies of long chains."""

import random

import numpy as np
import pytest
from dense_chain import assert_solves_tq_relation, operators
from sage.all import CDF, QQ, RR, ComplexBallField, CyclotomicField, I, RealBallField, sqrt
from scipy.integrate import quad

from sage_looppotts import XXXQSystem, XXZQSystem

HALF = QQ(1) / 2


def random_cases(seed, count, longest):
    """Yield chains on both sides of the largest flux, with that flux as a multiple of pi/6."""
    generator = random.Random(seed)
    for k in range(count):
        L = generator.randint(2, longest)
        Delta = [0, HALF, -HALF, 1, 3 * HALF, QQ(-9) / 10, 20, QQ(generator.randint(-12, 30)) / 13][k % 8]
        flux = generator.choice([0, 6, generator.randint(-6, 6)])
        yield L, generator.choice([L // 2, generator.randint(0, L // 2)]), Delta, flux


@pytest.mark.parametrize(
    ("L", "M", "Delta", "flux"),
    [*random_cases(1, 32, 9), *(pytest.param(*case, marks=pytest.mark.long) for case in random_cases(2, 240, 12))],
    ids=str,
)
def test_it_is_the_lowest_state_in_the_stated_range(L, M, Delta, flux):
    rho = CyclotomicField(24).gen() ** (6 * L - flux)
    system = XXZQSystem(L, M, Delta=Delta, rho=rho)
    if M and Delta < 0 and abs(flux) * np.pi / 6 > (L - 2 * M + 2) * np.arccos(float(-Delta)) + 1e-9:
        with pytest.raises(ValueError, match="flux"):
            system.ground_state()
        return
    state = system.ground_state(150)
    assert abs(RR(state.energy()) - np.linalg.eigvalsh(operators(L, M, Delta, rho)[0])[0]) < 1e-9
    assert_solves_tq_relation(state, L, M, system._q, rho)


@pytest.mark.parametrize(
    "system",
    [XXXQSystem(6, 3), XXXQSystem(7, 3, -1), XXXQSystem(6, 2, I), XXZQSystem(6, 3, HALF, 1), XXZQSystem(6, 3, -I, 1)],
    ids=str,
)
def test_it_is_the_first_of_all_states(system):
    ground, first = system.ground_state(), system.states()[0]
    assert ground.family() == first.family() and not ground.is_singular()
    for name in ("energy", "momentum", "eigenvalue"):
        assert getattr(ground, name)().overlaps(getattr(first, name)())
    assert all(x.overlaps(y) for x, y in zip(ground.roots(), first.roots(), strict=True))


def test_at_the_largest_flux_a_root_leaves():
    system = XXZQSystem(7, 3, Delta=-HALF, rho=1)
    state = system.ground_state()
    assert state.energy().overlaps(system.states()[0].energy())
    assert state.family().regular_roots() == 2 and state.family() in system.families()


def test_free_fermions():
    L, reals = 200, RealBallField(300)
    state = XXZQSystem(L, L // 2, Delta=0, rho=1).ground_state(100)
    assert state.energy().real().overlaps(-2 / (reals.pi() / L).sin()) and state.energy().accuracy() >= 100


def test_the_energy_of_stroganov():
    state = XXZQSystem(101, 50, Delta=HALF, rho=I).ground_state()
    assert -QQ(303) / 4 in state.energy() and all(RR(root) > 0 for root in state.roots())


def test_the_eigenvalue_at_the_place_of_a_root():
    # With an odd M, one root lies at the very point at which the XXX chain's transfer matrix is taken.
    system = XXXQSystem(6, 3)
    polynomial = system.transfer_matrix().charpoly().change_ring(QQ)
    eigenvalue = system.ground_state().eigenvalue()
    assert eigenvalue.accuracy() >= 53 and 0 in polynomial(eigenvalue)


def test_the_central_charge_of_a_long_chain():
    L, gamma = 200, np.arccos(0.3)
    integral = quad(lambda x: np.sinh((np.pi - gamma) * x) / np.sinh(np.pi * x) / np.cosh(gamma * x), 0, 60)[0]
    bulk, velocity = 0.3 / 2 - 2 * np.sin(gamma) * integral, np.pi * np.sin(gamma) / gamma
    energy = RR(XXZQSystem(L, L // 2, Delta=0.3, rho=1).ground_state().energy())
    assert abs((L * bulk - energy) * 6 * L / (np.pi * velocity) - 1) < 1e-3


def test_extreme_anisotropies():
    near_ferromagnet = XXZQSystem(20, 10, Delta=QQ(10) ** -40 - 1, rho=1).ground_state(200)
    # To first order the state is the symmetric one, in which neighbours have the correlation -1/(L - 1).
    assert abs((near_ferromagnet.energy().real().mid() + 10) * 10**40 + QQ(10) / 19) < 1e-10
    assert abs(RR(XXZQSystem(20, 10, Delta=10**30, rho=1).ground_state().energy()) / 1e31 + 1) < 1e-15


def test_a_float_twist_may_miss_the_circle():
    rho = CDF(0, 0.3).exp()
    energy = XXZQSystem(8, 4, Delta=0.3, rho=rho).ground_state().energy()
    assert abs(complex(energy) - np.linalg.eigvalsh(operators(8, 4, 0.3, rho)[0])[0]) < 1e-12


def test_high_precision():
    energy = XXXQSystem(6, 3).ground_state(3000).energy()
    assert energy.accuracy() >= 3000 and energy.overlaps(-2 - ComplexBallField(4000)(13).sqrt())


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (XXZQSystem(8, 4, Delta=-1, rho=1), "Delta > -1"),
        (XXZQSystem(8, 4, Delta=-sqrt(2), rho=1), "Delta > -1"),
        (XXZQSystem(8, 4, Delta=I, rho=1), "real Delta"),
        (XXZQSystem(8, 4, Delta=HALF, rho=1.001), "modulus 1"),
        (XXXQSystem(8, 4, 2), "modulus 1"),
        (XXXQSystem(8, 4, momentum=1), "all momenta"),
    ],
    ids=str,
)
def test_refusals_point_to_all_states(system, message):
    with pytest.raises(ValueError, match=rf"{message}.*states\(\)\[0\]"):
        system.ground_state()
