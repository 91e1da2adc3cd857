"""The six-vertex model, whole and by flux."""

import time

import pytest
from references import SIX_VERTEX, enumerate_arrows
from sage.all import GF, QQ, RR, ZZ, QuadraticField, dumps, loads, polygen

from sage_looppotts import LoopModel, SixVertexModel
from sage_looppotts.modular.options import options

ALGORITHMS = ["vertex", "lifted_roots"]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("L, N", [(1, 1), (1, 4), (2, 2), (3, 2), (2, 5), (3, 3), (4, 3)])
def test_against_enumeration(L, N, algorithm):
    model, sums = SixVertexModel(L), enumerate_arrows(L, N)
    Z = model.partition_function(N, algorithm=algorithm)
    assert sum(sums.values()) == Z and Z.parent() is ZZ["a", "b", "c"] and len(sums) == (L + 1) * (N + 1)
    assert {flux: model.partition_function(N, flux=flux, algorithm=algorithm) for flux in sums} == sums


@pytest.mark.parametrize("entry", SIX_VERTEX["values"], ids=lambda entry: f"{entry['L']}x{entry['N']}")
def test_reference_values(entry):
    model, N = SixVertexModel(entry["L"]), entry["N"]
    assert [[A, B, model.partition_function(N, 2, 3, 5, flux=(A, B))] for A, B, _ in entry["by_flux"]] == entry[
        "by_flux"
    ]
    for algorithm in ALGORITHMS:
        assert model.partition_function(N, 2, 3, 5, algorithm=algorithm) == sum(Z for *_, Z in entry["by_flux"])


ROOT, T = QuadraticField(2, "r").gen(), polygen(QQ, "t")


@pytest.mark.parametrize(
    "values",
    [
        {"a": 2},
        {"b": QQ("-1/3")},
        {"c": ROOT},
        {"a": 0, "c": 3},
        {"b": 0, "a": 1},
        {"a": 1, "b": -1, "c": 0},
        {"a": ROOT, "b": 1 + ROOT, "c": QQ("2/7")},
        {"a": T, "b": 1 - T, "c": 2},
        *({name: GF(p)(k) for name, k in zip("abc", (3, p - 2, 7))} for p in (5, 1009, 2**61 - 1)),
    ],
    ids=str,
)
def test_every_plan_for_given_weights(values):
    model, N = SixVertexModel(3), 4
    for flux, whole in ((None, sum(enumerate_arrows(3, N).values())), ((1, -2), enumerate_arrows(3, N)[1, -2])):
        found = model.partition_function(N, flux=flux, **values)
        ring = found.parent()
        assert found == whole(*(ring(values.get(name, name)) for name in "abc"))
        problem = model._problem(N, tuple(map(values.get, "abc")), flux, None)
        point = problem._choose().point
        for plan in problem._candidates(point.ring, point.values):
            assert point.finish(plan.finish(options(), problem.values), plan.fixed_axes()) == found


def test_a_long_strip_at_a_point():
    # With a = b = 1 it is the loop model with m = c^2 - 2 and n = 2.
    assert SixVertexModel(6).partition_function(500, 1, 1, 3) == LoopModel(6, 2).partition_function(500, m=7)
    assert SixVertexModel(4).partition_function(4, 0.5, 0.5, 0.5) == RR(2970) / 2**16


def test_routes_agree_on_a_larger_torus():
    model = SixVertexModel(7)
    for flux in (None, (3, -2), (1, 0)):
        assert len({model.partition_function(6, flux=flux, algorithm=algorithm) for algorithm in ALGORITHMS}) == 1


@pytest.mark.parametrize(
    "arguments, error, message",
    [
        ({"flux": (1, 1)}, ValueError, "flux .* wrong parity: A must be even"),
        ({"flux": (0, 0)}, ValueError, "flux .* wrong parity: B must be odd"),
        ({"flux": (6, 1)}, ValueError, "flux .* out of range: A"),
        ({"flux": (0, -5)}, ValueError, "flux .* out of range: B"),
        *(({"flux": flux}, TypeError, "flux must be") for flux in (0, (0,), (0, 1, 1), "01", (0.0, 1), {0, 1})),
        ({"a": "1"}, TypeError, "a must be"),
        ({"algorithm": "bethe"}, ValueError, "algorithm must be"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        SixVertexModel(4).partition_function(3, **arguments)


@pytest.mark.parametrize("L, N", [(40, 40), (48, 47), (100, 100), (4, 10**9), (10**30, 10**30)])
@pytest.mark.parametrize("algorithm", [None, *ALGORITHMS])
def test_too_large(L, N, algorithm):
    for model in (SixVertexModel(L), LoopModel(L)):
        start = time.process_time()
        with pytest.raises(ValueError, match="too large"):
            model.partition_function(N, algorithm=algorithm)
        assert time.process_time() - start < 5  # a refusal does no work


def test_pickle():
    assert loads(dumps(SixVertexModel(5))) == SixVertexModel(5) != LoopModel(5)
