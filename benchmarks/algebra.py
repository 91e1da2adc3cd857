"""Matrices of the affine Temperley-Lieb algebra, and its action on single states."""

from harness import against, fingerprint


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
