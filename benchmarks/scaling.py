"""How time and memory grow: ten times the diameters, ten times the demand, and tiny discs."""

import random
from collections.abc import Iterator

from benchmarks.common import PAPER_DEMANDS, PAPER_DIAMETERS, in_fresh_process, problem, table
from circlecut import Problem, solve


def cases() -> dict[str, Problem]:
    draw, sheet = random.Random(0), (2000, 1000)
    many = draw.sample(range(min(PAPER_DIAMETERS), max(PAPER_DIAMETERS) + 1), 80)
    return {
        "The paper's case": problem(sheet, PAPER_DIAMETERS, PAPER_DEMANDS),
        "10 times the demand": problem(sheet, PAPER_DIAMETERS, [10 * n for n in PAPER_DEMANDS]),
        "10 times the diameters": problem(sheet, many, PAPER_DEMANDS * 10),
        "Ø20 on 6000x2000": problem((6000, 2000), [20], [1_000_000]),
        "Ø20, Ø45 and Ø362 on 6000x2000": problem(
            (6000, 2000), [20, 45, 362], [10**6, 10**5, 5000]
        ),
    }


def rows() -> Iterator[tuple[object, ...]]:
    first = None
    for name, case in cases().items():
        result, peak = in_fresh_process(solve, case)
        first = first or (result.solve_seconds, peak)
        time = f"{result.solve_seconds:.1f} ({result.solve_seconds / first[0]:.1f}x)"
        memory = f"{peak:.0f} ({peak / first[1]:.1f}x)"
        yield name, f"{result.lp_sheets:.2f}", result.sheets, result.status, time, memory


if __name__ == "__main__":
    table("Case | LP | Sheets | Status | Seconds | Peak MB", rows())
