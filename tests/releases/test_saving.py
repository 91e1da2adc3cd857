"""Objects survive ``save`` and ``load``, and those that a release has saved still load."""

import pytest
from references import DATA
from sage.all import QQ, dumps, load, loads

from sage_looppotts import (
    AffineTemperleyLiebAlgebra,
    LoopModel,
    PottsModel,
    RandomClusterModel,
    XXXQSystem,
    XXZQSystem,
)


def algebra():
    return AffineTemperleyLiebAlgebra(4, QQ((-5, 2)))


OBJECTS = {
    "loop model": lambda: LoopModel(4),
    "loop model with n": lambda: LoopModel(3, "n"),
    "loop model with a weight": lambda: LoopModel(3, QQ((1, 2))),
    "Potts model": lambda: PottsModel(4),
    "random clusters": lambda: RandomClusterModel(4, "tilted"),
    "sector": lambda: LoopModel(4).sectors()[4],
    "closed form": lambda: PottsModel(4).closed_form(),
    "algebra": algebra,
    "element": lambda: algebra().e(1) * algebra().U() ** 3 + 2,
    "standard module": lambda: algebra().standard_module(1, rho=3),
    "link state": lambda: algebra().standard_module(1, rho=3)("|()|"),
    "spin module": lambda: algebra().spin_module(1, 2, 3),
    "XXZ system": lambda: XXZQSystem(4, 2, q=2, rho=3),
    "XXX system": lambda: XXXQSystem(4, 2),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_round_trip(name):
    assert loads(dumps(OBJECTS[name]())) == OBJECTS[name]()


def test_objects_of_version_1_0():
    stored = load(str(DATA / "pickles_1.0.sobj"))
    assert all(stored[name] == make() for name, make in OBJECTS.items())
    assert stored["closed form"](2) == PottsModel(4).partition_function(2)
    assert all(abs(z) < 5 for curve in stored["limit set"].curves() for z in curve) and stored["limit set"].curves()
    assert stored["estimate"].tasks > 0
