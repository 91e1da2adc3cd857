"""Matrices of the affine Temperley-Lieb algebra, its action on single states, and the structure of its modules."""

from harness import against, fingerprint

PERCOLATION = "w = CyclotomicField(3).gen(); A = AffineTemperleyLiebAlgebra(12, w**0); W = A.standard_module(0)"

# The dimension of each factor is the rank of the form on the standard module that its label names, modulo a prime.
FACTORS_CHECK = """
B = AffineTemperleyLiebAlgebra(12, GF(241)(1))
assert sum(F.dimension() for F in factors) == 924
for F in factors:
    j, twist = F.label()
    head = B.standard_module(j, **{"rho" if j else "n": GF(241)["x"](list(twist))(15)})
    assert F.dimension() == head.bilinear_form_matrix().rank()
"""


def structure() -> None:
    statement = f"{PERCOLATION}; factors = W.composition_factors()"
    against("composition factors of W_0, L = 12, m = 1", statement, 2, check=FACTORS_CHECK)
    against("its socle series", f"{PERCOLATION}; W.socle_series()", None)
    against("its Hamiltonian's Jordan cells", f"{PERCOLATION}; W.jordan_cells(A.hamiltonian(False))", None)
    against("factors of its spin module", f"{PERCOLATION}; A.spin_module(6, w, -w).composition_factors()", None)
    against("factors of W_0, L = 14", PERCOLATION.replace("12", "14") + "; W.composition_factors()", None)


def run() -> None:
    for L, limit in [(10, 1 / 20), (12, 1)]:
        statement = f"Z = LoopModel({L}).partition_function({L}, algorithm='link_states')"
        against(f"Z_loop {L}x{L}, link states", statement, limit, check=fingerprint(L, L))
    against(
        "transfer matrix of W_0, L = 12",
        "AffineTemperleyLiebAlgebra(12).standard_module(0).transfer_matrix()",
        1 / 10,
    )
    against(
        "e_1 on one link state, L = 100",
        "A = AffineTemperleyLiebAlgebra(100); A.e(1) * A.standard_module(1)('|' + '()' * 49 + '|')",
        None,
    )
    against(
        "momentum block of W_0, L = 14",
        "AffineTemperleyLiebAlgebra(14).standard_module(0).momentum_block(1)",
        None,
    )
    against(
        "simple quotient of W_0 over ZZ[m], L = 10",
        "AffineTemperleyLiebAlgebra(10).standard_module(0).simple_module()",
        None,
    )
    structure()
