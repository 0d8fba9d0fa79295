"""What the open lines will need beyond the stock, for the buyer.

It is an estimate that needs no solve: each line as if it had its sheets to itself.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from circlecut.model import Blank, Coil, ProblemError, Sheet, ShopRules
from circlecut.orders import OrderLine, blank_for
from circlecut.settings import Settings
from circlecut.stock import Stock, material_key
from circlecut.stock.supply import supply
from circlecut.stored.plan import Leftover, job_label, urgency


class Need(NamedTuple):
    """So much more of `steel` is wanted, from the day `due`.

    `amount` is in sheets or metres; where the list has nothing that serves, in m² of discs.
    """

    material: str
    steel: Sheet | Coil | None
    amount: float
    due: date | None

    def __str__(self) -> str:
        what = "m² of discs, and the stock list has nothing for them"
        if self.steel:
            what = f"{'m of' if isinstance(self.steel, Coil) else 'of'} {self.steel}"
        by = f", from {self.due}" if self.due else ""
        return f"{self.material}: about {math.ceil(round(self.amount, 6))} {what}{by}"


def discs_from(steel: Sheet | Coil, blank: Blank, rules: ShopRules) -> float:
    """How many discs one sheet or metre yields, in strips of one kind along its better side."""
    if rules.obstacle(blank, steel):
        return 0
    sheet = rules.longest(steel) if isinstance(steel, Coil) else steel
    border, pitch, most = 2 * rules.clearance(blank), blank.spacing, 1
    for along, across in rules.usable(sheet), rules.usable(sheet)[::-1]:
        full, offset = ((along - border - shift) // pitch + 1 for shift in (0, pitch / 2))
        for rows in range(1, blank.max_rows + 1):
            strips = across // (border + (rows - 1) * pitch * math.sqrt(3) / 2)
            most = max(most, int(strips * (full * math.ceil(rows / 2) + offset * (rows // 2))))
    return most * (1000 / sheet.length if sheet.coil else 1)


def needs(
    lines: Sequence[OrderLine], stock: Stock, rack: Sequence[Leftover], settings: Settings
) -> list[Need]:
    """The most urgent lines use up what is on hand. The rest is asked for in its best size."""
    rules, left = settings.rules(), [supply(row.sheet) for row in stock.rows]
    wanted: dict[tuple[str, Sheet | Coil | None], Need] = {}
    offcuts: dict[tuple[str, float | None], list[Sheet]] = defaultdict(list)
    for x in rack:
        offcuts[material_key(x.material), x.thickness_mm] += (
            [Sheet(*x.size_mm)] if x.size_mm else []
        )
    for line in sorted(lines, key=urgency):
        blank, discs = blank_for(line, settings), float(line.quantity)
        for offcut in [*(own := offcuts[material_key(line.material), line.thickness])]:
            if discs and (held := discs_from(offcut, blank, rules)):
                own.remove(offcut)
                discs = max(discs - held, 0)
        try:
            rows = stock.rows_for(line.material, line.thickness)
        except ProblemError:
            rows = []
        yields = {i: n for i in rows if (n := discs_from(stock.rows[i].sheet, blank, rules))}
        best_first = sorted(yields, key=lambda i: _area(stock.rows[i].sheet) / yields[i])
        for index in best_first:
            there = left[index]
            used = discs / yields[index] if there is None else min(discs / yields[index], there)
            left[index], discs = there and there - used, discs - used * yields[index]
        if discs > 1e-6:
            # A row with a name is an offcut, which nobody sells.
            row = min(best_first, key=lambda i: bool(stock.rows[i].sheet.name), default=None)
            steel = None if row is None else stock.rows[row].sheet
            amount = discs * blank.area / 1e6 if row is None else discs / yields[row]
            key = job_label(line.material, line.thickness), steel
            need = wanted.get(key) or Need(*key, 0, line.due)
            wanted[key] = need._replace(amount=need.amount + amount)
    return [*wanted.values()]


def _area(steel: Sheet | Coil) -> float:
    return steel.width * 1000 if isinstance(steel, Coil) else steel.area
