import pytest
from references import polynomial
from sage.all import GF, QQ, RR, ZZ, CyclotomicField, companion_matrix, lcm, polygen, prod, sqrt

from sage_looppotts import AffineTemperleyLiebAlgebra, LoopModel, PottsModel
from sage_looppotts._parameters import variables


def trace_of_power(f, N):
    return (companion_matrix(f) ** N).trace()


@pytest.mark.parametrize(
    "name, L, N", [("loop", 1, 6), ("loop", 3, 4), ("loop", 4, 5), ("loop", 5, 5), ("potts", 4, 4)]
)
def test_sectors_add_up(name, L, N):
    ring = CyclotomicField(60)["m"]
    sectors = (LoopModel if name == "loop" else PottsModel)(L).sectors()
    total = sum(ring(s.multiplicity()) * ring(trace_of_power(s.characteristic_polynomial(), N)) for s in sectors)
    assert total.shift(L * N // 2 if name == "potts" else 0) == ring(polynomial(name, L, N))


@pytest.mark.parametrize("L", range(1, 7))
def test_blocks_are_those_of_the_standard_modules(L):
    for sector in LoopModel(L).sectors():
        d = sector.through_lines()
        field = CyclotomicField(lcm(L, max(d, 1)))
        A = AffineTemperleyLiebAlgebra(L, field(7))
        W = A.standard_module(QQ(d) / 2, rho=field(sector.twist())) if d else A.standard_module(0)
        t, U = W.transfer_matrix(), W.representation_matrix(A.U())

        def at_seven(f, field=field):
            return field["x"]([field(c(7)) for c in f])

        blocks = []
        for k in range(L):
            space = (U - field.gen() ** (k * field.gen().multiplicative_order() // L)).right_kernel()
            blocks.append(t.transpose().restrict(space).charpoly())
            assert sector.dimension(k) == space.dimension() and (k in sector.momenta()) == bool(space.dimension())
            assert at_seven(sector.characteristic_polynomial(k)) == blocks[-1]
            assert at_seven(sector.characteristic_polynomial(k, algorithm="link_states")) == blocks[-1]
        assert at_seven(sector.characteristic_polynomial()) == prod(blocks)
        assert sector.dimension() == W.dimension()


def test_weight_of_noncontractible_loops():
    """The eigenvalues for L = 2 are n + (m + 2) and n - (m + 2)."""
    m, n = ZZ["m", "n"].gens()
    for weight, value in [("n", n), (3, 3), (QQ((1, 2)), QQ((1, 2)))]:
        first, second, _ = LoopModel(2, weight).sectors()
        f = first.characteristic_polynomial()
        assert [QQ["m", "n"](c) for c in f] == [value**2 - (m + 2) ** 2, -2 * value, 1]
        assert QQ["m", "n"](second.multiplicity()) == (value**2 + value - QQ(2)) / 2


@pytest.mark.parametrize("model", [LoopModel(5), LoopModel(6, QQ((1, 2))), PottsModel(6), LoopModel(8)], ids=repr)
def test_rational_blocks(model):
    m, N = polygen(QQ, "m"), 4
    total = sum(amplitude * trace_of_power(f, N) for amplitude, f in model._rational_blocks())
    assert total * m ** model._prefactor_degree(N) == model.partition_function(N)


@pytest.mark.parametrize("n", [polygen(ZZ, "m") ** 2, polygen(QQ, "x"), RR(0.1), GF(7)(3), sqrt(2)], ids=repr)
def test_weights_of_other_kinds(n):
    first, second, _ = LoopModel(2, n).sectors()
    f, multiplicity = first.characteristic_polynomial(), second.multiplicity()
    m = f.base_ring().gen()
    assert len(variables(f.parent())) == 2 + (str(n) == "x")
    if n.parent() is RR:  # rounded once
        m, n = polygen(QQ, "m"), n.exact_rational()
        assert f[0] == RR["m"](n**2 - (m + 2) ** 2) and multiplicity == RR((n**2 + n - 2) / 2)
    else:
        assert f.list() == [n**2 - (m + 2) ** 2, -2 * n, 1] and 2 * multiplicity == n**2 + n - 2


def test_a_multiplicity_that_the_ring_lacks():
    with pytest.raises(ValueError, match="denominator 2, which is not a unit"):
        LoopModel(2, GF(2)(1)).sectors()[1].multiplicity()
