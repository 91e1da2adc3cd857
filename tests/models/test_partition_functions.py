import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import FIELD, FINGERPRINTS, POLYNOMIALS, enumerate_loops, matches_fingerprint
from sage.all import QQ, ZZ

from sage_looppotts import LoopModel, PottsModel
from sage_looppotts.kernel._native import PATHS
from sage_looppotts.modular.options import options

MODELS = {"loop": LoopModel, "potts": PottsModel}


def untransposed(model, N, algorithm="vertex"):
    return model._problem(N, algorithm=algorithm, transpose=False).solve(options())


def fingerprints(is_long):
    return [
        pytest.param(model, e, id=f"{model}-{e['L']}x{e['N']}", marks=[pytest.mark.long] * is_long(e["L"], e["N"]))
        for e in FINGERPRINTS["values"]
        for model in MODELS
        if e[model] is not None
    ]


@pytest.mark.parametrize("algorithm", ["vertex", "link_states"])
@pytest.mark.parametrize("entry", POLYNOMIALS, ids=lambda e: f"{e['model']}-{e['L']}x{e['N']}")
def test_reference_polynomials(entry, algorithm):
    Z = MODELS[entry["model"]](entry["L"]).partition_function(entry["N"], algorithm=algorithm)
    assert Z.parent() is ZZ["m"]
    assert Z.list() == entry["coefficients"]


@pytest.mark.parametrize(
    "model, entry",
    # The whole polynomial at 14 x 1024 takes hours; its value is checked below.
    [p for p in fingerprints(lambda L, N: L > 12 or L * N > 7000) if not p.id.endswith("14x1024")],
)
def test_fingerprints_of_polynomials(model, entry):
    Z = MODELS[model](entry["L"]).partition_function(entry["N"])
    assert matches_fingerprint(Z, entry["L"], entry["N"], model)
    assert Z(1) == 2 ** (entry["L"] * entry["N"])


@pytest.mark.parametrize("model, entry", fingerprints(lambda L, N: L > 12))
def test_fingerprints_as_values(model, entry):
    assert MODELS[model](entry["L"]).partition_function(entry["N"], m=FIELD(entry["m"])) == entry[model]


@pytest.mark.parametrize("L", [9, 10, pytest.param(12, marks=pytest.mark.long)])
def test_fingerprints_by_link_states(L):
    assert matches_fingerprint(LoopModel(L).partition_function(L, algorithm="link_states"), L, L)


@pytest.mark.parametrize("path", PATHS)
def test_every_path(path, monkeypatch):
    monkeypatch.setenv("LOOPPOTTS_KERNEL", path)
    assert matches_fingerprint(PottsModel(10).partition_function(10), 10, 10, "potts")
    assert matches_fingerprint(LoopModel(6).partition_function(1024), 6, 1024)


@pytest.mark.parametrize("L, N", [(1, 1), (1, 5), (2, 1), (2, 2), (3, 2), (2, 5), (3, 3), (4, 3), (6, 2), (7, 1)])
def test_enumeration(L, N):
    expected = enumerate_loops(L, N)
    m = ZZ["m"].gen()
    for algorithm in ("vertex", "link_states"):
        assert untransposed(LoopModel(L, "n"), N, algorithm) == expected
        assert untransposed(LoopModel(L), N, algorithm) == expected(m, m)
    for n in (0, 2, -2, 1, QQ((-5, 2))):
        Z = LoopModel(L, n).partition_function(N)
        assert expected(m, n) == Z and Z.base_ring() is (ZZ if isinstance(n, int) else QQ)


@pytest.mark.parametrize(
    "L, N, count",
    # Eulerian orientations: OEIS A054759 and A298119.
    [
        *((L, L, count) for L, count in enumerate([4, 18, 148, 2970, 143224, 16448400, 4484823396, 2901094068042], 1)),
        (4, 6, 98466),
        (3, 7, 33028),
    ],
)
def test_eulerian_orientations(L, N, count):
    assert LoopModel(L, noncontractible_weight=2).partition_function(N, m=-1) == count


@given(st.integers(1, 9), st.integers(1, 9), st.sampled_from([None, "n", 3]))
def test_turning_the_torus(L, N, weight):
    assert untransposed(LoopModel(L, weight), N) == untransposed(LoopModel(N, weight), L)


@pytest.mark.parametrize("L, N", [(2, 8), (4, 10), (6, 8)])
def test_turning_the_potts_torus(L, N):
    assert untransposed(PottsModel(L), N) == untransposed(PottsModel(N), L, "link_states")


@pytest.mark.parametrize("L, N", [(1, 9), (2, 40), (3, 33), (4, 17), (5, 12), (6, 30), (7, 15), (8, 16)])
def test_every_plan_gives_the_same(L, N):
    """Points, exact polynomials and strips are three methods, and the link states a second route."""
    for model in [LoopModel(L), LoopModel(L, "n")] + [PottsModel(L + L % 2)] * (N % 2 == 0):
        problems = (model._problem(N, algorithm=algorithm) for algorithm in ("vertex", "link_states"))
        first, *others = (plan.finish(options(), {}) for problem in problems for plan in problem.plans({}, None))
        assert len(others) >= 4 and all(other == first for other in others)


@pytest.mark.parametrize("L, N", [(2, 2), (4, 6), (6, 50), (8, 8), (10, 12)])
def test_special_weights(L, N):
    loop, potts = LoopModel(L).partition_function, PottsModel(L).partition_function
    assert [loop(N, m) for m in (0, 1, -1, -2)] == [0, 2 ** (L * N), 0, 2 ** (L + N)]
    assert [potts(N, m) for m in (0, 1, -1, -2)] == [0, 2 ** (L * N), 0, 2 ** (L * N // 2 + L + N - 2)]


@pytest.mark.parametrize("L, N", [(3, 3), (4, 7), (5, 100), (9, 11)])
def test_minus_two_with_an_odd_side(L, N):
    assert LoopModel(L).partition_function(N, m=-2) == -(2 ** (L + N))
