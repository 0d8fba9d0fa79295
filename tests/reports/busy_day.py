"""A day with all that a run can hold, in patterns of one row that can be checked on paper."""

from datetime import timedelta

from circlecut.stored.plan import (
    BlankEntry,
    CoilEntry,
    Fill,
    JobEntry,
    Leftover,
    LineEntry,
    PatternEntry,
    RackLine,
    SheetEntry,
    StripEntry,
    WaitingLine,
    WorkEntry,
)
from tests.reports.published import DAY, plan_of

RUN, EARLIER = "2026-03-02_1400_0008", "2026-03-02_0200_0007"
COIL = CoilEntry(lengths_mm=(500, 3000), price_per_m=4, on_hand_m=120, name="C-77")
SPARE = {"material": "DC01", "thickness_mm": 0.8, "diameter_mm": 242}
FROM_RACK = RackLine(order="SO-5", line="20", part="Lid", quantity=7, leftover="D3", **SPARE)


def row_of(discs, count, hours, offcuts=0, width=250, **sheet):
    """One strip of so many Ø242, then offcuts that are 300 long."""
    ends = [250 * discs + 300 * n for n in range(offcuts + 1)]

    def piece(start, end):
        return (start, 0), (end, 0), (end, width), (start, width)

    centres = [(125 + 250 * n, 125) for n in range(discs)]
    return PatternEntry(
        count=count,
        sheet=SheetEntry(length_mm=ends[-1], width_mm=width, **sheet),
        cuts=[((x, 0), (x, width)) for x in ends[:-1]],
        strips=[StripEntry(blank="D242", rows=1, outline=piece(0, ends[0]), centres=centres)],
        offcuts=[piece(x, x + 300) for x in ends[:-1]],
        work_hours=hours,
    )


def line(order, *fills, **fields):
    """`fills` are (pattern, discs)."""
    fills = [Fill(pattern=pattern, discs=discs) for pattern, discs in fills]
    quantity = sum(fill.discs for fill in fills)
    return LineEntry(
        file="a.csv", order=order, blank="D242", quantity=quantity, fills=fills, **fields
    )


def job(material, patterns, lines, **fields):
    sheets, hours = sum(p.count for p in patterns), sum(p.work_hours for p in patterns)
    made = sum(p.count * len(p.strips[0].centres) for p in patterns)
    demand = sum(line.quantity for line in lines)
    blank = BlankEntry(id="D242", diameter_mm=242, allowance_mm=8, demand=demand, produced=made)
    return JobEntry(
        material=material,
        thickness_mm=0.8,
        density_kg_m3=8000,
        method="best",
        sheets=sheets,
        lp_sheets=sheets,
        sheets_rounded_up=sheets,
        utilisation=0.5,
        solve_seconds=0,
        blanks=[blank],
        lines=lines,
        patterns=patterns,
        work=WorkEntry(hourly_rate=40),
        work_hours=hours,
        work_cost=40 * hours,
        cost=sum(p.sheet.price * p.count for p in patterns),
        objective="steel and work",
        **fields,
    )


def busy_day():
    sheets = job(
        "DC01",
        [
            row_of(2, 1, 0.25, name="L40", offcut=True, on_hand=1, price=0),
            row_of(4, 3, 0.5, offcuts=2, price=10),
        ],
        [
            line("SO-1", (1, 2), line="10", row=2, priority=-1, due=DAY),
            line("SO-2", (2, 6), row=3, priority=0),
            line("SO-3", (2, 4), row=4, ahead=True, due=DAY + timedelta(6)),
        ],
        notes=["Only the set-ups were weighed."],
    )
    coil = job(
        "不锈钢",
        [
            row_of(4, 2, 0.25, coil=COIL, price=4),
            row_of(6, 5, 1, coil=COIL, price=6),
            row_of(4, 1, 0.25, coil=COIL, price=4),
        ],
        [line("SO-4", (1, 8), row=5, priority=-1), line("SO-6", (2, 30), (3, 4), row=6)],
    )
    offcut = {"material": "DC01", "thickness_mm": 0.8, "size_mm": (300, 250), "pattern": "1-2"}
    return plan_of(
        sheets,
        coil,
        run=RUN,
        earlier=[EARLIER],
        from_rack=[FROM_RACK],
        leftovers=[
            *(Leftover(name=f"L{number}", run=RUN, **offcut) for number in range(41, 47)),
            Leftover(name="D4", run=RUN, quantity=2, **SPARE),
        ],
        waiting=[WaitingLine(order="SO-7", quantity=9, reason="not in stock", **SPARE)],
    )
