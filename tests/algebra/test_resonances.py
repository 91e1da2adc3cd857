"""The invariant form, radicals, embeddings and quotients."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import (
    GF,
    QQ,
    SR,
    ZZ,
    CyclotomicField,
    QuadraticField,
    Zmod,
    binomial,
    dumps,
    loads,
    polygen,
    prod,
    seed,
)
from sage.all import TestSuite as SageTestSuite

from sage_looppotts import AffineTemperleyLiebAlgebra

m = polygen(ZZ, "m")
A4 = AffineTemperleyLiebAlgebra(4)
SHAPES = [(L, d) for L in range(1, 9) for d in range(L % 2, L + 1, 2)]
RESONANCES = [(L, d, above) for L, d in SHAPES for above in range(d + 2, L + 1, 2)]


def resonance(L, d, above, s):
    """Return the modules with ``above`` and ``d`` through-lines that resonate at q = s^2."""
    A = AffineTemperleyLiebAlgebra(L, -(s**2) - s**-2)
    return A.standard_module(QQ(above) / 2, rho=s**d), A.standard_module(QQ(d) / 2, rho=s**above)


def intertwines(f):
    A, source, target = f.domain().acting_algebra(), f.domain(), f.codomain()
    return all(
        f.matrix() * source.representation_matrix(x) == target.representation_matrix(x) * f.matrix()
        for x in (A.U(), A.e(1))
    )


@given(st.sampled_from(SHAPES), st.integers(0, 10**6))
def test_form_is_invariant(shape, value):
    L, d = shape
    A = AffineTemperleyLiebAlgebra(L, 5)
    W = A.standard_module(QQ(d) / 2, rho=3)
    dual = W.dual_module()
    with seed(value):
        x = A(A.basis().keys().random_element()) + A.U()
        v, w = dual.random_element(), W.random_element()
    assert W.bilinear_form(v, x * w) == W.bilinear_form(x.anti_involution() * v, w)
    assert W.bilinear_form(v, w) == v.to_vector() * W.bilinear_form_matrix() * w.to_vector()
    assert W.bilinear_form_matrix().transpose() == dual.bilinear_form_matrix()


def test_gram_determinant():
    x, n = ZZ["m", "n"].gens()
    determinant = A4.standard_module(0, n=n).bilinear_form_matrix().det()
    assert determinant**2 == ((x**2 - n**2) ** 4 * ((x**2 - 2) ** 2 - n**2)) ** 2


@pytest.mark.parametrize(("L", "d", "above"), RESONANCES)
@pytest.mark.parametrize("s", [QQ(2), QQ(-1) / 2], ids=str)
def test_resonance(L, d, above, s):
    V, W = resonance(L, d, above, s)
    f, quotient = W.embedding(V), W.resonant_quotient(V)
    dimension = binomial(L, (L + d) // 2) - binomial(L, (L + above) // 2)
    assert quotient.dimension() == W.simple_module().dimension() == dimension
    assert intertwines(f) and intertwines(quotient.retract)
    assert f.matrix().rank() == V.dimension()
    assert f.matrix().column_space() == W.radical().lift.matrix().column_space()
    assert quotient.retract.matrix() * f.matrix() == 0


@pytest.mark.parametrize(
    ("L", "d", "above"),
    [pytest.param(*row, marks=[pytest.mark.long] * (row[0] > 5)) for row in RESONANCES if 4 <= row[0] <= 7],
)
@pytest.mark.parametrize(
    "s",
    [QQ["s"].fraction_field().gen(), *(CyclotomicField(k).gen() for k in (4, 6, 8, 12)), GF(2)(1)],
    ids=str,
)
def test_radical_is_a_submodule_that_holds_the_embedded_module(L, d, above, s):
    V, W = resonance(L, d, above, s)
    radical, simple, f = W.radical(), W.simple_module(), W.embedding(V)
    assert radical.dimension() + simple.dimension() == W.dimension()
    assert simple.dimension() == W.bilinear_form_matrix().rank()
    assert intertwines(f) and intertwines(W.resonant_quotient(V).retract)
    assert all(f(v) in radical for v in V.basis())
    for b in radical.basis():
        assert W.bilinear_form_matrix() * b.lift().to_vector() == 0
        for x in (W.acting_algebra().U(), W.acting_algebra().e(0)):
            assert (x * b).lift() == x * b.lift()


@pytest.mark.parametrize("L", [2, 4, 6, 8])
def test_simple_modules_at_roots_of_unity(L):
    # Percolation has a trivial vacuum, and the Ising model one of 2^(L/2 - 1) even spin states.
    root_two = CyclotomicField(8).gen() + CyclotomicField(8).gen() ** -1
    for weight, dimension in ((0, 0), (1, 1), (root_two, 2 ** (L // 2 - 1))):
        assert AffineTemperleyLiebAlgebra(L, weight).standard_module(0).simple_module().dimension() == dimension


@pytest.mark.parametrize("name", ["rho", "n"])
def test_generic_modules_are_simple(name):
    W = AffineTemperleyLiebAlgebra(8).standard_module(int(name == "rho"), **{name: polygen(QQ, name)})
    assert W.radical().dimension() == 0 and W.simple_module().dimension() == W.dimension()


def test_form_that_degenerates_only_at_the_trial_point():
    assert A4.standard_module(0, n=3).radical().dimension() == 0
    assert A4.standard_module(1, rho=1 / (m - 3)).radical().dimension() == 0
    assert A4.standard_module(1, rho=m - 3).radical().dimension() == 0


def test_radical_with_denominators_is_over_the_fraction_field():
    # The golden ratio q is not in ZZ[sqrt(5)], though m and rho = q^3 are. The radical is W_3(q).
    field = QuadraticField(5)
    order = field.order(field.gen())
    A = AffineTemperleyLiebAlgebra(6, order(-field.gen()))
    W = A.standard_module(1, rho=order(2 + field.gen()))
    (b,) = W.radical().basis()
    assert W.base_ring() is order and W.radical().base_ring() is field
    assert A.U() * b == (1 + field.gen()) / 2 * b
    assert W.simple_module().retract(W("()()||")) != 0


def test_psi_forgets_the_seam():
    A = AffineTemperleyLiebAlgebra(6)
    W = A.standard_module(0)
    psi = W.resonant_quotient(A.standard_module(1, rho=-1)).retract
    assert psi.matrix() == W.simple_module().retract.matrix() and W.radical().ambient() is W
    for word, planar in ((")))(((", "((()))"), (")()()(", "(()())"), ("())(()", "()()()")):
        assert psi(W(word)) == psi.codomain().basis()[planar]


def test_embedding_needs_no_q_and_extends_rings():
    W, V = A4.standard_module(0, n=m**2 - 2), A4.standard_module(2)
    assert intertwines(W.embedding(V)) and W.embedding(V).codomain().base_ring() is ZZ["m"]
    W = A4.standard_module(0, n=QQ["m"].gen())
    V = A4.standard_module(1, rho=-1)
    assert W.embedding(V)(V("()||")) in W.radical()


def test_subquotients_split_the_spectrum():
    V, W = resonance(6, 2, 4, GF(61)(2))
    parts = (W.radical(), W.simple_module())
    assert prod(part.transfer_matrix(2, 3).charpoly() for part in parts) == W.transfer_matrix(2, 3).charpoly()
    for z in (GF(61)(2) ** 8).nth_root(6, all=True):
        assert prod(part.momentum_block(z).charpoly() for part in parts) == W.momentum_block(z).charpoly()
        assert parts[0].momentum_block(z).charpoly() == V.momentum_block(z).charpoly()


@pytest.mark.parametrize("weight", [None, 0, QQ(1)])
@pytest.mark.parametrize(("j", "rho"), [(0, None), (1, 1), (1, 5)])
def test_category_axioms(weight, j, rho):
    A = AffineTemperleyLiebAlgebra(4, weight)
    W = A.standard_module(j, rho=rho)
    for part in (
        W.radical(),
        W.simple_module(),
        A.standard_module(0).resonant_quotient(A.standard_module(1, -1)),
    ):
        SageTestSuite(part).run(raise_on_failure=True)
        SageTestSuite(part.basis().keys()).run(raise_on_failure=True)
        assert loads(dumps(part)) is part


def test_morphisms_survive_pickling():
    V, W = resonance(5, 1, 3, QQ(2))
    spins = W.acting_algebra().spin_module(2, 4)
    for f in (W.embedding(V), W.simple_module().retract, W.radical().lift, spins.from_standard_module()):
        assert loads(dumps(f)) == f
        SageTestSuite(f).run(raise_on_failure=True)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: AffineTemperleyLiebAlgebra(4, 1.0).standard_module(0).radical(), ValueError, "exact ring"),
        (lambda: A4.standard_module(1, rho=0.5).simple_module(), ValueError, "exact ring"),
        (lambda: A4.standard_module(1, rho=SR.var("rho")).radical(), ValueError, "exact ring"),
        (
            lambda: AffineTemperleyLiebAlgebra(4, Zmod(6)(1)).standard_module(0).radical(),
            ValueError,
            "domain",
        ),
        (lambda: A4.standard_module(0).embedding(A4.standard_module(1)), ValueError, "does not embed"),
        (lambda: A4.standard_module(0).embedding(A4.standard_module(1, 2)), ValueError, "does not embed"),
        (lambda: A4.standard_module(1).embedding(A4.standard_module(0)), ValueError, "j above 1"),
        (lambda: A4.standard_module(0).resonant_quotient(1), TypeError, "standard module"),
        (lambda: A4.standard_module(0).radical()("()()"), ValueError, "not in the radical"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
