"""A table that only repeats others, as a recap or a copied tab does, must not be cut again."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from circlecut.orders.checks import IGNORED_TAB
from circlecut.orders.errors import CellError
from circlecut.orders.lines import OrderLine
from circlecut.orders.log import Log
from circlecut.orders.tables import Table

_identity = attrgetter("order", "part", "customer", "due")
_COPY = CellError(
    "the table repeats the lines of another one, so it may be a copy",
    f"Delete it, or put {IGNORED_TAB} before its tab's name. If it is wanted too, give it order "
    "numbers or due dates of its own",
)


class Read(NamedTuple):
    table: Table
    lines: Sequence[OrderLine]


def without_repeats(tables: Sequence[Read], log: Log) -> list[OrderLine]:
    """The lines of all tables but the recaps. A copy is refused."""
    kept = {read.table: read.lines for read in tables if read.lines}
    totals = {table: sum(map(attrgetter("quantity"), lines)) for table, lines in kept.items()}
    peers = defaultdict(list)
    for table, total in totals.items():
        peers[total].append(table)

    for table, lines in reversed([*kept.items()]):
        sources = [kept[t] for t in peers[totals[table]] if t is not table and t in kept]
        if 2 * totals[table] == sum(totals.values()):
            sources.append([x for t, others in kept.items() if t is not table for x in others])
        if any(_is_recap(lines, source) for source in sources):
            log.note_rows(table.tab, "warning: left out, as they sum up other lines", table.lines)
        elif any(_is_copy(lines, source) for source in sources):
            log.refuse(table.tab, (table.header, table.columns["quantity"]), _COPY)
        else:
            continue
        del kept[table], totals[table]
    return list(chain.from_iterable(kept.values()))


def _is_recap(lines: Sequence[OrderLine], source: Sequence[OrderLine]) -> bool:
    """It has the same sums, and says less about them."""
    if len(source) < 2 or _is_identified(lines):
        return False
    stated = [role for role in ("material", "thickness", "allowance") if getattr(lines[0], role)]
    says_less = len(lines) < len(source) or _is_identified(source)
    return says_less and _sums(lines, stated) == _sums(source, stated)


def _is_copy(lines: Sequence[OrderLine], source: Sequence[OrderLine]) -> bool:
    """One bare line may well occur twice."""
    if len(lines) != len(source) or (len(lines) == 1 and not lines[0].order):
        return False
    return Counter(line.content for line in lines) == Counter(line.content for line in source)


def _is_identified(lines: Sequence[OrderLine]) -> bool:
    return any(map(any, map(_identity, lines)))


def _sums(lines: Sequence[OrderLine], roles: Sequence[str]) -> Counter[object]:
    kind = attrgetter("diameter", *roles)
    sums: Counter[object] = Counter()
    for line in lines:
        sums[kind(line)] += line.quantity
    return sums
