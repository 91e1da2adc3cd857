"""Standard and spin modules: the action, and its matrices."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import (
    CDF,
    GF,
    QQ,
    RDF,
    SR,
    ZZ,
    CyclotomicField,
    LaurentPolynomialRing,
    QuadraticField,
    TemperleyLiebAlgebra,
    Zmod,
    binomial,
    dumps,
    identity_matrix,
    loads,
    matrix,
    polygen,
    prod,
    seed,
)
from sage.all import TestSuite as SageTestSuite

from sage_looppotts import AffineTemperleyLiebAlgebra
from sage_looppotts.algebra.link_words import join, link_words, rotate

m = polygen(ZZ, "m")
A4 = AffineTemperleyLiebAlgebra(4)
SHAPES = [(L, QQ(d) / 2) for L in range(1, 8) for d in range(L % 2, L + 1, 2)]
shapes = st.sampled_from(SHAPES)
seeds = st.integers(0, 10**6)


def modules(L, j):
    """Return a standard module and two spin modules of the algebra with q = 2."""
    A = AffineTemperleyLiebAlgebra(L, QQ(-5) / 2)
    spins = [A.spin_module(QQ(L) / 2 + sign * j, 2, 3) for sign in (-1, 1)]
    return [A.standard_module(j, rho=3), *spins]


@pytest.mark.parametrize(("L", "j"), [shape for shape in SHAPES if shape[0] <= 4])
def test_category_axioms(L, j):
    for W in (*modules(L, j), AffineTemperleyLiebAlgebra(L).standard_module(j, rho=polygen(QQ, "rho"))):
        SageTestSuite(W).run(raise_on_failure=True)
        SageTestSuite(W.basis().keys()).run(raise_on_failure=True)
        assert loads(dumps(W)) is W


def test_matrices_of_the_paper():
    n, rho = polygen(ZZ, "n"), LaurentPolynomialRing(ZZ["m"], "rho").gen()
    assert AffineTemperleyLiebAlgebra(2).standard_module(0).transfer_matrix() == matrix([[m, 2 + m], [2 + m, m]])

    def t0(m, n):
        c = 2 + m
        return matrix(
            [
                [n, c * n, 2 * c, 2 * c, c * c, c * n],
                [0, n, c, c, c, 0],
                [c, c, n, 0, 0, c],
                [c, c, 0, n, 0, c],
                [c * c, 2 * c, c * n, c * n, n, 2 * c],
                [0, 0, c, c, c, n],
            ]
        )

    W = A4.standard_module(0, n=n)
    assert list(map(str, W.basis().keys())) == ["()()", "(())", "())(", ")(()", ")()(", "))(("]
    assert W.transfer_matrix() == t0(W.base_ring()(m), W.base_ring()(n))
    assert A4.standard_module(0).transfer_matrix() == t0(m, m)

    W, c, s, r = A4.standard_module(1, rho=rho), 2 + m, rho + rho**-1, rho**-1
    assert list(map(str, W.basis().keys())) == ["()||", "|()|", "||()", ")||("]
    assert W.transfer_matrix() == matrix(
        W.base_ring(), [[s, c * r, c * r, c], [c * rho, s, c * r, c], [c * rho, c * rho, s, c], [c, c, c, s]]
    )


@given(shapes, seeds)
def test_module_axiom(shape, value):
    for W in modules(*shape):
        A = W.acting_algebra()
        with seed(value):
            x, y = (A(A.basis().keys().random_element()) + A.U() ** k for k in (-2, 1))
            w = W(W.basis().keys().random_element()) + W.an_element()
        assert (x * y) * w == x * (y * w)
        assert A.one() * w == w
        assert W.representation_matrix(x) * w.to_vector() == (x * w).to_vector()
        assert W.representation_matrix(x, sparse=True) == W.representation_matrix(x)


@pytest.mark.parametrize(("L", "j"), SHAPES)
def test_string_moves_agree_with_stacked_diagrams(L, j):
    A = AffineTemperleyLiebAlgebra(L, QQ(5))
    W = A.standard_module(j, rho=3) if j else A.standard_module(0, n=3)
    words = link_words(L, int(2 * j))
    assert len(set(words)) == binomial(L, QQ(L) / 2 + j)
    assert sorted(W.basis().keys()) == words
    for word in words:
        image, winding = rotate(word)
        assert A.U() * W(word) == 3**winding * W(image)
        for i in range(1, L + 1) if L > 1 else ():
            term = join(word, i)
            expected = 5 ** term[1] * QQ(3) ** sum(term[2:]) * W(term[0]) if term else 0
            assert A.e(i) * W(word) == expected


@pytest.mark.parametrize(("L", "j"), SHAPES)
def test_transfer_matrix_is_the_action_of_the_transfer_operator(L, j):
    for W in modules(L, j):
        t = W.acting_algebra().transfer_operator(2, 7)
        assert W.transfer_matrix(2, 7).columns() == [(t * w).to_vector() for w in W.basis()]


@pytest.mark.parametrize(("L", "j"), SHAPES)
def test_standard_module_is_isomorphic_to_the_spin_module(L, j):
    W, *spins = modules(L, j)
    assert spins[0].from_standard_module().domain() is W
    for S in spins:
        f = S.from_standard_module()
        assert f.matrix().is_invertible()
        for x in S.acting_algebra().algebra_generators():
            assert f.matrix() * f.domain().representation_matrix(x) == S.representation_matrix(x) * f.matrix()


@pytest.mark.parametrize("L", [2, 3, 4, 5])
def test_spin_generators_are_the_twisted_tensor_products(L):
    q, rho = QQ(2), QQ(3)
    A = AffineTemperleyLiebAlgebra(L, -q - 1 / q)

    def on(site, operator):
        if site == L:
            twist = matrix.diagonal([(-1) ** L * rho**2, 1])
            return on(0, twist * operator * ~twist)
        return identity_matrix(2**site).tensor_product(operator).tensor_product(identity_matrix(2 ** (L - site - 1)))

    up, down, raising = matrix(2, [1, 0, 0, 0]), matrix(2, [0, 0, 0, 1]), matrix(2, [0, 1, 0, 0])
    local = [(-1 / q, up, down), (-q, down, up), (-1, raising, raising.T), (-1, raising.T, raising)]
    for i in range(L):
        e = sum(c * on(i, left) * on(i + 1, right) for c, left, right in local)
        for M in range(L + 1):
            states = [k for k in range(2**L) if k.bit_count() == M]
            assert A.spin_module(M, q, rho).representation_matrix(A.e(i + 1)) == e[states, states]


@pytest.mark.parametrize(("L", "j"), [shape for shape in SHAPES if shape[0] <= 6])
def test_momentum_blocks_share_out_the_spectrum(L, j):
    field = GF(61)
    A = AffineTemperleyLiebAlgebra(L, field(-5) / 2)
    rho = field(7) ** L
    for W in (A.standard_module(j, rho=rho), A.spin_module(QQ(L) / 2 - j, 2, rho)):
        U, t = W.representation_matrix(A.U()), A.transfer_operator(2, 3)
        momenta = (rho ** int(2 * j)).nth_root(L, all=True)
        assert prod(W.momentum_block(z).charpoly() for z in momenta) == W.transfer_matrix().charpoly()
        for z in momenta:
            restricted = W.representation_matrix(t).T.restrict((U - z).right_kernel())
            assert W.momentum_block(z, t).charpoly() == restricted.charpoly()


def test_momentum_blocks_in_floating_point():
    W, z = AffineTemperleyLiebAlgebra(6, 1).standard_module(0), CyclotomicField(6).gen()
    assert (W.momentum_block(complex(z)) - W.momentum_block(z).change_ring(CDF)).norm() < 1e-12


@pytest.mark.parametrize(("L", "total"), [(2, 2), (4, 10), (6, 140), (8, 5544), (3, 3), (5, 25), (7, 588), (9, 39204)])
def test_razumov_stroganov_sums(L, total):
    A = AffineTemperleyLiebAlgebra(L, QQ(1))
    W = A.standard_module(QQ(L % 2) / 2)
    (top,) = W.representation_matrix(sum(A.e(i) - 1 for i in range(L))).right_kernel().basis()
    assert sum(top) / min(top) == total


def test_wide_modules_list_no_basis():
    A = AffineTemperleyLiebAlgebra(100)
    W = A.standard_module(1)
    assert A.e(2) * W("||" + "()" * 49) == W("|()|" + "()" * 48)
    assert W.dimension() == binomial(100, 49) and W.an_element() in W and W.random_element() in W
    assert W.basis()["||" + "()" * 49] in W
    S = AffineTemperleyLiebAlgebra(100, -2).spin_module(50, 1)
    assert S.acting_algebra().spin_module(1, 1).transfer_matrix().trace() == 200
    assert len(S.acting_algebra().e(1) * S("+-" * 50)) == 2


@pytest.mark.parametrize(
    "rho",
    [
        -1,
        2,
        Fraction(1, 3),
        0.5,
        1j,
        GF(7)(3),
        CyclotomicField(5).gen(),
        m,
        polygen(ZZ, "rho"),
        QQ["rho"].fraction_field().gen(),
        QQ["rho", "x"].gen(),
        LaurentPolynomialRing(ZZ, "rho").gen(),
        LaurentPolynomialRing(QQ, ["rho", "x"]).gen(),
        SR.var("rho"),
    ],
    ids=repr,
)
def test_base_ring_grows_to_hold_rho(rho):
    W = A4.standard_module(1, rho=rho)
    value = W.base_ring()(QQ(rho) if isinstance(rho, Fraction) else rho)
    assert A4.U() * W("()||") == value * W("|()|")
    assert value * (A4.U() ** -1 * W("|()|")) == W("()||")
    assert A4.e(1) * W("()||") == m * W("()||")
    assert W.transfer_matrix()[3, 0] == m + 2
    assert loads(dumps(W.an_element())) == W.an_element()


def test_rings_that_sage_does_not_join_or_divide_in():
    S = AffineTemperleyLiebAlgebra(4, 1).spin_module(1, CyclotomicField(3).gen(), QuadraticField(-1).gen())
    assert S.transfer_matrix().trace() == 0
    W = AffineTemperleyLiebAlgebra(4, polygen(Zmod(6), "m")).standard_module(1, rho=5)
    assert W.transfer_matrix()[0, 0] == -2


def test_other_algebras_act_through_coercion():
    W = A4.standard_module(1, rho=2)
    generator = TemperleyLiebAlgebra(4, m)([[1, 2], [-1, -2], [3, -3], [4, -4]])
    assert generator * W("|()|") == W("()||")
    assert (A4.change_ring(QQ["m"]).e(1) / 2) * W("|()|") == Fraction(1, 2) * W("()||")
    assert W.representation_matrix(3) == 3


def test_floating_point_spin_module():
    q = -CDF(0, 0.7).exp()
    A = AffineTemperleyLiebAlgebra(4, 2 * RDF(0.7).cos())
    assert abs(A.spin_module(2, q).transfer_matrix().trace() - 12) < 1e-12


W1 = A4.standard_module(1)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: W1("(|)|"), ValueError, "encloses a through-line"),
        (lambda: W1("()|"), ValueError, "length 4"),
        (lambda: W1("()()"), ValueError, "2 through-lines"),
        (lambda: W1("((||"), ValueError, "do not match"),
        (lambda: W1("ab||"), ValueError, "symbols"),
        (lambda: W1(3), TypeError, "must be a string"),
        (lambda: W1(A4.standard_module(1, rho=-1)("()||")), TypeError, "does not map into"),
        (lambda: W1("()||") + A4.standard_module(1, rho=-1)("()||"), TypeError, "unsupported"),
        (lambda: W1("()||") * A4.e(1), TypeError, "unsupported"),
        (lambda: AffineTemperleyLiebAlgebra(4, 2).e(1) * W1("()||"), TypeError, "m = 2.*m = m"),
        (lambda: W1.representation_matrix(AffineTemperleyLiebAlgebra(6).e(1)), TypeError, "6 sites"),
        (lambda: A4.standard_module(3), ValueError, "from 0 to 2"),
        (lambda: A4.standard_module(-1), ValueError, "from 0 to 2"),
        (lambda: A4.standard_module(0.5), ValueError, "an integer for even L"),
        (lambda: A4.standard_module(Fraction(1, 3)), ValueError, "an integer for even L"),
        (lambda: A4.standard_module("1"), TypeError, "j must be"),
        (lambda: A4.standard_module(m), TypeError, "j must be"),
        (lambda: A4.standard_module(1, rho=0), ValueError, "rho must be invertible"),
        (lambda: A4.standard_module(1, rho=0.0), ValueError, "rho must be invertible"),
        (lambda: A4.standard_module(1, rho=SR(0)), ValueError, "rho must be invertible"),
        (lambda: A4.change_ring(Zmod(6)["m"]).standard_module(1, rho=2), ValueError, "invertible"),
        (lambda: A4.change_ring(GF(5)["m"]).standard_module(1, rho=GF(7)(2)), TypeError, "in common"),
        (lambda: A4.standard_module(1, n=2), ValueError, "j = 0 only"),
        (lambda: A4.standard_module(0, n=2, rho=1), ValueError, "not both"),
        (lambda: A4.spin_module(2, 2), ValueError, "q must satisfy"),
        (lambda: A4.spin_module(2, 0), ValueError, "q must be invertible"),
        (lambda: A4.spin_module(5, 2), ValueError, "M must be at most"),
        (lambda: modules(4, 1)[1]("++--"), ValueError, "1 spins down"),
        (lambda: W1.momentum_block(2), ValueError, "z must satisfy"),
        (lambda: W1.momentum_block(1, A4.e(1)), ValueError, "commute with U"),
        (lambda: AffineTemperleyLiebAlgebra(40).standard_module(0).transfer_matrix(), ValueError, "at most"),
        (lambda: AffineTemperleyLiebAlgebra(40).standard_module(0).radical(), ValueError, "at most"),
        (
            lambda: list(AffineTemperleyLiebAlgebra(40).standard_module(0).basis().keys()),
            ValueError,
            "too many",
        ),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
