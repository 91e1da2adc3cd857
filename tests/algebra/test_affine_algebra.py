"""The algebra: its relations, its trace, and the maps into and out of it."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import (
    CDF,
    GF,
    QQ,
    RDF,
    RR,
    SR,
    ZZ,
    RealField,
    TemperleyLiebAlgebra,
    Zmod,
    binomial,
    dumps,
    loads,
    polygen,
    prod,
    seed,
)
from sage.all import TestSuite as SageTestSuite

from sage_looppotts import AffineTemperleyLiebAlgebra, LoopModel

m = polygen(ZZ, "m")
widths = st.integers(1, 7)
seeds = st.integers(0, 10**6)
REFERENCES = json.loads((Path(__file__).parents[1] / "data" / "polynomials.json").read_text())
LOOP_REFERENCES = [row for row in REFERENCES if row["model"] == "loop" and row["L"] * row["N"] <= 25]


def random_elements(A, count, value):
    with seed(value):
        diagrams = A.basis().keys()
        return [A.sum(c * A(diagrams.random_element()) for c in (1, -2, 3)) for _ in range(count)]


@pytest.mark.parametrize("L", [1, 2, 3, 4])
@pytest.mark.parametrize("weight", [None, 0, GF(5)(2), Zmod(6)(2)])
def test_category_axioms(L, weight):
    A = AffineTemperleyLiebAlgebra(L, weight)
    for parent in (A, A.basis().keys(), A.finite_quotient(3), A.finite_quotient().basis().keys()):
        SageTestSuite(parent).run(raise_on_failure=True, max_runs=30)


@given(st.integers(3, 12), st.integers(-20, 20), st.integers(-20, 20))
def test_defining_relations(L, j, k):
    A = AffineTemperleyLiebAlgebra(L)
    e, U = A.e, A.U()
    assert e(j) ** 2 == m * e(j)
    assert e(j) * e(j + 1) * e(j) == e(j) == e(j) * e(j - 1) * e(j)
    assert (e(j) * e(k) == e(k) * e(j)) == ((j - k) % L not in (1, L - 1))
    assert U * e(j) * U**-1 == e(j + 1)
    assert U**2 * e(L - 1) == prod(e(i) for i in range(1, L))


def test_two_sites_keep_noncontractible_loops():
    A = AffineTemperleyLiebAlgebra(2)
    assert A.e(1) * A.e(2) * A.e(1) == A.diagram("()", "()", loops=2)


@given(widths, seeds)
def test_algebra_laws(L, value):
    A = AffineTemperleyLiebAlgebra(L)
    x, y, z = random_elements(A, 3, value)
    turn = A.U() ** L
    assert (x * y) * z == x * (y * z)
    assert turn * x == x * turn and turn != 1
    assert (x * y).anti_involution() == y.anti_involution() * x.anti_involution()
    assert x.anti_involution().anti_involution() == x
    assert (x * y).markov_trace(n=polygen(ZZ, "n")) == (y * x).markov_trace(n=polygen(ZZ, "n"))


@given(st.integers(1, 5), st.lists(st.integers(-5, 5), min_size=4, max_size=4))
def test_transfer_operators_commute(L, weights):
    A = AffineTemperleyLiebAlgebra(L)
    s, t = A.transfer_operator(*weights[:2]), A.transfer_operator(*weights[2:])
    assert s * t == t * s


def test_yang_baxter_equation():
    x, y = QQ["x", "y"].fraction_field().gens()
    A = AffineTemperleyLiebAlgebra(3, x.parent()(5) / 2)

    def R(i, w):
        return A.r_matrix(i, 2 / w - w / 2, w - 1 / w)

    assert R(3, x) * R(1, x * y) * R(3, y) == R(1, y) * R(3, x * y) * R(1, x)


@pytest.mark.parametrize("row", LOOP_REFERENCES, ids=lambda row: f"{row['L']}x{row['N']}")
def test_markov_trace_is_the_partition_function(row):
    L, N = sorted((row["L"], row["N"]))
    t = AffineTemperleyLiebAlgebra(L).transfer_operator()
    assert (t**N).markov_trace().list() == row["coefficients"]


@pytest.mark.parametrize(("L", "orientations"), [(1, 4), (2, 18), (3, 148), (4, 2970)])
def test_markov_trace_counts_eulerian_orientations(L, orientations):
    # OEIS A054759
    assert (AffineTemperleyLiebAlgebra(L, -1).transfer_operator() ** L).markov_trace(n=2) == orientations


@pytest.mark.parametrize(("L", "N"), [(1, 3), (2, 5), (3, 4), (4, 4), (5, 3), (6, 2)])
def test_markov_trace_agrees_with_the_sum_over_sectors(L, N):
    t = AffineTemperleyLiebAlgebra(L).transfer_operator()
    assert (t**N).markov_trace(n=polygen(ZZ, "n")) == LoopModel(L, "n").partition_function(N)


def test_markov_traces_of_the_diagrams_in_figure_1():
    e = AffineTemperleyLiebAlgebra(4).e
    assert [x.markov_trace() for x in (e(4), e(2) * e(4), e(4) * e(3) * e(1))] == [m**3, m**2, m]


@pytest.mark.parametrize("L", [1, 2, 3, 4])
def test_ordinary_algebra_embeds(L):
    A, T = AffineTemperleyLiebAlgebra(L), TemperleyLiebAlgebra(L, m)
    assert len({A(x) for x in T.basis()}) == T.dimension()
    assert all(A(x * y) == A(x) * y for x in T.basis() for y in T.basis())
    assert not A.has_coerce_map_from(TemperleyLiebAlgebra(L, m + 1))
    assert not A.has_coerce_map_from(TemperleyLiebAlgebra(L + 1, m))


@given(widths, seeds)
def test_finite_quotient_is_a_quotient(L, value):
    A = AffineTemperleyLiebAlgebra(L)
    F = A.finite_quotient(polygen(ZZ, "n"))
    x, y = random_elements(A, 2, value)
    assert F(x * y) == F(x) * F(y)
    assert F(x).anti_involution() == F(x.anti_involution())
    assert F(x).markov_trace() == x.markov_trace(polygen(ZZ, "n"))
    assert F.U() ** L == 1
    assert F.dimension() == sum(max(d, 1) * binomial(L, (L - d) // 2) ** 2 for d in range(L % 2, L + 1, 2))


def test_equal_weights_in_different_rings_give_different_algebras():
    assert AffineTemperleyLiebAlgebra(3, 1) is AffineTemperleyLiebAlgebra(ZZ(3), m=ZZ(1))
    for ring in (QQ, GF(5), RDF, SR):
        assert AffineTemperleyLiebAlgebra(3, ring(1)).base_ring() is ring


def test_python_numbers():
    A = AffineTemperleyLiebAlgebra(3, Fraction(1, 2))
    assert A.e(1) ** 2 == Fraction(1, 2) * A.e(1) == A.e(1) * Fraction(1, 2)
    assert A.transfer_operator(Fraction(1, 2), 0) == A.U() / 8
    assert (Fraction(1, 2) + A.e(1)) * 2 == 1 + 2 * A.e(1)
    B = AffineTemperleyLiebAlgebra(3, 0.5)
    assert B.e(1) ** 2 == 0.5 * B.e(1) == B.r_matrix(1, 0, 0.5)


def test_division_by_a_shift():
    A = AffineTemperleyLiebAlgebra(3)
    assert A.U() * A.e(1) / -A.U() == -A.e(2)


def test_pickles():
    A = AffineTemperleyLiebAlgebra(4)
    x = A.transfer_operator() ** 2
    assert loads(dumps(x)) == x and pickle.loads(pickle.dumps(x)).parent() is A


def test_energy_density():
    # At m = 1 the Razumov-Stroganov vector has sum e_j = L; m = 0 is free fermions; m = 2 is Hulthen's.
    for field in (RDF, CDF, RR, RealField(200)):
        for weight, density in ((1, 1), (0, 2 / field.pi()), (2, 2 * field(2).log())):
            error = AffineTemperleyLiebAlgebra(4, field(weight)).energy_density() - density
            assert abs(error) < field(2).real() ** (3 - field.precision())


@pytest.mark.parametrize("weight", [-1.0, 0.5, 1.9])
def test_ground_state_energy_has_no_extensive_part(weight):
    A = AffineTemperleyLiebAlgebra(10, weight)
    energies = A.standard_module(0, n=2).momentum_block(1, A.hamiltonian()).eigenvalues()
    # With n = 2, the effective central charge is 1, and E = -pi / (6 L).
    assert min(energy.real() for energy in energies) == pytest.approx(-float(RDF.pi()) / 60, rel=0.1)


A4 = AffineTemperleyLiebAlgebra(4)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: AffineTemperleyLiebAlgebra(0), ValueError, "L must be at least 1"),
        (lambda: AffineTemperleyLiebAlgebra(10**12), ValueError, "L must be at most"),
        (lambda: AffineTemperleyLiebAlgebra(2.5), TypeError, "L must be an integer"),
        (lambda: AffineTemperleyLiebAlgebra(2, "m"), TypeError, "m must be a number"),
        (lambda: AffineTemperleyLiebAlgebra(2, float("inf")), ValueError, "m must be finite"),
        (lambda: AffineTemperleyLiebAlgebra(1).e(1), ValueError, "at least 2"),
        (lambda: AffineTemperleyLiebAlgebra(64).transfer_operator(), ValueError, "2\\^L terms"),
        (lambda: AffineTemperleyLiebAlgebra(4, 3.0).hamiltonian(), ValueError, "-2 < m <= 2"),
        (lambda: A4.hamiltonian(), TypeError, "floating-point"),
        (lambda: A4.e("1"), TypeError, "i must be an integer"),
        (lambda: A4.e(1) ** -1, ValueError, "only a power of U"),
        (lambda: A4.transfer_operator(polygen(ZZ, "x")), TypeError, "a must lie in"),
        (lambda: A4.diagram("()||", "()()"), ValueError, "2 through-lines"),
        (lambda: A4.diagram("()|", "()|"), ValueError, "length 4"),
        (lambda: A4.diagram("()||", "()||", loops=1), ValueError, "loops must be 0"),
        (lambda: A4.diagram("()()", "()()", winding=1), ValueError, "winding must be 0"),
        (lambda: A4.finite_quotient(2).one().markov_trace(3), ValueError, "n must be 2"),
        (lambda: A4.e(1) * AffineTemperleyLiebAlgebra(6).e(1), TypeError, "4 sites.*6 sites"),
        (lambda: A4.e(1) + AffineTemperleyLiebAlgebra(4, 2).e(1), TypeError, "m = m.*m = 2"),
        (lambda: A4(AffineTemperleyLiebAlgebra(4, 2).e(1)), TypeError, "does not map into"),
        (lambda: A4(A4.finite_quotient().U()), TypeError, "does not map into"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
