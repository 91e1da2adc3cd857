"""The Bethe route and the Q-systems, against the yardstick G."""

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


def run() -> None:
    count = "assert XXZQSystem(8, 4, q=4, rho=3).number_of_solutions() == 70"
    against("solutions of the (8, 4) Q-system over QQ", count, 1 / 5, "G")
    against("its transfer matrix", "XXZQSystem(8, 4, q=4, rho=3).transfer_matrix()", None, "G")
    route(8, 8, 2)
    route(10, 10, 25)
    route(12, 12, 500)


def run_long() -> None:
    route(10, 1024, None)
