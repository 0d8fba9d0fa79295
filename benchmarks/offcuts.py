"""Three daily orders, with and without a hundred offcuts of random sizes on the rack."""

import random
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.common import reference, table
from circlecut import Sheet, solve


def rows() -> Iterator[tuple[object, ...]]:
    draw = random.Random(0)
    rack = [
        Sheet(draw.randint(300, 1200), draw.randint(300, 1000), name=f"R{n}") for n in range(100)
    ]
    for offcuts in [], rack:
        results = [solve(replace(p, offcuts=offcuts)) for p, _known in reference("daily")[:3]]
        used = sum(n for r in results for pattern, n in r.plan.patterns if pattern.sheet.name)
        yield (
            *(len(offcuts), sum(r.sheets for r in results) - used, used),
            sum(r.status == "optimal" for r in results),
            f"{max(r.gap or 0 for r in results):.1%}",
            f"{max(r.solve_seconds for r in results):.1f}",
        )


if __name__ == "__main__":
    table("On the rack | New sheets | Offcuts used | Optimal | Widest gap | Longest s", rows())
