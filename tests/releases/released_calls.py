"""What was asked of a release in order to record it, and is asked of every later one. Only public names occur."""

from sage.all import GF, QQ, SR, PolynomialRing, QuadraticField

from sage_looppotts import AffineTemperleyLiebAlgebra, LoopModel, PottsModel, RandomClusterModel, XXXQSystem, XXZQSystem
from sage_looppotts.bethe import CoordinateRing, XXZChain

COMMANDS = [
    *(f"partition 4 3 --format {name}" for name in ("text", "json", "pari", "mathematica", "mpsolve")),
    "partition 4 4 --model potts --format json",
    "partition 3 4 --noncontractible-weight n --format json",
    "partition 3 4 --noncontractible-weight -1/2 --format mpsolve",
    "partition 4 4 --at 0.25 --format json",
    "partition 3 3 --algorithm vertex --threads 1",
    "partition 3 3 --algorithm link_states",
    "partition 3 3 --algorithm bethe",
    "partition 2 3 --model random-cluster --format json",
    "partition 4 4 --model random-cluster --lattice tilted --v -1 --format json",
    "partition 3 3 --model random-cluster --Q 5 --v 3",
    "zeros 4 4",
    "zeros 3 3 --model random-cluster --v -1 --prec 80",
    "curves 2 --window -3 1 -2 2",
]


def _algebra():
    return AffineTemperleyLiebAlgebra(4, QQ(3))


def _points():
    x, y = PolynomialRing(QQ, "x, y").gens()
    return CoordinateRing(x.parent().ideal(x**2 - 1, y**2 - x - 2))


#: The kinds of object that ``pickles_1.0.sobj`` does not hold.
MORE_OBJECTS = {
    "axial random clusters": lambda: RandomClusterModel(3),
    "Potts sector": lambda: PottsModel(4).sectors()[1],
    "loop closed form": lambda: LoopModel(3, 2).closed_form(),
    "root power sum": lambda: SR(LoopModel(8).closed_form().symbolic()),
    "zeros": lambda: [(z.mid(), k) for z, k in LoopModel(2).zeros(2)],
    "generic algebra": lambda: AffineTemperleyLiebAlgebra(3),
    "diagram": lambda: _algebra().e(1).leading_support(),
    "diagrams": lambda: _algebra().basis().keys(),
    "finite quotient": lambda: _algebra().finite_quotient(2),
    "element of the finite quotient": lambda: _algebra().finite_quotient(2).e(1),
    "module without through-lines": lambda: _algebra().standard_module(0),
    "link states": lambda: _algebra().standard_module(0).basis().keys(),
    "radical": lambda: _algebra().standard_module(0).radical(),
    "element of a radical": lambda: next(iter(_algebra().standard_module(0).radical().basis())),
    "simple module": lambda: _algebra().standard_module(0).simple_module(),
    "element of a simple module": lambda: next(iter(_algebra().standard_module(0).simple_module().basis())),
    "spin state": lambda: next(iter(_algebra().spin_module(1, QuadraticField(5).gen() / 2 - QQ((3, 2)), 3).basis())),
    "symbolic XXZ system": lambda: XXZQSystem(4, 2),
    "XXZ system at one momentum": lambda: XXZQSystem(4, 2, 2, 3, QQ((1, 3))),
    "twisted XXX system": lambda: XXXQSystem(4, 2, 3),
    "chain": lambda: XXZChain(3, 4, 3),
    "coordinate ring": _points,
}


def _run(model, *arguments, method="partition_function", **keywords):
    return lambda **how: getattr(model, method)(*arguments, **keywords, **how)


#: Each kind of job, small. They were recorded with tasks made short, so that their summands are split into parts.
FINELY_CUT_RUNS = {
    "square": _run(LoopModel(9), 10),
    "Potts square": _run(PottsModel(10), 10),
    "strip": _run(PottsModel(6), 30),
    "strip by link states": _run(LoopModel(5), 61, algorithm="link_states"),
    "two variables": _run(LoopModel(4, "n"), 5),
    "link states": _run(PottsModel(6), 6, algorithm="link_states"),
    "value by diagonals": _run(PottsModel(10), 10, m=3),
    "value by blocks": _run(LoopModel(7), 3000, m=QQ((1, 2))),
    "value by link states": _run(LoopModel(11, 2), 11, m=-1, algorithm="link_states"),
    "value in a prime field": _run(LoopModel(10), 10, m=GF(2521)(10) / 3),
    "long strip in a prime field": _run(PottsModel(10), 10**6, m=GF(2521)(10) / 3),
    "clusters in a prime field": _run(RandomClusterModel(5), 10**6, Q=GF(2521)(9), v=GF(2521)(5)),
    "value in a finite ring": _run(LoopModel(4), 10**9, m=GF(3)(2)),
    "bethe": _run(LoopModel(3), 4, algorithm="bethe"),
    "bethe strip": _run(LoopModel(4), 60, algorithm="bethe"),
    "axial": _run(RandomClusterModel(2), 3),
    "axial value": _run(RandomClusterModel(5), 5, Q=5, v=3),
    "tilted value": _run(RandomClusterModel(10, "tilted"), 10, Q=5, v=3),
    "chromatic": _run(RandomClusterModel(4), 4, method="chromatic_polynomial"),
    "chromatic value": _run(RandomClusterModel(6), 6, Q=7, v=-1),
    "critical": _run(RandomClusterModel(4, "tilted"), 4, method="critical_polynomial"),
    "Tutte": _run(RandomClusterModel(3), 3, method="tutte_polynomial"),
}

#: These were recorded with the release as it is.
RUNS = {
    "14 x 14": _run(LoopModel(14), 14),
    "14 x 14 at a value": _run(LoopModel(14), 14, m=3),
    "14 x 14 by link states at a value": _run(LoopModel(14), 14, m=3, algorithm="link_states"),
    "8 x 8 spins at a value": _run(RandomClusterModel(8), 8, Q=3, v=-1),
}
