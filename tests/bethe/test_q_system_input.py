"""The parameters that Q-systems take and refuse, their pickles, and interrupts."""

import os
from fractions import Fraction

import pytest
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from sage.all import (
    CC,
    GF,
    QQ,
    RBF,
    SR,
    ZZ,
    CyclotomicField,
    FunctionField,
    I,
    LaurentPolynomialRing,
    PolynomialRing,
    Qp,
    QQbar,
    QuadraticField,
    Zmod,
    dumps,
    loads,
    polygen,
    sqrt,
)

from sage_looppotts import XXXQSystem, XXZQSystem
from sage_looppotts.bethe import CoordinateRing, XXZChain


@pytest.mark.parametrize(
    ("q", "rho"),
    [
        (Fraction(1, 2), 3),
        (polygen(ZZ, "z"), None),
        (None, polygen(QQ, "q") ** 3),
        (None, I),
        (1 + I, polygen(QQ, "rho")),
        (None, GF(7)(3)),
        (sqrt(2), I),
        (None, sqrt(2)),
        (polygen(QQ, "q"), sqrt(2)),
        (polygen(QQbar, "a") + QQbar(2).sqrt(), 2),
        (polygen(QQ, "q"), polygen(ZZ, "rho")),
        (0.75, CC(1, 0.5)),
        (QuadraticField(2).gen(), QuadraticField(3).gen()),
        (QuadraticField(2, "r").extension(polygen(QQ) ** 2 - 3, "s").gen(), 2),
        (Zmod(101)(2), QQ(1) / 3),
        (GF(49, "g").gen(), 3),
        (GF(2**61 - 1)(3), 7),
        (FunctionField(QQ, "y").gen(), 2),
        (LaurentPolynomialRing(ZZ, "q").gen() ** -1, 1),
    ],
    ids=str,
)
def test_exact_fields(q, rho):
    system = XXZQSystem(4, 2, q, rho)
    q, rho = system.__reduce__()[1][2:4]
    # Only a row with all vertices alike leaves a spin configuration as it is.
    assert system.transfer_matrix().trace() == 6 * (rho + 1 / rho)
    assert system.Q().degree() == 2
    assert loads(dumps(system)) == system


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: XXZQSystem(4, 3), ValueError, "M must lie between 0 and L/2"),
        (lambda: XXZQSystem(4, -1), ValueError, "M must lie between"),
        (lambda: XXXQSystem(0, 0), ValueError, "L must be at least 1"),
        (lambda: XXZQSystem(4.0, 1), TypeError, "L must be an integer"),
        (lambda: XXZQSystem(10**9, 1), ValueError, "L must be at most"),
        (lambda: XXZQSystem(4, 2, q=0), ValueError, "q must be invertible"),
        (lambda: XXZQSystem(4, 2, q=GF(7)(2), rho=7), ValueError, "rho must be invertible"),
        (lambda: XXXQSystem(4, 2, twist=0), ValueError, "twist must be invertible"),
        (lambda: XXZQSystem(4, 2, q=RBF(1) / 3), TypeError, "q must be exact.*fraction"),
        (lambda: XXZQSystem(4, 2, q=2, rho=Qp(5)(2)), TypeError, "rho must be exact"),
        (lambda: XXZQSystem(4, 2, q=float("nan")), ValueError, "q must be finite"),
        (lambda: XXZQSystem(4, 2, q=SR.var("q")), TypeError, "polygen"),
        (lambda: XXZQSystem(4, 2, q=SR.pi()), TypeError, "exact field"),
        (lambda: XXZQSystem(4, 2, q="2"), TypeError, "q must be a number"),
        (lambda: XXZQSystem(4, 2, q=Zmod(8)(3)), TypeError, "exact field"),
        (lambda: XXZQSystem(4, 2, GF(5)(2), GF(7)(2)), TypeError, "one field"),
        (lambda: XXZQSystem(4, 2, None, GF(2**61 - 1)(2)), ValueError, "characteristic"),
        (lambda: XXZQSystem(4, 2, 2, 3, momentum=2), ValueError, "momentum"),
        (lambda: XXXQSystem(4, 2, GF(3)(1)), ValueError, "characteristic"),
        (lambda: XXZQSystem(40, 20, 2, 3).number_of_solutions(), ValueError, "limit"),
        (lambda: XXZQSystem(40, 20).ideal(), ValueError, "limit"),
        (lambda: XXZQSystem(40, 20).resonances(), ValueError, "limit"),
        (lambda: XXZQSystem(12, 6).transfer_matrix(), ValueError, "limit"),
        (lambda: XXZQSystem(12, 6, I, 3).number_of_solutions(), ValueError, "limit"),
        (lambda: XXXQSystem(40, 20).bethe_roots(), ValueError, "limit"),
        (lambda: XXZQSystem(4, 2).bethe_roots(), ValueError, "complex numbers"),
        (lambda: XXXQSystem(4, 2).bethe_roots(0), ValueError, "prec"),
        (lambda: XXXQSystem(4, 2).groebner_basis("neglex"), ValueError, "global order"),
        (lambda: XXXQSystem(4, 2).groebner_basis("nonsense"), ValueError, "global order"),
        (lambda: XXXQSystem(4, 2).companion_matrix("c0"), TypeError, "f must be"),
        (lambda: XXXQSystem(4, 2).companion_matrix(0.5), TypeError, "f must be"),
        (lambda: XXXQSystem(4, 2).companion_matrix(polygen(QQ, "z")), TypeError, "f must be"),
        (lambda: XXXQSystem(4, 2).Q(3, 0), ValueError, "diagram"),
        (lambda: XXZQSystem(4, 2, I, 3).resonances(), ValueError, "root of unity"),
        (lambda: XXZQSystem(4, 2, 2, 3).special_twists(), ValueError, "rho=None"),
        (lambda: XXZQSystem(3, 1, 2, polygen(QQ) + 1).momentum_sectors(), ValueError, "cannot adjoin"),
        (lambda: XXZChain(30), ValueError, "L must be at most"),
        (lambda: XXZChain(2).bethe_vector(3), TypeError, "roots must be a list"),
        (lambda: CoordinateRing(ZZ.ideal(2)), TypeError, "multivariate"),
        (lambda: CoordinateRing(PolynomialRing(CC, "x, y").ideal(1)), TypeError, "exact field"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_no_magnons():
    system = XXZQSystem(3, 0, 2, 3)
    assert (system.normal_basis(), list(system.groebner_basis()), system.ideal().is_zero()) == ([1], [], True)
    assert system.companion_matrix(5) == 5
    assert system.bethe_roots() == [[]]
    assert [sector.momentum() for sector in system.momentum_sectors()] == [1]


def test_no_magnons_without_anisotropy():
    assert XXZQSystem(4, 0, 1, 3).bethe_roots() == [[]]


def test_a_momentum_that_does_not_occur():
    system = XXXQSystem(4, 2, momentum=I)
    assert (system.number_of_solutions(), list(system.groebner_basis())) == (0, [1])
    assert (system.transfer_matrix().nrows(), system.bethe_roots(), system.momentum_sectors()) == (0, [], [])


def test_a_sector_survives_pickling():
    sector = XXZQSystem(4, 2, 2, CyclotomicField(3).gen()).momentum_sectors()[0]
    copy = loads(dumps(sector))
    assert copy == sector
    assert copy.transfer_matrix() == sector.transfer_matrix()


def children():
    with open(f"/proc/self/task/{os.getpid()}/children") as listing:
        return set(listing.read().split())


@pytest.mark.skipif(not os.path.exists("/proc/thread-self/children"), reason="needs Linux")
def test_an_interrupt_stops_singular():
    q = polygen(QQ, "q")
    system = XXZQSystem(10, 5, q, q)
    system.number_of_solutions()
    before = children()
    try:
        with pytest.raises(AlarmInterrupt):
            alarm(1.5)
            system.transfer_matrix()
    finally:
        cancel_alarm()
    assert children() <= before
    assert XXZQSystem(4, 2, q, q).ideal().vector_space_dimension() == 2
