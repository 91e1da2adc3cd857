"""Values of partition functions in many rings, against the whole polynomial."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import enumerate_loops, polynomial
from sage.all import (
    AA,
    CBF,
    CC,
    CDF,
    CIF,
    GF,
    QQ,
    RBF,
    RDF,
    RIF,
    RR,
    SR,
    ZZ,
    CyclotomicField,
    NumberField,
    Qp,
    QQbar,
    QuadraticField,
    RealField,
    Zmod,
    polygen,
    sqrt,
)  # fmt: skip

from sage_looppotts import LoopModel, PottsModel
from sage_looppotts.plans.problem import Problem

t = polygen(QQ, "t")
CUBIC = NumberField(3 * t**3 - t - 1, "a")
EXTENSIONS = [GF(order, "g").gen() + 1 for order in (4, 27, 49, 2**20, 3**15, 37**2)]
EXACT = [
    *(ZZ(k) for k in (0, 1, -1, 2, -2, 10**30)),
    QQ(3), QQ((-7, 3)), QuadraticField(2).gen(), QuadraticField(-3).gen() / 2, CyclotomicField(5).gen(), CUBIC.gen(),
    GF(2)(1), GF(3)(2), GF(101)(0), GF(1000003)(5), GF(2521)(1234), GF(2521)(2), GF(2**89 - 1)(3**50),
    GF(8, "g").gen(), GF(49, "g").gen(), GF(37**2, "g").gen(), Zmod(12)(5), t + 1,
]  # fmt: skip


@pytest.fixture
def each_plan(monkeypatch):
    """Return a function that gives a computation's result by every plan that could be chosen."""
    candidates = Problem._candidates

    def results(compute):
        plans = []
        monkeypatch.setattr(Problem, "_candidates", lambda *a: plans.extend(candidates(*a)) or plans[:1])
        yield compute()
        for plan in plans[1:]:
            if plan.seconds() < 5:
                monkeypatch.setattr(Problem, "_candidates", lambda *a, plan=plan: [plan])
                yield compute()
        monkeypatch.undo()

    return results


@pytest.mark.parametrize("m", EXACT, ids=lambda m: f"{m} in {m.parent()}"[:50])
def test_exact_values(m, each_plan):
    for name, model, N in [("loop", LoopModel(2), 4), ("loop", LoopModel(3), 3), ("potts", PottsModel(6), 6)]:
        L, N_ = sorted((model.width(), N), reverse=True)
        for value in each_plan(lambda model=model, N=N: model.partition_function(N, m)):
            assert value == polynomial(name, L, N_)(m) and value.parent() is m.parent()


@pytest.mark.parametrize("m", [GF(2)(1), GF(3)(2), Zmod(60)(7), GF(10007)(5), *EXTENSIONS], ids=repr)
def test_astronomical_height_in_a_finite_ring(m):
    """By (4.18), where the last amplitude is an integer times m^2 (m^2 - 3) / 2."""
    N = 10**15
    expected = (8 + 7 * m + m**2) ** N + 3 * m**N + (m + m**2) ** N + (8 + 3 * m) ** N
    expected += (m**2 - 2) * ((8 + 3 * m) ** N + 3 * m**N) + (m**4 - 3 * m**2) * (2 * m**0) ** (N - 1)
    assert LoopModel(4).partition_function(N, m) == expected


def test_a_ring_whose_characteristic_sage_does_not_know():
    a, b = QQ["a, b"].gens()
    m = a.parent().quotient([a**2 - b]).gen()
    assert LoopModel(4).partition_function(4, m) == polynomial("loop", 4, 4)(m)


def test_doubles_inside_a_series_do_not_overflow():
    value = LoopModel(2).partition_function(1000, RDF[["s"]]([1, 1], 2))
    assert value.parent() is RR[["s"]] and value[0] == RR(2) ** 2000


def test_algebraic_and_symbolic_values():
    Z, compute = polynomial("loop", 8, 8), LoopModel(8).partition_function
    for m in (AA(2).sqrt(), QQbar(-1).sqrt() + 1, Qp(5)(7)):
        assert compute(8, m) == Z(m)
    assert compute(8, sqrt(2)) == Z(sqrt(2)).expand()
    assert compute(8, SR.var("w")).polynomial(ZZ).list() == Z.list()


@given(st.fractions(-5, 5, max_denominator=50), st.fractions(-3, 3, max_denominator=5))
def test_fractions(m, n):
    expected = enumerate_loops(2, 3)(QQ((m.numerator, m.denominator)), QQ((n.numerator, n.denominator)))
    assert LoopModel(2, n).partition_function(3, m) == expected


def test_weights_in_other_rings(each_plan):
    Z, r = enumerate_loops(2, 4), QuadraticField(5).gen()
    for n, m in [(r, None), (r, r + 1), (GF(2521)(5), GF(2521)(77)), (GF(7)(3), None), (QQ((1, 3)), r)]:
        expected = Z(polygen(n.parent(), "m") if m is None else m, n)
        for value in each_plan(lambda n=n, m=m: LoopModel(2, n).partition_function(4, m)):
            assert value == expected and value.parent() is expected.parent()
    assert LoopModel(2, "n").partition_function(4, m=3) == Z(3, polygen(ZZ, "n"))
    assert LoopModel(2, 0.5).partition_function(4).parent() is RR["m"]


@pytest.mark.parametrize("m", [-1.5, -1.0000001, RDF(-1.9), RR(0.1), RealField(200)(-1) / 3, 1e300, 0.0])
def test_floats_are_rounded_once(m):
    """Near m = -1.5 the terms cancel to hundreds of digits, and the value overflows a double."""
    field = RR if isinstance(m, float) or m.parent() is RDF else m.parent()
    value = LoopModel(6).partition_function(400, m)
    assert value.parent() is field
    assert value == field(LoopModel(6).partition_function(400)(field(m).exact_rational()))


@pytest.mark.parametrize("m", [complex(-1.25, 0.5), CDF(-1.25, 0.5), CC(-1.25, 0.5)])
def test_complex_floats(m):
    exact = polynomial("potts", 8, 8)(QuadraticField(-1)([QQ((-5, 4)), QQ((1, 2))]))
    assert PottsModel(8).partition_function(8, m) == CC(*exact)


@pytest.mark.parametrize("field", [RBF, CBF, RIF, CIF])
@pytest.mark.parametrize("m", [QQ((-3, 2)), QQ((-4, 3)), QQ((22, 7))])
def test_balls(field, m):
    value, exact = LoopModel(6).partition_function(200, field(m)), LoopModel(6).partition_function(200)(m)
    assert value.parent() is field
    assert CBF(value).contains_exact(exact) and CBF(value).accuracy() > 35


def test_wide_ball():
    value = LoopModel(4).partition_function(4, RBF(-1).add_error(0.25))
    assert all(value.contains_exact(polynomial("loop", 4, 4)(QQ((k, 20)))) for k in range(-25, -14))


def test_python_numbers():
    assert LoopModel(ZZ(2)).partition_function(QQ(2), Fraction(1, 2)) == 6


def test_a_value_is_the_cheaper_job():
    model = LoopModel(12)
    assert model.estimate(1024, m=3).seconds < model.estimate(1024).seconds / 10
