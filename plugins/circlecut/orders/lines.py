"""What an order file is read into."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from circlecut.model import Blank
from circlecut.settings import Settings
from circlecut.tables.cells.units import fold
from circlecut.tables.values.columns import PLACEHOLDERS, TableColumns

Status = Literal["open", "closed", "cancelled", "held"]

_SPELLING = re.compile(r"^0+(?=\d+$)|(?<=[^\W\d])[-_](?=\d)")


class OrderLine(NamedTuple):
    """One row of an order file. Lengths are mm; `tab` is empty for text files; `row` is from 1.

    `quantity` is what is still to be made. Where that is an open quantity, `ordered` is the whole.
    `line` is the line's number in its order, in one spelling. The lowest `priority` comes first.
    """

    diameter: float
    quantity: int
    order: str = ""
    part: str = ""
    customer: str = ""
    material: str = ""
    thickness: float | None = None
    due: date | None = None
    allowance: float | None = None
    line: str = ""
    priority: int | None = None
    ordered: int | None = None
    status: Status = "open"
    file: str = ""
    tab: str = ""
    row: int = 0

    @property
    def content(self) -> tuple[object, ...]:
        """The disc and who ordered it, wherever it stands. Run records hold digests of this."""
        return self[:9]


@dataclass(frozen=True)
class OrderFile:
    """`cancelled` are the lines of which nothing is wanted, each with a quantity of 0.

    `notes` say what was left out or assumed, and `warnings` are those that a planner must see.
    `unmapped` are headers that the plant should map or ignore, each with its likely role or "".
    """

    name: str
    lines: Sequence[OrderLine]
    cancelled: Sequence[OrderLine] = ()
    notes: Sequence[str] = ()
    columns: Sequence[TableColumns] = ()
    warnings: Sequence[str] = ()
    unmapped: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def flags(self) -> list[str]:
        return [f"{self.name}: {warning}" for warning in self.warnings]


def order_key(order: str) -> str:
    """What the spellings of one order number have in common, or "" if it is none, like "n/a".

    Excel drops the zeros of 004711, and people type SO-12 as "so 12". Run records hold these keys.
    """
    key = fold(order).replace(" ", "")
    return "" if key in PLACEHOLDERS else _SPELLING.sub("", key)


def blank_for(line: OrderLine, settings: Settings) -> Blank:
    allowance = settings.allowance_for(line.thickness) if line.allowance is None else line.allowance
    rows = settings.rows_for(line.diameter)
    return Blank(line.diameter, line.quantity, allowance=allowance, max_rows=rows)
