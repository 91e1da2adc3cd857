"""The algebra's objects take numbers, extend their rings and answer inherited methods as Sage's users expect."""

import subprocess
import sys
from fractions import Fraction
from operator import add, mul, sub, truediv

import mpmath
import numpy
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sage.all import (
    AA,
    CBF,
    CC,
    GF,
    QQ,
    RBF,
    RDF,
    RIF,
    RR,
    SR,
    ZZ,
    CyclotomicField,
    LaurentPolynomialRing,
    PowerSeriesRing,
    QQbar,
    QuadraticField,
    RealField,
    TemperleyLiebAlgebra,
    Zmod,
    Zp,
    cos,
    dumps,
    exp,
    libgap,
    loads,
    pari,
    pi,
    polygen,
    seed,
    sqrt,
    vector,
)

from sage_looppotts import AffineTemperleyLiebAlgebra as ATL

A = ATL(4)
m, e, U = A.loop_weight(), A.e, A.U()
W = A.standard_module(0)
I = SR(-1).sqrt()  # noqa: E741
ELEMENTS = {
    "algebra": lambda: m * e(1) + U,
    "finite quotient": lambda: A.finite_quotient()(m * e(1) + U),
    "standard": lambda: m * W("()()") + W("(())"),
    "spin": lambda: m * ATL(4, 0 * m - 2).spin_module(2, 1).an_element(),
    "radical": lambda: m * W.radical().an_element(),
    "simple": lambda: m * W.simple_module().an_element(),
}
SCALARS = [QQ(1) / 2, 1 / m, QuadraticField(2).gen(), RR(0.5), 0.5, 2j, GF(7)(3), QQbar(2).sqrt(), SR.var("u"), sqrt(2)]
FOREIGN = [Fraction(1, 2), numpy.float64(0.5), numpy.float32(0.5), sympy.Rational(1, 2), mpmath.mpf(0.5)]


@pytest.mark.parametrize("name", ELEMENTS)
def test_scalars_extend_from_either_side(name):
    x = ELEMENTS[name]()
    for c in SCALARS:
        product = c * x
        assert product == x * c and all(product[key] == c * d for key, d in x), c
        assert (product + x) - x == product == -(x - product) + x, c
        assert all((x / c)[key] == d * (1 / c) for key, d in x) or c * (x / c) == x, c
        assert loads(dumps(product)) == product, c


@pytest.mark.parametrize("c", FOREIGN, ids=lambda c: type(c).__name__)
def test_numbers_of_other_systems(c):
    B = ATL(4, c)
    assert B.loop_weight() == 0.5 and B.standard_module(1, rho=c).transfer_matrix(c, c)[0, 0] == 2.5 / 16
    for x in (e(1), B.e(1), W("()()")):
        assert c * x == x * c == x / 2 and x / c == 2 * x
    for operation in (add, sub, mul, truediv):
        assert operation(c, U) == operation(QQ(1) / 2, U) and operation(U, c) == operation(U, QQ(1) / 2)
    assert B(c) == c * B.one() and numpy.int64(3) * e(1) == 3 * e(1)


def test_arrays_hold_whole_elements():
    assert list(numpy.array([e(1), U])) == [e(1), U] and list(numpy.array([1, 2]) * U) == [U, 2 * U]


def test_projector_and_actions_across_rings():
    P = 1 - e(1) / m
    assert P**2 == P == 1 - (1 / m) * e(1) and P * e(1) == 0 and (P * W("(())")).base_ring() is P.base_ring()
    assert W.representation_matrix(P) == 1 - W.representation_matrix(e(1)) / m
    assert P * W.radical().an_element() == P * W.radical().an_element().lift()
    assert W.momentum_block(1, U / m) == 1 / m and (2 * e(1) / 2).parent() is A
    assert W.transfer_matrix(1 / m, 1) == W.representation_matrix(A.transfer_operator(1 / m, 1))
    assert A.r_matrix(1, QQ(1) / 2) == e(1) + QQ(1) / 2
    assert TemperleyLiebAlgebra(4, m).one() + P == 1 + P
    with pytest.raises(TypeError):
        W("()()") + 1


@pytest.mark.parametrize("name", ELEMENTS)
def test_subs_and_change_ring(name):
    x = ELEMENTS[name]()
    for value in (3, QQ(1) / 2, GF(7)(3), 0.5, polygen(ZZ, "t"), m**2, sqrt(2)):
        y = x.subs(m=value)
        assert y == x.substitute({m: value}) and [y[key] for key, _ in x] == [c(value) for _, c in x]
        algebra = y.parent() if hasattr(y.parent(), "e") else y.parent().acting_algebra()
        old = x.parent() if hasattr(x.parent(), "e") else x.parent().acting_algebra()
        assert algebra.e(1) * y == (old.e(1) * x).subs(m=value)
    for ring in (QQ["m"], GF(5)["m"], QQ["m, n"].fraction_field()):
        y = x.change_ring(ring)
        assert y == x == x.base_extend(ring) and y.parent() is x.parent().change_ring(ring)
        assert y.base_ring() is ring and (ring.characteristic() or x.parent()(y) == x)


def test_subs_in_several_variables():
    rho = LaurentPolynomialRing(ZZ, "rho").gen()
    v = (e(1) + e(4)) * A.standard_module(1, rho=rho)("()||")
    assert v.subs(m=3).subs(rho=2) == v.subs(m=3, rho=2) == ATL(4, 3).standard_module(1, 2).from_vector([3, 0, 0, 2])
    assert (ATL(4, SR.var("u")).e(1) ** 2).subs(u=2).coefficients() == [2]
    assert ((m - 1) ** 20 * U).subs(m=1 + 2.0**-10).coefficients() == [2.0**-200]
    assert (ATL(4, sqrt(2)).e(1) ** 2).n().coefficients() == [RR(2).sqrt()]


def test_symbols_beside_floats_and_equations_in_subs():
    u, B = SR.var("u"), ATL(4, RR(0.5))
    assert (u * B.e(1) ** 2).subs(u == 4).coefficients() == [2] and (m * U).subs(SR.var("m") == 3) == 3 * U.subs(m=3)
    assert (sqrt(2) * B.e(1)).base_ring() is B.change_ring(SR).base_ring() is SR
    assert ((u * B.e(1)) * B.standard_module(1, rho=u)("()||")).coefficients() == [u / 2]
    assert loads(dumps(u * B.U())) == u * B.U()
    with pytest.raises(TypeError, match="dictionary"):
        U.subs(m == 2)


def test_membership():
    assert all(x in A for x in (1, m, U, (m * U) / m, QQ(1) * U)) and loads(dumps(W.basis())) == W.basis()
    assert not any(
        x in A for x in (QQ(1) / 2, U / m, "U", None, W.an_element(), ATL(4, 1).U(), A.finite_quotient().U())
    )


def test_keys_are_checked_and_converted():
    key = ("()||", "()||")
    x = 3 * e(1)
    assert x[key] == x.coefficient(key) == x[e(1)] == x[e(1).leading_support()] == 3 and x[U] == 0
    assert A.monomial(key) == A.term(key) == A.sum_of_monomials([key]) == A.basis()[key] == e(1)
    assert W.monomial("()()").plot() and W.term("()()", QQ(2))["()()"].parent() is W.base_ring()
    assert W.basis()[1] == W.gen(1) == W("(())") in W.basis() and 2 * W("(())") not in W.basis()
    assert W.from_vector(vector(range(6))) == W.from_vector(numpy.arange(6)) == W(vector(range(6)))
    assert W.linear_combination([(W.radical().an_element(), 2)]) == 2 * W.radical().an_element().lift()
    assert x.map_coefficients(lambda c: c + m) == (3 + m) * e(1)


def test_quotient_module():
    for V in (ATL(4, QQ(3)).standard_module(0), W):
        for quotient in (V.quotient_module(V.radical()), V.quotient(V.radical()), V / V.radical()):
            assert quotient.transfer_matrix() == V.simple_module().transfer_matrix()
            assert quotient.an_element() == V.simple_module().an_element()


def test_first_operation_on_a_new_parent():
    weights = iter(QQ(k) / 1009 for k in range(1, 100))
    for scalar in (ZZ(2), 2, QQ(2), 2.0):
        assert scalar / ATL(3, next(weights)).U() != 0 != scalar * ATL(3, next(weights)).finite_quotient().U()
        assert (scalar * ATL(2, next(weights)).standard_module(0)("()"))["()"] == 2


def test_units():
    assert ZZ(1) / U == 1 / U == U**-1 == U.inverse_of_unit() and m / U == m * U**-1 and (-U).is_unit()
    assert ~(2 * U) == U**-1 / 2 and not (2 * U).is_unit()
    assert not any(x.is_unit() for x in (A.zero(), e(1), 1 + U, 1 + e(1), m - e(1)))
    q = LaurentPolynomialRing(ZZ, "q").gen()
    B = ATL(4, -q - q**-1)
    braid = (q + B.e(1)) * (q + B.e(2))
    assert braid.is_unit() and (B.U() * braid) ** -2 * (B.U() * braid) ** 2 == 1
    with pytest.raises(NotImplementedError, match="invert its factors"):
        ATL(2, QQ(3)).prod(1 + ATL(2, QQ(3)).e(i) for i in (1, 2)).is_unit()


@given(st.integers(1, 3), st.integers(0, 10**6))
def test_units_of_the_finite_quotient_are_its_invertible_matrices(L, value):
    F = ATL(L, GF(3)(1)).finite_quotient(2)
    with seed(value):
        x = F.random_element(5) + F.U()
    assert x.is_unit() == x.to_matrix().is_invertible()
    assert not x.is_unit() or x * ~x == 1 == ~x * x


s = PowerSeriesRing(QQ, "s").gen()


@pytest.mark.parametrize(
    ("coarse", "fine"),
    [
        ((1 + s).add_bigoh(2), (1 + s).add_bigoh(5)),
        (Zp(5, 20)(1, 3), Zp(5, 20)(1, 10)),
        (Zp(5)["t"]([Zp(5)(1, 3)]), Zp(5)["t"]([Zp(5)(1, 10)])),
        (RBF(1).add_error(0.25), RBF(1).add_error(0.125)),
        (RIF(1, 3), RIF(1, 2)),
    ],
    ids=str,
)
def test_parents_keep_the_precision_of_their_parameters(coarse, fine):
    B = ATL(2, 3)
    for make in (
        lambda c: ATL(2, c),
        lambda c: B.standard_module(0, n=c),
        lambda c: B.standard_module(1, c),
        B.finite_quotient,
    ):
        first, second = make(coarse), make(fine)
        assert first is not second and make(fine) is second is loads(dumps(second)) and repr(fine) in repr(second)
    assert (ATL(2, fine).e(1) * ATL(2, fine).standard_module(0)("()")).length() == 1


def test_floats_beside_exact_numbers():
    assert ATL(4, 2.0).standard_module(1, rho=sqrt(2)).base_ring() is RDF
    assert ATL(4, sqrt(2)).standard_module(0, n=RR(1)).base_ring() is RR
    assert ATL(4, RBF(1)).standard_module(1, rho=exp(I)).base_ring() is CBF
    assert ATL(4, GF(7)(2)).standard_module(1, rho=QQ(1) / 2) is ATL(4, GF(7)(2)).standard_module(1, rho=4)
    # Both of these cancel.
    rho = QQbar(I) * (1 + QQ(2) ** -80)
    assert ATL(2, RR(1)).standard_module(0, rho=rho).transfer_matrix()[0, 0] == CC(0, 2.0**-79)
    near = AA(2).sqrt() + QQ(2) ** -80
    y = ATL(2, RR(2)).one() - ATL(2, RR(2)).e(1)
    assert y.markov_trace(near) == RR(2).sqrt() * 2.0**-79 and y.markov_trace(sqrt(2)) == 0


def test_variables_are_known_by_name():
    V = A.standard_module(0, n=QQ["n, m"].gen(1) ** 2 - 2)
    assert sorted(V.base_ring().variable_names()) == ["m", "n"] and V.radical().dimension() == 1
    rho = LaurentPolynomialRing(ZZ, "m").gen()
    assert A.standard_module(1, rho=rho).base_ring().variable_names() == ("m",)
    V = ATL(4, QQ["m"].gen() / 2).standard_module(1, rho=GF(7)(3))
    assert V.acting_algebra().e(1) * V("()||") == 4 * V.base_ring().gen() * V("()||")


def test_symbolic_algebraic_weights_are_exact():
    assert ATL(6, sqrt(2)).standard_module(0).simple_module().dimension() == 4
    assert ATL(6, 2 * cos(pi / 3)).standard_module(0).simple_module().dimension() == 1
    B = ATL(4, 2 * cos(pi / 7))
    V, source = B.standard_module(0), B.standard_module(1, rho=-1)
    assert V.resonant_quotient(source).dimension() == 2 and V.embedding(source)(source("()||")) in V.radical()
    assert V.simple_module().retract(B.e(1) * V("(())")) == B.e(1) * V.simple_module()("(())")
    assert B.spin_module(2, -exp(I * pi / 7)).dimension() == 6


def test_balls_agree_where_they_overlap():
    q = CBF(0, 1).exp()
    S = ATL(4, -q - 1 / q).spin_module(2, q)
    assert S.momentum_block(CBF(0, pi / 2).exp()).nrows() == 1 and S.transfer_matrix().trace().overlaps(CBF(12))


def test_ring_properties():
    F = ATL(3, QQ(2)).finite_quotient()
    assert F.dimension() == len(list(F.basis())) == 12 and not F.is_field() and not F.is_commutative()
    assert F.center().dimension() == len(F.center_basis()) and F.change_ring(GF(5)).base_ring() is GF(5)
    assert W.subrepresentation([]).is_finite() and not W.is_finite()
    assert ATL(4, Zmod(4)(1)).standard_module(1).cardinality() == 4**4
    assert ATL(4, RealField(20)(1)).U().inverse().base_ring() is RealField(20)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: e(1)[0], TypeError, "must be a tuple"),
        (lambda: W("()()")["()||"], ValueError, "through-lines"),
        (lambda: W.monomial("abcd"), ValueError, "no link state"),
        (lambda: W.term("()()", QQ(1) / 2), TypeError, "must lie in"),
        (lambda: W.from_vector(vector([1, 2])), ValueError, "6 coordinates"),
        (lambda: W.from_vector("()()"), TypeError, "list of coordinates"),
        (lambda: W.set_order(W.get_order()[::-1]), ValueError, "is fixed"),
        (lambda: W.change_ring("QQ"), TypeError, "commutative ring"),
        (lambda: W.change_ring(QQ), TypeError, "must lie in Rational Field"),
        (lambda: W.base_extend(ZZ), TypeError, "does not coerce"),
        (lambda: A.standard_module(1, rho=-1).change_ring(Zmod(4)["m"]) + 1, TypeError, "unsupported"),
        (lambda: ATL(4, 1).standard_module(1, rho=2).change_ring(GF(2)), ValueError, "rho must be invertible"),
        (lambda: ATL(4, GF(5)(1)).standard_module(0).radical().change_ring(QQ), TypeError, "no homomorphism"),
        (lambda: ATL(4, -3 - RR(1) / 3).spin_module(1, RR(3) + 2.0**-45).change_ring(QQ), ValueError, "not satisfy"),
        (lambda: e(1).to_vector(), ValueError, "no coordinate vector"),
        (lambda: e(1).subs(n=2), ValueError, "n is no variable"),
        (lambda: (e(1) / m).subs(m=0), ZeroDivisionError, "pole"),
        (lambda: e(1) / 0, ZeroDivisionError, "is zero"),
        (lambda: ATL(4, GF(2)(1)).e(1) / 2, ZeroDivisionError, "is zero"),
        (lambda: e(1) ** (QQ(1) / 2), TypeError, "exponent must be an integer"),
        (lambda: (1 + e(1)).inverse_of_unit(), ValueError, "no unit"),
        (lambda: ~(1 + ATL(4, 1.0).e(1)), ValueError, "exact ring"),
        (lambda: A.ideal(e(1)), NotImplementedError, "finite_quotient"),
        (lambda: A.quotient([e(1)]), NotImplementedError, "finite_quotient"),
        (lambda: ATL(4, RBF(1)).standard_module(1, RBF(0).add_error(1)), ValueError, "invertible"),
        (lambda: A.hamiltonian("no"), TypeError, "True or False"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_no_object_is_sent_to_another_system_as_text():
    parents = [A, A.finite_quotient(), W, W.radical(), W.basis(), W.basis().keys(), A.basis().keys()]
    for x in [*parents, *(P.an_element() for P in parents), W.radical().lift]:
        for convert in (pari, libgap, lambda x: x._maxima_init_(), lambda x: x._magma_init_(None)):
            with pytest.raises(NotImplementedError, match="only in Sage"):
                convert(x)


def fresh(script):
    start = "from sage.all import *\nfrom sage_looppotts import AffineTemperleyLiebAlgebra as ATL\n"
    done = subprocess.run([sys.executable, "-c", start + script], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0 and "Exception ignored" not in done.stderr, (done.stdout, done.stderr[-2000:])
    return done.stdout.splitlines()


def test_parents_over_algebraic_numbers_leave_quietly():
    assert fresh("W = ATL(6, AA(2).sqrt()).standard_module(0); print(W.simple_module().dimension())") == ["4"]


TOO_LARGE = [
    "list(ATL(100).standard_module(0).basis())",
    "list(ATL(36).standard_module(0).basis().keys())",
    "ATL(100).standard_module(0).gens()",
    "ATL(100).standard_module(0).an_element().to_vector()",
    "ATL(34).standard_module(0).an_element().dense_coefficient_list()",
    "ATL(10**6).standard_module(10**6 // 2 - 1).basis().keys().list()",
    "list(ATL(4).basis())",
    "list(ATL(4).basis().keys())",
    "ATL(4).basis().inverse_family()",
    "ATL(16, QQ(1)).finite_quotient().center()",
    "ATL(10, QQ(1)).finite_quotient().U().to_matrix()",
    "ATL(10, QQ(1)).finite_quotient().center()",
    "ATL(10, QQ(1)).finite_quotient().radical()",
    "ATL(6, QQ(1)).finite_quotient().derivations_basis()",
    "ATL(22, -2).spin_module(11, 1).from_standard_module().matrix()",
    "ATL(100, -2).spin_module(50, 1).from_standard_module().rank()",
    "ATL(20).standard_module(0).embedding(ATL(20).standard_module(1, -1)).image()",
    "ATL(10**5).e(1).plot()",
    "ATL(10**6).gens()",
    "ATL(10**6).hamiltonian(False)",
    "ATL(20).standard_module(0).transfer_matrix(sparse=True)",
    "ATL(22).standard_module(0).momentum_block(1)",
    "ATL(15).standard_module(QQ(1) / 2).bilinear_form_matrix()",
    "ATL(16).standard_module(0).radical()",
    "ATL(14, -2).spin_module(7, 1).composition_factors()",
    "ATL(14, 1).standard_module(0).jordan_cells(ATL(14, 1).e(1))",
    "ATL(4).e(1) ** 10**12",
    "(ATL(4).e(1) + 1) ** 10**6",
    "(2 * ATL(4).U()) ** 10**12",
    "ATL(4).U() ** 10**12 * ATL(4).standard_module(1, 2).an_element()",
    "ATL(2).diagram('()', '()', loops=10**12).markov_trace()",
    "ATL(2).finite_quotient(2)(('()', '()', 0, 10**12))",
    "ATL(100, GF(2)(1)).standard_module(0).cardinality()",
    "ATL(40).jones_wenzl(30)",
    "ATL(10**6).jones_wenzl(12)",
]


def test_what_cannot_fit_is_refused():
    lines = fresh(f"""
import resource
from sage_looppotts._memory import _usage
resource.setrlimit(resource.RLIMIT_AS, (_usage()[0] + 2**30,) * 2)
for call in {TOO_LARGE!r}:
    alarm(10)
    try:
        print(call, type(eval(call)))
    except ValueError:
        print('refused')
    except BaseException as error:
        print(call, repr(error))
""")
    assert [line for line in lines if line != "refused"] == [] and len(lines) == len(TOO_LARGE)


def test_huge_powers_that_are_cheap():
    assert (U**10**30).leading_support().winding() == 10**30 and (-U) ** (10**12 + 1) == -(U ** (10**12 + 1))
    w = CyclotomicField(3).gen()
    assert U ** (6 * 10**12) * A.standard_module(1, w)("()||") == A.standard_module(1, w)("()||")
    assert ATL(4, GF(7)(3)).e(1) ** (6 * 10**12 + 1) == ATL(4, GF(7)(3)).e(1) and e(1) ** 1000 == m**999 * e(1)


def test_advice_works():
    V = ATL(16, RDF(1)).standard_module(0)
    with pytest.raises(ValueError, match="use sparse=True"):
        V.transfer_matrix(1, 0)
    assert V.transfer_matrix(1, 0, sparse=True).is_sparse()
    assert W.transfer_matrix(sparse=True) == W.transfer_matrix()
    for call in (V.bilinear_form_matrix, lambda: ATL(24).standard_module(0).momentum_block(1)):
        with pytest.raises(ValueError, match="single") as caught:
            call()
        assert "sparse" not in str(caught.value)


IN_A_THREAD = [
    "A.e(1) * A.U() + A.e(2) / 2",
    "A.transfer_operator().markov_trace()",
    "~(1 + A.e(1))",
    "A.jones_wenzl(2)",
    "A.finite_quotient().U() ** 5",
    "A.e(1) * v - v",
    "3 * v",
    "-v",
    "v == 2 * v",
    "W.transfer_matrix()",
    "W.momentum_block(1)",
    "W.bilinear_form(v, v)",
    "W.bilinear_form_matrix()",
    "W.radical().dimension()",
    "W.simple_module().retract(v)",
    "W.embedding(A.standard_module(1, -1)).matrix()",
    "W.subrepresentation([v]).dimension()",
    "len(W.composition_factors())",
    "W.jordan_cells(A.U())",
]


def test_a_second_thread_gets_the_answer_or_is_sent_to_the_main_one():
    lines = fresh(f"""
from concurrent.futures import ThreadPoolExecutor
for m in (None, QQ(3), GF(7)(3), GF(101**5).gen(), CyclotomicField(5).gen(), AA(3).sqrt(), Zp(5)(3), sqrt(3)):
    A = ATL(4, m); W = A.standard_module(0); v = W.an_element()
    for call in {IN_A_THREAD!r}:
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(lambda: str(eval(call)))
        error = future.exception()
        print('main thread' in str(error) or future.result() == str(eval(call)), bool(error), m, call, flush=True)
""")
    assert len(lines) == 8 * len(IN_A_THREAD) and all(line.startswith("True") for line in lines)
    assert all(line.startswith("True False") for line in lines[: len(IN_A_THREAD) - 2])
