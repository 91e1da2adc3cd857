"""Bethe states, against the yardstick B; the Bethe route and the Q-systems, against G."""

from harness import against


def route(L: int, N: int, limit: float | None) -> None:
    statement = f"Z = LoopModel({L}).partition_function({N}, algorithm='bethe')"
    against(
        f"Z_loop({L}, {N}), Bethe route",
        statement,
        limit,
        "G",
        check=f"assert Z == LoopModel({L}).partition_function({N})",
    )


def states(L: int, M: int, limit: float | None, Delta: str = "0.3") -> None:
    # The trace of the Hamiltonian counts parallel less opposite neighbours.
    trace = f"{L} * {Delta} / 2 * (binomial({L}, {M}) - 4 * binomial({L - 2}, {M - 1}))"
    against(
        f"all states of ({L}, {M}), Delta = {Delta}",
        f"S = XXZQSystem({L}, {M}, Delta={Delta}, rho=1).states()",
        limit,
        check=f"assert len(S) == binomial({L}, {M}) and abs(sum(float(s.energy()) for s in S) - {trace}) < 1e-6",
    )


def ground_state(L: int, limit: float) -> None:
    against(
        f"ground state of ({L}, {L // 2}), Delta = 0.3",
        f"state = XXZQSystem({L}, {L // 2}, Delta=0.3, rho=1).ground_state()",
        limit,
        check=f"assert abs(float(state.energy()) / {L} + 0.70184) < 1e-4",
    )


def run() -> None:
    states(12, 6, 1 / 2)
    states(14, 7, 4)
    states(12, 6, None, "0.5")
    ground_state(200, 1 / 10)
    count = "assert XXZQSystem(8, 4, q=4, rho=3).number_of_solutions() == 70"
    against("solutions of the (8, 4) Q-system over QQ", count, 1 / 5, "G")
    against("its transfer matrix", "XXZQSystem(8, 4, q=4, rho=3).transfer_matrix()", None, "G")
    route(8, 8, 2)
    route(10, 10, 25)
    route(12, 12, 500)


def run_long() -> None:
    route(10, 1024, None)
