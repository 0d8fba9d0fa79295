"""The paper's case by the paper's method: the kernels against the plain transcription."""

import time

from benchmarks.common import PAPER_DEMANDS, PAPER_DIAMETERS, in_fresh_process, paper_case, table
from benchmarks.transcription import Paper
from circlecut import solve


def with_kernels() -> tuple[float, float]:
    solve(paper_case(), method="paper", rounding="up")
    result = solve(paper_case(), method="paper", rounding="up")
    return result.lp_sheets, result.solve_seconds


def in_plain_python() -> tuple[float, float]:
    started = time.perf_counter()
    lp = Paper(2000, 1000, [d + 8 for d in PAPER_DIAMETERS], 3).lp(PAPER_DEMANDS)
    return lp, time.perf_counter() - started


def main() -> None:
    runs = {
        "Kernels, warm": in_fresh_process(with_kernels),
        "Transcription": in_fresh_process(in_plain_python),
    }
    fastest = runs["Kernels, warm"][0][1]
    table(
        "Solver | LP | Seconds | Ratio | Peak MB",
        (
            (name, f"{lp:.3f}", f"{seconds:.2f}", f"{seconds / fastest:.0f}", f"{peak:.0f}")
            for name, ((lp, seconds), peak) in runs.items()
        ),
    )


if __name__ == "__main__":
    main()
