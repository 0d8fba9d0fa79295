"""The reference instances against the values that came with them. `solve` verifies every plan."""

import math

from benchmarks.common import in_fresh_process, reference, table
from circlecut import Result, solve


def solve_set(name: str, part: slice) -> list[Result]:
    return [solve(problem) for problem, _known in reference(name)[part]]


def row(label: str, name: str, part: slice) -> tuple[object, ...]:
    results, peak = in_fresh_process(solve_set, name, part)
    known = [values for _problem, values in reference(name)[part]]
    changes = [r.lp_sheets / k["prototype_lp"] - 1 for r, k in zip(results, known, strict=True)]
    return (
        label,
        sum(values["prototype_sheets"] for values in known),
        sum(result.sheets for result in results),
        sum(math.ceil(result.lp_sheets - 1e-6) for result in results),
        sum(result.sheets_rounded_up for result in results),
        f"{min(changes):+.2%} to {max(changes):+.3%}",
        f"{sum(result.status == 'optimal' for result in results)} of {len(results)}",
        f"{max(result.solve_seconds for result in results):.1f}",
        f"{peak:.0f}",
    )


def main() -> None:
    sets = {
        "bulk": ("bulk", slice(None)),
        "daily": ("daily", slice(None)),
        "wide, 30 diameters": ("wide", slice(1)),
        "wide, 80 diameters": ("wide", slice(1, 2)),
    }
    table(
        "Set | Prototype's sheets | Sheets | LP, to whole sheets | X rounded up "
        "| LP against the prototype's | Optimal | Longest s | Peak MB",
        (row(label, *part) for label, part in sets.items()),
    )


if __name__ == "__main__":
    main()
