import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import RANDOM_CLUSTER, enumerate_clusters, polynomial
from sage.all import GF, QQ, RR, ZZ, QuadraticField, RealBallField, polygen, prod

from sage_looppotts import PottsModel, RandomClusterModel
from sage_looppotts.modular.options import options

SMALL = [("axial", 1, 1), ("axial", 1, 4), ("axial", 2, 2), ("axial", 3, 2), ("tilted", 2, 2), ("tilted", 6, 2)]


@pytest.mark.parametrize("entry", RANDOM_CLUSTER, ids=lambda e: f"{e['lattice']}-{e['L']}x{e['N']}")
def test_reference_values(entry):
    model, N, Q, v = RandomClusterModel(entry["L"], entry["lattice"]), entry["N"], entry["Q"], entry["v"]
    Z = model.partition_function(N)
    assert Z.parent() is ZZ["Q", "v"] and Z(Q, v) == entry["Z"]
    assert model.partition_function(N, Q=Q, v=v) == entry["Z"]
    assert model.partition_function(N, Q=Q)(v) == model.partition_function(N, v=v)(Q) == entry["Z"]


@pytest.mark.parametrize("lattice, L, N", [*SMALL, pytest.param("tilted", 4, 4, marks=pytest.mark.long)])
def test_enumeration(lattice, L, N):
    none, one, both = enumerate_clusters(L, N, lattice)
    model, Q = RandomClusterModel(L, lattice), none.parent().gen()
    for transpose in (False, True):
        assert model._problem(N, transpose=transpose).solve(options()) == none + one + both
        assert model._problem(N, critical=True, transpose=transpose).solve(options()) == both - Q * none


@pytest.mark.parametrize("lattice, L, N", [*SMALL, ("axial", 3, 3), ("tilted", 4, 4)])
def test_against_sage(lattice, L, N):
    model = RandomClusterModel(L, lattice)
    G = model.graph(N)
    assert G.order() == (L * N if lattice == "axial" else L * N // 2) and set(G.degree()) == {4}
    assert model.tutte_polynomial(N) == G.tutte_polynomial()
    expected = [] if G.has_loops() else G.to_simple().chromatic_polynomial().list()
    assert model.chromatic_polynomial(N).list() == expected


@pytest.mark.parametrize("lattice, L, N", [("axial", 1, 3), ("axial", 2, 5), ("axial", 4, 5), ("tilted", 6, 6)])
def test_every_special_value_with_its_own_job(lattice, L, N):
    model = RandomClusterModel(L, lattice)
    for critical in (False, True):
        whole = model._problem(N, critical=critical).solve(options())
        for Q, v in [*((Q, None) for Q in range(5)), (None, -1), (None, 0), (3, -1), (QQ((-1, 2)), QQ((2, 3)))]:
            problem = model._problem(N, Q, v, critical)
            point = problem._choose().point
            last = list(problem._candidates(point.ring, point.values))[-1]
            problem._candidates = lambda *_, last=last: [last]
            expected = whole(polygen(ZZ, "Q") if Q is None else Q, polygen(ZZ, "v") if v is None else v)
            assert problem.solve(options()) == expected


def test_values_in_other_rings():
    model = RandomClusterModel(4)
    Z, r, K = model.partition_function(5), QuadraticField(5).gen(), GF(2521)
    for Q, v in [((3 + r) / 2, -1), (K(4), K(100)), (K(0), K(1)), (GF(3)(2), 1)]:
        assert model.partition_function(5, Q, v) == Z(Q, v)
    assert model.partition_function(5, 2.5, -0.75) == RR(Z(QQ((5, 2)), QQ((-3, 4))))
    third = RealBallField(53)(1) / 3
    assert model.partition_function(5, third, -third).contains_exact(Z(QQ((1, 3)), QQ((-1, 3))))


def test_critical_line():
    m = polygen(ZZ, "m")
    assert RandomClusterModel(8, "tilted").partition_function(8)(m**2, m) == polynomial("potts", 8, 8)
    assert RandomClusterModel(4, "tilted").partition_function(30)(m**2, m) == PottsModel(4).partition_function(30)


@pytest.mark.parametrize("L, N", [(2, 3), (4, 4), (5, 6), (3, 50), pytest.param(7, 7, marks=pytest.mark.long)])
def test_kaufman_ising_formula(L, N):
    """B. Kaufman, Phys. Rev. 76 (1949) 1232, with 1 + v = exp(2K)."""
    field, v = RealBallField(1000), 3
    K = field(1 + v).log() / 2
    s, c = (2 * K).sinh(), (2 * K).cosh()
    gamma = [2 * K + K.tanh().log()] + [(c * c / s - (field.pi() * k / L).cos()).arccosh() for k in range(1, 2 * L)]
    products = [
        prod(2 * getattr(N * g / 2, f)() for g in gamma[start::2]) for start in (0, 1) for f in ("cosh", "sinh")
    ]
    Z = (2 * s).sqrt() ** (L * N) * sum(products) / 2 * (2 * K * L * N).exp()
    assert Z.rad() < 0.1 and Z.contains_exact(RandomClusterModel(L).partition_function(N, Q=2, v=v))


@given(st.sampled_from(["axial", "tilted"]), st.integers(1, 4), st.integers(1, 5))
def test_matrix_tree_theorem_and_duality(lattice, L, N):
    L, N = (L, N) if lattice == "axial" else (2 * min(L, 3), 2 * N)
    model = RandomClusterModel(L, lattice)
    G = model.graph(N)
    G.remove_loops()
    assert model.tutte_polynomial(N)(1, 1) == G.laplacian_matrix()[1:, 1:].det()
    P = model.critical_polynomial(N)
    Q, v = P.parent().gens()
    assert P and P % (v**2 - Q) == 0


@pytest.mark.parametrize("L, N", [(5, 6), (6, 6), pytest.param(8, 8, marks=pytest.mark.long)])
def test_chromatic_polynomial_without_its_shortcut(L, N):
    """With a weight that is -1 only modulo a prime, all link states take part."""
    model, p = RandomClusterModel(L), 1000003
    P = model.chromatic_polynomial(N)
    assert (P(7) - model.partition_function(N, Q=7, v=p - 1)) % p == 0
    assert P(2) == (2 if L % 2 == N % 2 == 0 else 0)


def test_zeros():
    model = RandomClusterModel(3)
    for fixed in ({"v": -1}, {"Q": 2}, {"v": QQ((1, 2))}):
        Z, zeros = model.partition_function(5, **fixed), model.zeros(5, **fixed)
        assert sum(k for _, k in zeros) == Z.degree()
        assert all(Z.change_ring(z.parent())(z).contains_zero() for z, _ in zeros)
