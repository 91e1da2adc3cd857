"""A resonance seen from both sides: the Q-system loses solutions as the standard module gains a radical."""

import argparse

from sage.all import QQ

from sage_looppotts import AffineTemperleyLiebAlgebra, XXZQSystem


def standard_module(L, M, q, rho):
    algebra = AffineTemperleyLiebAlgebra(L, -q - 1 / q)
    if L == 2 * M:
        return algebra.standard_module(0, n=rho + 1 / rho)
    return algebra.standard_module(QQ(L) / 2 - M, rho=rho)


def main(L, M):
    # A square, so that every resonant twist is rational.
    q = QQ(4)
    print(f"L = {L}, M = {M}, q = {q}")
    print(f"{'rho':>8} {'solutions':>10} {'module':>8} {'radical':>8} {'quotient':>9}   same spectrum")
    resonant = [rho_squared.sqrt() for rho_squared in XXZQSystem(L, M, q).resonances()]
    for rho in [QQ(3), *map(QQ, resonant)]:
        system, module = XXZQSystem(L, M, q, rho), standard_module(L, M, q, rho)
        quotient = module.simple_module()
        agree = system.transfer_matrix().charpoly() == quotient.transfer_matrix().charpoly()
        print(
            f"{rho!s:>8} {system.number_of_solutions()!s:>10} {module.dimension()!s:>8}"
            f" {module.radical().dimension()!s:>8} {quotient.dimension()!s:>9}   {agree}"
        )
        if not agree:
            raise SystemExit("the two sides disagree")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("L", type=int, nargs="?", default=6, help="the number of sites")
    parser.add_argument("M", type=int, nargs="?", help="the number of magnons; by default L // 2")
    arguments = parser.parse_args()
    try:
        main(arguments.L, arguments.L // 2 if arguments.M is None else arguments.M)
    except ValueError as error:
        parser.error(str(error))
