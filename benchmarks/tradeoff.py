"""Sheets against hours on the paper's case as the hourly rate rises, and a picture of it."""

from dataclasses import replace

from matplotlib.figure import Figure

from benchmarks.common import PROJECT, paper_case, table
from circlecut import Result, Sheet, Work, solve

_RATES = None, 5, 10, 20, 40, 80, 160
_PRICE = 10
_INK, _GREY = "#1f5f9e", "#555555"


def at_rate(rate: float | None) -> Result:
    sheets = [Sheet(2000, 1000, price=2 * _PRICE)]
    return solve(replace(paper_case(), sheets=sheets, work=Work(hourly_rate=rate)))


def draw(results: list[Result]) -> Figure:
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    points = [(result.work_hours, result.sheets) for result in results]
    axes.plot(*zip(*points, strict=True), "o-", color=_INK)
    for rate, point in zip(_RATES, points, strict=True):
        label = f"{rate} an hour" if rate else "no rate"
        axes.annotate(label, point, (6, 5), textcoords="offset points", color=_GREY, size=9)
    axes.set_title(f"One order of 14,052 discs, with steel at {_PRICE} a square metre", loc="left")
    axes.set(xlabel="Hours of shearing, set-ups included", ylabel="Sheets of 2000 × 1000")
    axes.margins(0.12)
    axes.locator_params("y", integer=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6e6e6")
    return figure


def main() -> None:
    results = [at_rate(rate) for rate in _RATES]
    table(
        "Rate | Sheets | Hours | Patterns",
        (
            (rate or "none", r.sheets, f"{r.work_hours:.1f}", len(r.plan.patterns))
            for rate, r in zip(_RATES, results, strict=True)
        ),
    )
    draw(results).savefig(PROJECT / "docs/images/tradeoff.png", dpi=130)


if __name__ == "__main__":
    main()
