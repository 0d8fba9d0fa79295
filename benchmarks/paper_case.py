"""The paper's case under each method and some shop rules. `solve` verifies every plan."""

from typing import Any

from benchmarks.common import paper_case, table
from circlecut import solve

VARIANTS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "`--method paper --rounding up`": ({}, {"method": "paper", "rounding": "up"}),
    "`--method paper`": ({}, {"method": "paper"}),
    "`--method t-shape`": ({}, {"method": "t-shape"}),
    "`--no-angled-cuts`": ({"angled_cuts": False}, {}),
    "`--max-stages 2`": ({"max_stages": 2}, {}),
    "`--max-stages 3`": ({"max_stages": 3}, {}),
    "`--blade-length 1200`": ({"blade_length": 1200}, {}),
    "`--no-corner-blanks`": ({"corner_blanks": False}, {}),
    "default": ({}, {}),
    "`--free-pitch`": ({"free_pitch": True}, {}),
}


def row(name: str) -> tuple[object, ...]:
    rules, options = VARIANTS[name]
    result = solve(paper_case(**rules), **options)
    cuts = sum(len(pattern.cuts) * count for pattern, count in result.plan.patterns)
    return (
        *(name, f"{result.lp_sheets:.3f}", result.sheets_rounded_up, result.sheets),
        *(len(result.plan.patterns), f"{cuts / result.sheets:.1f}", f"{result.utilisation:.2%}"),
        *(result.status, f"{result.solve_seconds:.1f}"),
    )


def main() -> None:
    heads = "Options | LP | Rounded up | Sheets | Patterns | Cuts a sheet | Utilisation"
    table(f"{heads} | Status | Seconds", map(row, VARIANTS))


if __name__ == "__main__":
    main()
