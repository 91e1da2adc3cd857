"""Q-systems against the representation theory, and against their own definition."""

from math import comb

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, QQ, CyclotomicField, QQbar, TermOrder, polygen, prod

from sage_looppotts import AffineTemperleyLiebAlgebra, XXXQSystem, XXZQSystem
from sage_looppotts.bethe import XXZChain, system_core
from sage_looppotts.bethe.wronskian import is_faithful
from sage_looppotts.ideals import groebner
from sage_looppotts.ideals.groebner import saturation

long = pytest.mark.long
F = GF(1009)
Q = F(11)  # a generator of the multiplicative group


@pytest.fixture(autouse=True, scope="module")
def no_child_processes():
    """Forking would take most of the time of these many small systems; other modules test it."""
    with pytest.MonkeyPatch.context() as patch:
        for module in (groebner, system_core):
            patch.setattr(module, "in_child_process", lambda function, *arguments: function(*arguments))
        yield


def sizes(lengths, smallest=0):
    return [(L, M) for L in lengths for M in range(smallest, L // 2 + 1)]


def standard_module(L, M, q, rho):
    algebra = AffineTemperleyLiebAlgebra(L, -q - 1 / q)
    if L == 2 * M:
        return algebra.standard_module(0, n=rho + 1 / rho)
    return algebra.standard_module(QQ(L) / 2 - M, rho=rho)


def spectrum(space):
    return space.transfer_matrix().charpoly()


def resonant_exponents(L, M):
    return [sign * k for k in range(L - 2 * M + 2, L + 1, 2) for sign in (1, -1)]


def assert_solves_the_zero_remainder_conditions(system, order=None):
    basis = system.groebner_basis(order)
    ring = basis.universe()
    assert list(basis) == saturation(ring, [ring(f) for f in system.zero_remainder_conditions()])


@pytest.mark.parametrize(("L", "M"), sizes(range(1, 9)))
def test_spectrum_of_every_sector(L, M):
    for rho in (F(5), F(1), F(-1).sqrt()):
        assert spectrum(XXZQSystem(L, M, Q, rho)) == spectrum(standard_module(L, M, Q, rho))


@pytest.mark.parametrize(("L", "M"), [(5, 2), (6, 3), pytest.param(8, 4, marks=long)])
def test_spectrum_over_the_rationals(L, M):
    q, rho = QQ(2) / 3, QQ(-5)
    assert spectrum(XXZQSystem(L, M, q, rho)) == spectrum(standard_module(L, M, q, rho))


def test_generic_spectrum():
    system = XXZQSystem(4, 2)
    assert spectrum(system) == spectrum(standard_module(4, 2, *system.base_ring().gens()))


@pytest.mark.parametrize(
    ("L", "M"), sizes(range(2, 7), 1) + [pytest.param(*size, marks=long) for size in sizes(range(7, 11), 1)]
)
def test_solutions_carry_the_simple_quotient_at_every_resonance(L, M):
    for k in resonant_exponents(L, M):
        q, rho = Q**2, Q**k
        system, simple = XXZQSystem(L, M, q, rho), standard_module(L, M, q, rho).simple_module()
        assert system.number_of_solutions() == simple.dimension() == comb(L, M) - comb(L, (L - abs(k)) // 2)
        assert spectrum(system) == spectrum(simple)


@pytest.mark.parametrize(("L", "M", "k", "count"), [(8, 4, 1, 14), (8, 4, 2, 42), (8, 3, 2, 28), (8, 3, -3, 48)])
def test_counts_with_generic_q(L, M, k, count):
    q = polygen(QQ, "q").parent().fraction_field().gen()
    assert XXZQSystem(L, M, q, q**k).number_of_solutions() == count


@pytest.mark.parametrize(("L", "M"), [(2, 1), (5, 2), (6, 1), (6, 2), pytest.param(10, 5, marks=long)])
def test_resonances(L, M):
    system = XXZQSystem(L, M)
    q = system.base_ring().gen(0)
    assert set(system.resonances()) == {q**k for k in resonant_exponents(L, M)}


@pytest.mark.parametrize(("L", "M"), [(3, 1), (4, 2), (5, 2), (6, 3)])
def test_both_presentations_have_one_ideal_at_each_special_twist(L, M):
    for k in [*range(-L, L + 1, 2), 2 * M, 77]:
        assert_solves_the_zero_remainder_conditions(XXZQSystem(L, M, Q**2, Q**k))


@given(st.sampled_from([(4, 2), (5, 2), (6, 2), (6, 3)]), st.sampled_from([11, 13, 17]), st.data())
def test_both_presentations_have_one_ideal_in_small_fields(size, p, data):
    # Here q often has a small order, and coincidences abound.
    q, rho = (GF(p)(data.draw(st.integers(2, p - 2))) for _ in range(2))
    system = XXZQSystem(*size, q, rho)
    assert_solves_the_zero_remainder_conditions(system)
    if is_faithful(*size, q, rho**2):
        assert system.number_of_solutions() == len(system.normal_basis())


@pytest.mark.parametrize("order", ["lex", "deglex", "invlex", TermOrder("wdegrevlex", (3, 1))])
def test_other_orders(order):
    assert_solves_the_zero_remainder_conditions(XXZQSystem(5, 2, 2, 3), order)


@long
def test_leading_terms_of_six_sites_from_the_definition():
    assert_solves_the_zero_remainder_conditions(XXZQSystem(6, 3, q=2))


@pytest.mark.parametrize(("L", "M"), sizes(range(2, 8), 1))
@pytest.mark.parametrize("twist", [1, 3])
def test_xxx_ideal(L, M, twist):
    system = XXXQSystem(L, M, F(twist))
    ideal = system.groebner_basis().universe().ideal(system.zero_remainder_conditions())
    assert set(ideal.groebner_basis()) == set(system.groebner_basis())
    assert system.number_of_solutions() == comb(L, M) - (comb(L, M - 1) if twist == 1 else 0)


def test_xxx_tq_relation():
    system = XXXQSystem(5, 2, twist=2)
    i = system.base_ring().gen()

    def Q_at(u):
        return system.companion_matrix(system.Q()(u))

    u = 3 + i
    assert system.tq_matrix(u) * Q_at(u) == (u + i / 2) ** 5 * Q_at(u - i) + 2 * (u - i / 2) ** 5 * Q_at(u + i)
    assert system.tq_matrix(0) == i**5 * system.transfer_matrix()


def test_rest_of_the_diagram_is_polynomial():
    system = XXZQSystem(6, 2, Q**2, 5)
    kappa, node = system.kappa()[0], system.Q

    def shift(f, sign):
        return f.parent()({k: c * Q ** (sign * k) for k, c in f.dict().items()})

    for s in range(4):
        upper, lower = node(1, s + 1), node(0, s)
        difference = node(1, s) * node(0, s + 1) - kappa * shift(upper, -1) * shift(lower, 1)
        difference += shift(upper, 1) * shift(lower, -1)
        assert all(system.companion_matrix(c) == 0 for c in difference.coefficients())


@pytest.mark.parametrize(("L", "M", "rho"), [(4, 2, 1), (6, 3, 1), (6, 2, -1), (7, 3, 1), (6, 2, 11), (6, 3, 5)])
def test_momentum_sectors_are_the_blocks_of_the_standard_module(L, M, rho):
    rho = F(rho)
    sectors = XXZQSystem(L, M, Q, rho).momentum_sectors()
    module = standard_module(L, M, Q, rho)
    assert sum(sector.number_of_solutions() for sector in sectors) == comb(L, M)
    for sector in sectors:
        assert spectrum(sector) == module.momentum_block(rho * sector.momentum()).charpoly()


@pytest.mark.parametrize(
    "system",
    [
        XXZQSystem(4, 1),
        XXZQSystem(4, 1, 2, 3),
        XXZQSystem(5, 2, GF(23)(2), 3),
        XXXQSystem(4, 2, 2),
        XXXQSystem(6, 3),
    ],
    ids=str,
)
def test_momentum_sectors_share_out_the_solutions(system):
    sectors = system.momentum_sectors()
    assert sum(sector.number_of_solutions() for sector in sectors) == system.number_of_solutions()
    assert len({sector.momentum() for sector in sectors}) == len(sectors)
    assert all(sectors[-1].companion_matrix(f) == 0 for f in sectors[-1].zero_remainder_conditions())


def test_sectors_over_a_number_field_keep_its_embedding():
    system = XXZQSystem(4, 1, 2, CyclotomicField(3).gen() + 2)
    factors = [spectrum(sector).change_ring(QQbar) for sector in system.momentum_sectors()]
    assert prod(factors) == spectrum(system).change_ring(QQbar)


@pytest.mark.parametrize(("L", "M", "order"), [(6, 3, 3), (6, 3, 4), (6, 3, 6), (4, 2, 4)])
def test_solutions_that_are_not_isolated(L, M, order):
    system = XXZQSystem(L, M, CyclotomicField(order).gen(), 2)
    for method in (system.number_of_solutions, system.transfer_matrix, system.bethe_roots):
        with pytest.raises(ValueError, match=r"not isolated.*dimension 1"):
            method()
    assert system.ideal().dimension() == 1


def test_isolated_solutions_at_a_root_of_unity():
    q = CyclotomicField(3).gen()
    assert spectrum(XXZQSystem(5, 2, q, 2)) == spectrum(standard_module(5, 2, q, q.parent()(2)))


def assert_vanishes(balls):
    assert all(z.contains_zero() and z.diameter() < 1e-12 for z in balls)


@pytest.mark.parametrize(
    ("L", "M", "q", "rho"),
    [
        (4, 2, 2, 1),
        (5, 2, QQ(1) / 3, 2),
        pytest.param(6, 3, 3, 1, marks=long),
        (4, 2, 2, CyclotomicField(8).gen()),
    ],
)
def test_roots_give_eigenvectors_and_energies(L, M, q, rho):
    system, chain = XXZQSystem(L, M, q, rho), XXZChain(L, q, rho)
    solutions, energies = system.bethe_roots(150), system.energies(150)
    field = energies[0].parent()
    hamiltonian = chain.hamiltonian()
    states = [k for k in range(2**L) if k.bit_count() == M]
    exact = hamiltonian[states, states].dense_matrix().charpoly().change_ring(field)
    assert_vanishes(prod(polygen(field) - energy for energy in energies) - exact)
    for roots, energy in zip(solutions, energies, strict=True):
        assert all(root.accuracy() >= 150 for root in roots)
        state = chain.bethe_vector(roots)
        assert_vanishes(hamiltonian.dense_matrix().change_ring(field) * state - energy * state)
        is_singular = any((root - q).contains_zero() for root in roots)
        assert all(entry.contains_zero() for entry in state) == is_singular


def test_xxx_energies():
    energies = XXXQSystem(5, 2, twist=4).energies(100)
    states = [k for k in range(32) if k.bit_count() == 2]
    exact = XXZChain(5, 1, QQ(1) / 2).hamiltonian()[states, states].dense_matrix().charpoly()
    assert_vanishes(prod(polygen(energies[0].parent()) - energy for energy in energies) - exact)


def test_roots_at_a_resonance_of_either_sign():
    above, below = (XXZQSystem(4, 2, 2, rho).bethe_roots(80) for rho in (4, QQ(1) / 4))
    assert len(above) == len(below) == 5
    for roots in above:
        assert any(all(any((x * y - 1).contains_zero() for y in other) for x in roots) for other in below)
