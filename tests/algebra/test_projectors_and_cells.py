"""Jones-Wenzl projectors, the plain Hamiltonian and Jordan cells."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import (
    AA,
    GF,
    QQ,
    RBF,
    RR,
    ZZ,
    CyclotomicField,
    NumberField,
    QQbar,
    QuadraticField,
    Zmod,
    chebyshev_U,
    cos,
    pi,
    polygen,
    prod,
    seed,
    sqrt,
)

from sage_looppotts import AffineTemperleyLiebAlgebra as ATL


def is_projector(P, k):
    A = P.parent()
    return P[A.one()] == 1 and P * P == P and all(A.e(i) * P == 0 == P * A.e(i) for i in range(1, k))


def test_projectors_follow_wenzls_recursion():
    A = ATL(5, QQ["m"].fraction_field().gen())
    m, P = A.loop_weight(), A.one()
    assert A.jones_wenzl(0) == A.jones_wenzl(1) == 1
    for k in range(1, 5):
        P -= chebyshev_U(k - 1, m / 2) / chebyshev_U(k, m / 2) * P * A.e(k) * P
        assert A.jones_wenzl(k + 1) == P == ATL(5).jones_wenzl(k + 1)
    assert A.finite_quotient().jones_wenzl(3) == A.finite_quotient()(A.jones_wenzl(3))


@pytest.mark.parametrize(
    ("m", "first", "sizes"),
    [
        (ZZ(0), 2, [3, 5]),
        (QQ(1), 3, [2, 5]),
        (ZZ(-1), 3, [2, 5]),
        (QuadraticField(2).gen(), 4, [2, 3]),
        (sqrt(2), 4, [2, 3]),
        (RR(0), 2, [3, 5]),
        (GF(2)(0), 2, [3]),
        (GF(3)(2), 3, [2, 5]),
        (GF(5)(2), 5, [2, 3, 4]),
    ],
    ids=str,
)
def test_projectors_where_a_quantum_number_vanishes(m, first, sizes):
    A = ATL(5, m)
    for k in range(2, 6):
        if k in sizes:
            assert is_projector(A.jones_wenzl(k), k)
        else:
            with pytest.raises(ValueError, match=rf"quantum number \[{first}\]"):
                A.jones_wenzl(k)


def test_rings_of_projectors():
    assert ATL(3, 0).jones_wenzl(3).base_ring() is ZZ and ATL(3, 2).jones_wenzl(3).base_ring() is QQ
    assert is_projector(ATL(3, Zmod(35)(2)).jones_wenzl(3), 3)
    exact = ATL(3, RR(0.1).exact_rational()).jones_wenzl(3).coefficients()
    assert ATL(3, RR(0.1)).jones_wenzl(3).coefficients() == list(map(RR, exact))
    assert ATL(2, RBF(3)).jones_wenzl(2).coefficients()[0].contains_exact(QQ(-1) / 3)
    for A, k, message in [(ATL(6, 2 * cos(pi / 5)), 5, r"\[5\]"), (ATL(3), 4, "at most L"), (ATL(3), -1, "at least 0")]:
        with pytest.raises(ValueError, match=message):
            A.jones_wenzl(k)


@pytest.mark.parametrize("m", [None, 0, GF(2)(1), Zmod(6)(2), 3.0, sqrt(2)], ids=str)
def test_plain_hamiltonian(m):
    A = ATL(4, m)
    assert A.hamiltonian(normalized=False) == -sum(A.e(i) for i in range(1, 5)) and A.hamiltonian(False).parent() is A


def cells_by_ranks(matrix):
    cells = {}
    for f, multiplicity in matrix.charpoly().factor():
        ranks = [(f(matrix) ** k).rank() for k in range(multiplicity + 2)]
        counts = {k: (ranks[k - 1] - 2 * ranks[k] + ranks[k + 1]) // f.degree() for k in range(multiplicity, 0, -1)}
        cells[f] = [k for k, count in counts.items() for _ in range(count)]
    return cells


@given(st.integers(1, 6), st.sampled_from([GF(2), GF(3), GF(4), GF(7), QQ]), st.integers(0, 10**6))
def test_cells_are_those_of_the_ranks_of_powers(L, field, value):
    with seed(value):
        A = ATL(L, field(ZZ.random_element(3)))
        W = A.standard_module(QQ(L % 2) / 2, rho=field.random_element() or 1)
        elements = [A.U(), A.transfer_operator(), A.random_element(3), A.hamiltonian(False) if L > 1 else A.zero()]
    for V in (W, W.radical()):
        for x in elements:
            assert V.jordan_cells(x) == cells_by_ranks(V.representation_matrix(x))


@pytest.mark.parametrize("field", [CyclotomicField(4), QuadraticField(-1), QQbar, GF(13), GF(9)], ids=str)
def test_at_m_zero_the_loop_hamiltonian_has_cells_and_the_hermitian_spin_chain_none(field):
    A = ATL(4, field(0))
    S, H = A.spin_module(2, field(-1).sqrt()), A.hamiltonian(False)
    for V, largest in ((S, 1), (S.from_standard_module().domain(), 2)):
        cells = V.jordan_cells(H)
        assert cells == cells_by_ranks(V.representation_matrix(H)) and max(map(max, cells.values())) == largest


@pytest.mark.parametrize("degree", [2, 3])
def test_cells_over_number_fields(degree):
    field = NumberField(polygen(QQ) ** degree - 2, "a")
    for K in (field, field.extension(polygen(field) ** 2 + 1, "i"))[: 4 - degree]:
        A = ATL(4, K(field.gen()))
        for W in (A.standard_module(0), A.standard_module(0, n=0), A.standard_module(1, rho=K.gen())):
            for x in (A.hamiltonian(False), A.transfer_operator(), A.e(1) * A.e(2) + K.gen()):
                assert W.jordan_cells(x) == cells_by_ranks(W.representation_matrix(x))


def test_cells_over_a_field_that_has_an_x():
    for m in (polygen(QQ), polygen(GF(3)), QuadraticField(2, "x").gen(), ZZ["x, y"].gen()):
        A = ATL(4, m)
        W = A.standard_module(0)
        cells = W.jordan_cells(A.e(1))
        y = next(iter(cells)).parent().gen()
        assert str(y) == "x0" and cells == {y: [1] * 4, y - y.parent()([m]): [1] * 2}
        assert [F.label() for F in W.composition_factors()][:2] == [(0, m), (1, -1)]


def test_cells_over_other_fields():
    x = polygen(QQ)
    for m in (ZZ(0), QuadraticField(2)(0), AA(0), QQbar(0), 0 * pi, QQ["t"](0), None, sqrt(2), AA(3).sqrt()):
        A = ATL(4, m)
        W, H = A.standard_module(0), A.hamiltonian(False)
        cells, matrix = W.jordan_cells(H), W.socle_series()[-1].representation_matrix(H)
        assert prod(f ** sum(sizes) for f, sizes in cells.items()) == matrix.charpoly()
        assert all(f.is_monic() and f.parent().base_ring() is matrix.base_ring() for f in cells)
    W = ATL(4, QQ(0)).standard_module(0)
    assert W.jordan_cells(3) == {x - 3: [1] * 6} and W.jordan_cells(W.acting_algebra().e(1) / 2) == {x: [2, 2, 1, 1]}
    assert len(W.jordan_cells(CyclotomicField(4).gen() * W.acting_algebra().U())) == 4
