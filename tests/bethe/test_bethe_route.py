"""The work of the Bethe route in one prime field, and the partition functions that it gives."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, QQ, previous_prime

from sage_looppotts import AffineTemperleyLiebAlgebra, LoopModel, PottsModel
from sage_looppotts.bethe.finite_field import UnluckyPoint, block_polynomials, power_trace
from sage_looppotts.ideals.graded_quotient import PRIME_BOUND, _product
from sage_looppotts.plans.loop_problem import ROUTES

long = pytest.mark.long
P = 536870041  # 1 modulo 840, and just below 2^29
F = GF(P)
SIZES = [(L, M) for L in range(1, 8) for M in range(L // 2 + 1)]


def module(L, M, q, rho):
    algebra = AffineTemperleyLiebAlgebra(L, -F(q) - 1 / F(q))
    if L == 2 * M:
        return algebra.standard_module(0, n=F(rho) + 1 / F(rho))
    return algebra.standard_module(QQ(L) / 2 - M, rho=F(rho))


@pytest.mark.parametrize(("L", "M"), [*SIZES, *(pytest.param(8, M, marks=long) for M in range(5))])
def test_traces(L, M):
    # The last two twists make the dual logarithmic.
    for rho in (77, int(F(-1).sqrt()), P - 1, pow(1234, 2 * M - L, P)):
        q = 1234**2
        assert power_trace(L, M, P, q, rho, 37) == (module(L, M, q, rho).transfer_matrix() ** 37).trace()


@pytest.mark.parametrize("L", [2, 4, 6, 8])
def test_traces_on_the_simple_quotient(L):
    expected = module(L, L // 2, 1234, -1234).simple_module().transfer_matrix()
    for N in (0, 1, 6):
        assert power_trace(L, L // 2, P, 1234, P - 1234, N, quotient=True) == (expected**N).trace()


@pytest.mark.parametrize(("L", "M"), SIZES)
def test_blocks(L, M):
    rho = F.zeta(L - 2 * M) if L > 2 * M else F(5)
    shifts = [F.zeta(L) ** k for k in range(L)]
    expected = [module(L, M, 1234, rho).momentum_block(u).charpoly().list() for u in shifts]
    assert block_polynomials(L, M, P, 1234, int(rho), [int(u) for u in shifts]) == expected


@pytest.mark.parametrize(
    ("q", "rho"), [(0, 1), (1, 3), (P - 1, 3), (int(F.zeta(3)), 3), (5, 0), (5, 5), (25, 1 / F(25))]
)
def test_unlucky_points(q, rho):
    with pytest.raises(UnluckyPoint):
        power_trace(4, 2, P, q, int(rho), 3)


@given(st.sampled_from([1, 2000, 2001, 4500]), st.sampled_from([1, -1]), st.integers(0, 2**15))
def test_products_are_exact_at_the_extremes(size, sign, offset):
    p = int(previous_prime(PRIME_BOUND))
    left, right = p // 2 - offset, sign * (p // 2)
    product = _product(np.full((1, size), float(left)), np.full((size, 1), float(right)), p)
    assert int(product[0, 0]) % p == size * left * right % p


@pytest.mark.parametrize(
    ("model", "N"),
    [
        (LoopModel(1), 3),
        (LoopModel(3), 5),
        (LoopModel(4), 64),
        (LoopModel(5), 6),
        (LoopModel(4, "n"), 5),
        (PottsModel(4), 6),
        pytest.param(LoopModel(7), 8, marks=long),
        pytest.param(PottsModel(8), 8, marks=long),
        pytest.param(LoopModel(8), 128, marks=long),
    ],
    ids=str,
)
def test_three_routes_agree(model, N):
    bethe = model.partition_function(N, algorithm="bethe")
    assert bethe == model.partition_function(N, algorithm="vertex")
    assert bethe == model.partition_function(N, algorithm="link_states")


@long
def test_ten_by_ten():
    reference = json.loads((Path(__file__).parents[1] / "data" / "fingerprints.json").read_text())
    (entry,) = (value for value in reference["values"] if value["L"] == value["N"] == 10)
    Z = LoopModel(10).partition_function(10, algorithm="bethe")
    assert Z(GF(reference["prime"])(entry["m"])) == entry["loop"]


@pytest.fixture
def no_matrices(monkeypatch):
    """Return a function that leaves only the Bethe route able to give blocks."""

    def disable():
        for name in ("vertex", "link_states"):
            monkeypatch.setattr(type(ROUTES[name]), "block_polynomials", None)

    return disable


@pytest.mark.parametrize(
    "arguments",
    [
        (LoopModel, 1),
        (LoopModel, 4, QQ(1) / 2),
        (LoopModel, 5),
        (PottsModel, 6),
        pytest.param((LoopModel, 7), marks=long),
        pytest.param((PottsModel, 8), marks=long),
    ],
    ids=str,
)
def test_closed_forms_from_companion_matrices(arguments, no_matrices):
    model = arguments[0](*arguments[1:])
    expected = model.closed_form()
    no_matrices()
    found = model.closed_form(algorithm="bethe")
    assert found is not expected and found.terms() == expected.terms()


@pytest.mark.parametrize(
    "model",
    [LoopModel(2, "n"), LoopModel(3), PottsModel(4), *(pytest.param(LoopModel(L), marks=long) for L in (5, 6))],
    ids=str,
)
def test_sectors_from_companion_matrices(model, no_matrices):
    requests = [(sector, k) for sector in model.sectors() for k in (None, 0, 1)]
    expected = [sector.characteristic_polynomial(k) for sector, k in requests]
    no_matrices()
    for (sector, k), polynomial in zip(requests, expected):
        found = sector.characteristic_polynomial(k, algorithm="bethe")
        assert found == polynomial and found.parent() is polynomial.parent()


def test_an_unknown_algorithm():
    for call in (LoopModel(4).closed_form, LoopModel(4).sectors()[0].characteristic_polynomial):
        with pytest.raises(ValueError, match="algorithm must be one of 'vertex', 'link_states', 'bethe'"):
            call(algorithm="fast")
