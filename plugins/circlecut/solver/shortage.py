"""What to make when the stock does not suffice: the earliest due date first."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from circlecut.model import Blank
from circlecut.patterns.generator import Generator, Ints
from circlecut.solver.clock import Clock
from circlecut.solver.column_generation import generate
from circlecut.solver.columns import Columns, Counts, Need
from circlecut.solver.master import Master
from circlecut.solver.rounding import Rounder


def ration(
    columns: Columns, need: Need, generators: Sequence[Generator], clock: Clock
) -> tuple[Need, Counts]:
    """The part of the need that can be met, and a plan that meets it.

    Each day in turn adds as much disc area as it can without taking from the days before it.
    """
    granted = np.zeros_like(need.demand)
    counts: Counts = Counter()
    for lot in _lots(columns.problem.blanks):
        asked = Need(granted + lot, lot, need.stock)
        if columns.left(asked, counts).demand.any():
            master = Master(columns, asked)
            lp, _proved = generate(master, clock.share(0.3), generators)
            if columns.meets(asked, lp.rounded_up()):
                counts = lp.rounded_up()
            elif (lot - lp.missing).max() > 1 - 1e-6:
                counts = Rounder(columns, asked, lp, generators, clock.share(0.5)).trim(counts)
        granted = np.minimum(asked.demand, columns.output(counts))
    return replace(need, demand=granted, optional=np.zeros_like(granted)), counts


def _lots(blanks: Sequence[Blank]) -> list[Ints]:
    """The demand of each rank and then of each due date, earliest first."""
    lots: dict[date | int, Ints] = defaultdict(lambda: np.zeros(len(blanks), np.int64))
    for index, blank in enumerate(blanks):
        for day, quantity in blank.due:
            lots[day][index] += quantity
        lots[date.max][index] += blank.demand - sum(quantity for _day, quantity in blank.due)
    return [lots[day] for day in sorted(lots, key=lambda day: (isinstance(day, date), day))]
