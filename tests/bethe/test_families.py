"""Exact families, against the reference, the standard modules and their invariant forms."""

import json
from itertools import count
from math import comb
from pathlib import Path

import pytest
from sage.all import GF, QQ, CyclotomicField, I, QuadraticField, dumps, loads, polygen, prod

from sage_looppotts import AffineTemperleyLiebAlgebra, XXXQSystem, XXZQSystem
from sage_looppotts.bethe import system_core
from sage_looppotts.ideals import groebner

long = pytest.mark.long
REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "families.json").read_text())["values"]
# It has the roots of unity of all the orders below, and their square roots.
F = GF(1002241)


@pytest.fixture(autouse=True, scope="module")
def no_child_processes():
    """Forking would take most of the time of these many small systems; other modules test it."""
    with pytest.MonkeyPatch.context() as patch:
        for module in (groebner, system_core):
            patch.setattr(module, "in_child_process", lambda function, *arguments: function(*arguments))
        yield


def numbers(family):
    shape = family.regular_roots(), family.roots_at_zero(), family.roots_at_infinity(), family.strings()
    return [*shape, family.multiplicity(), family.number_of_solutions()]


def standard_module(L, M, q, rho):
    algebra = AffineTemperleyLiebAlgebra(L, -q - 1 / q)
    if L == 2 * M:
        return algebra.standard_module(0, n=rho + 1 / rho)
    return algebra.standard_module(QQ(L) / 2 - M, rho=rho)


def spectrum(system):
    return prod(family.transfer_matrix().charpoly() ** family.multiplicity() for family in system.families())


def at_roots_of_unity(lengths, orders):
    """Yield every sector with every resonant twist, up to the sign of rho and its inverse."""
    for L in lengths:
        for order in orders:
            root = F.zeta(2 * order)
            yield from ((L, M, root**2, root**k) for M in range(1, L // 2 + 1) for k in range(order // 2 + 1))


@pytest.mark.parametrize("entry", REFERENCE, ids=lambda e: "{L}-{M}-{order}-{twist}".format(**e))
def test_reference(entry):
    root = CyclotomicField(2 * entry["order"]).gen()
    system = XXZQSystem(entry["L"], entry["M"], root**2, root ** entry["twist"])
    assert sorted(map(numbers, system.families())) == sorted(entry["families"])


@pytest.mark.parametrize(
    ("lengths", "orders"),
    [((3, 4, 5), (3, 4, 6, 8)), ((6,), (3, 4, 5)), pytest.param(range(3, 11), (3, 4, 5, 6, 8, 10, 12), marks=long)],
    ids=str,
)
def test_families_make_up_the_standard_module(lengths, orders):
    for L, M, q, rho in at_roots_of_unity(lengths, orders):
        assert spectrum(XXZQSystem(L, M, q, rho)) == standard_module(L, M, q, rho).transfer_matrix().charpoly()


@pytest.mark.parametrize(
    ("L", "M", "q", "rho"),
    [
        (6, 3, CyclotomicField(3).gen(), CyclotomicField(3).gen()),
        (6, 3, I, 3),
        (4, 2, I, None),
        (5, 2, polygen(QQ, "q") ** 2, polygen(QQ, "q") ** -3),
        (6, 3, QQ(2), QQ(2)),
        (6, 2, QQ(-1), QQ(1)),
        (5, 2, QQ(-1), I),
        (5, 2, QQ(-1), QQ(2)),
        (5, 2, QQ(1), QQ(-1)),
        (3, 0, I, 1),
        (4, 2, 2 + QuadraticField(3).gen(), -2 - QuadraticField(3).gen()),
        (4, 2, 2 + QuadraticField(3).gen(), 2 - QuadraticField(3).gen()),
    ],
    ids=str,
)
def test_the_same_in_characteristic_zero(L, M, q, rho):
    system = XXZQSystem(L, M, q, rho)
    assert spectrum(system) == standard_module(L, M, system._q, system._rho).transfer_matrix().charpoly()
    # Sage does not count over rational functions on a number field.
    for family in system.families() if rho is not None else ():
        assert family.ideal().vector_space_dimension() == family.number_of_solutions()


@pytest.mark.parametrize("p", [23, 29, pytest.param(47, marks=long)])
def test_special_values_of_q_abound_in_a_small_field(p):
    for q in (GF(p)(k) for k in range(2, p // 2) if (GF(p)(k) ** 2).multiplicative_order() > 6):
        for L, M, rho in [(4, 2, q), (6, 3, q), (6, 2, q**-2)]:
            assert spectrum(XXZQSystem(L, M, q, rho)) == standard_module(L, M, q, rho).transfer_matrix().charpoly()


def rank_by_the_conjecture(system):
    total = 0
    for family in system.families():
        if not family.roots_at_zero() and not family.roots_at_infinity():
            s = family.strings()
            k = next(k for k in count(s) if comb(k, s) == family.multiplicity())
            total += family.number_of_solutions() * (max(comb(k, s) - comb(k, s - 1), 0) if s else 1)
    return total


@pytest.mark.parametrize(
    ("lengths", "orders"),
    [(range(3, 8), (3, 4, 6, 8)), pytest.param(range(3, 11), (3, 4, 5, 6, 8, 10, 12), marks=long)],
    ids=str,
)
def test_the_rank_of_the_invariant_form(lengths, orders):
    for L, M, q, rho in at_roots_of_unity(lengths, orders):
        form = standard_module(L, M, q, rho).bilinear_form_matrix()
        assert rank_by_the_conjecture(XXZQSystem(L, M, q, rho)) == form.rank()


def test_at_a_special_q_the_solutions_are_fewer_than_the_simple_quotient():
    q = 2 + QuadraticField(3).gen()
    system = XXZQSystem(4, 2, q, -q)
    assert (system.number_of_solutions(), standard_module(4, 2, q, -q).simple_module().dimension()) == (1, 2)
    assert list(map(numbers, system.families())) == [[2, 0, 0, 0, 1, 1], [1, 1, 0, 0, 1, 3], [1, 1, 0, 0, 2, 1]]


def test_the_regular_family_is_the_released_ideal():
    for system in (XXZQSystem(4, 2, 2, 3), XXZQSystem(6, 3, 2, QQ(1) / 2), XXXQSystem(6, 3), XXZQSystem(4, 1)):
        regular = system.families()[0]
        assert regular.ideal().gens() == system.groebner_basis()
        assert regular.transfer_matrix() == system.transfer_matrix()


def test_strings_that_belong_to_no_state_are_left_out():
    (family,) = XXZQSystem(4, 2, I, 3).families()
    assert numbers(family) == [2, 0, 0, 0, 1, 6]
    assert all(f in family.ideal() for f in XXZQSystem(4, 2, I, 3).zero_remainder_conditions())


def test_momentum_sectors_are_the_blocks():
    L, M, q, rho = 6, 2, F.zeta(3), F.zeta(3)
    for k in range(L):
        momentum = F.zeta(L) ** k * (rho ** (-2 * M)).nth_root(L)
        block = standard_module(L, M, q, rho).momentum_block(rho * momentum)
        assert spectrum(XXZQSystem(L, M, q, rho, momentum)) == block.charpoly()


def test_pickles():
    for family in XXZQSystem(5, 2, Delta=0, rho=CyclotomicField(8).gen()).families():
        copy = loads(dumps(family))
        assert copy == family and hash(copy) == hash(family) and copy.transfer_matrix() == family.transfer_matrix()


def test_limits():
    with pytest.raises(ValueError, match="limit for counting"):
        XXZQSystem(100, 50, Delta=0, rho=1).families()
    with pytest.raises(ValueError, match="characteristic"):
        XXZQSystem(6, 3, GF(5)(1), 1).families()
    (family,) = XXZQSystem(40, 20, Delta=0.3, rho=1).families()
    assert family.number_of_solutions() == comb(40, 20)
    with pytest.raises(ValueError, match="limit for the ideal of a family"):
        family.ideal()
