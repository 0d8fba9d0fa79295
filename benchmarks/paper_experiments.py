"""The paper's experiments again: 500 random orders, and Table 2 (1 to 6 rows in a strip)."""

from statistics import mean

from benchmarks.common import random_order, table
from circlecut import solve
from circlecut.model import Method

PRINTED: dict[Method, float] = {"paper": 70.81, "t-shape": 68.46}
PRINTED_BY_ROWS = (65.53, 69.03, 70.75, 71.24, 71.57, 71.73)


def utilisation(method: Method, orders: int, max_rows: int = 3) -> str:
    problems = (random_order(seed, max_rows) for seed in range(orders))
    return f"{mean(solve(p, method=method, rounding='up').utilisation for p in problems):.2%}"


def main() -> None:
    table(
        "Method, 500 orders | Printed | Measured",
        ((method, f"{printed}%", utilisation(method, 500)) for method, printed in PRINTED.items()),
    )
    table(
        "Most rows, 100 orders | Printed | Measured",
        (
            (rows, f"{printed}%", utilisation("paper", 100, rows))
            for rows, printed in enumerate(PRINTED_BY_ROWS, 1)
        ),
    )


if __name__ == "__main__":
    main()
