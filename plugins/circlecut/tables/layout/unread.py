"""A column is read, known to be harmless, or named to the planner."""

import re
from collections.abc import Callable, Collection

from circlecut.tables.cells import units
from circlecut.tables.cells.grid import Cell, letter, show
from circlecut.tables.cells.numbers import is_mostly, own_unit
from circlecut.tables.layout.headings import OTHER, Vocabulary
from circlecut.tables.layout.tables import Table
from circlecut.tables.log import WARNING, Log, listing, shorten
from circlecut.tables.names import any_of, key, names, words

_NAMES = {key(name.text) for name in names(OTHER)}
_ORDINARY = any_of({name.text for name in names("ordinary")})
_MONEY = any_of(words("money") | {*units.CURRENCIES})
_NUMBERED = re.compile(r".(?:\b(?:no|nr|num|number)\.?|#)$")
_AMOUNT = any_of(words("amounts"))
_REMEDY = "map or ignore it in the settings, as `circlecut check` shows"


def is_ordinary(title: str) -> bool:
    """Whether a header is that of a price, a weight, a remark or the like."""
    text = units.plain(title)
    if key(text) in _NAMES or _MONEY.search(text):
        return True
    return bool(_ORDINARY.search(text) or _NUMBERED.search(text)) and not _AMOUNT.search(text)


def title_of(table: Table, column: int) -> str:
    """What the settings call a column, even one without a header."""
    return table.title(column) or f"column {letter(column)}"


def is_harmless(table: Table, column: int, vocabulary: Vocabulary) -> bool:
    """Whether an unread column is ignored, ordinary, or says again what another one says."""
    title, schema = title_of(table, column), table.schema
    named = vocabulary.heading(title)
    if (named and named.role == OTHER) or key(title) in _NAMES:
        return True
    cells = table.cells_in(column)
    if (heading := table.headings.get(column)) and heading.role in table.columns:
        is_a_label = heading.role not in (*schema.scales, *schema.deciding)
        is_a_weight = heading.unit in units.WEIGHT and heading.role in schema.amounts
        is_a_twin = column != table.columns[heading.role] and cells == table.cells(heading.role)
        if is_a_label or is_a_weight or is_a_twin:
            return True
    is_money = is_mostly(lambda cell: own_unit(cell) in units.CURRENCIES, cells)
    return is_ordinary(title) or is_money or (not table.title(column) and counts_rows(cells))


def counts_rows(cells: Collection[Cell]) -> bool:
    """Whether the cells go 1, 2, 3, or 0, 1, 2."""
    shown = [show(cell).lstrip("0") or "0" for cell in cells]
    return any(shown == [str(n + start) for n in range(len(shown))] for start in (0, 1))


def report(
    table: Table, unread: Collection[int], is_suspect: Callable[[int], object], log: Log
) -> None:
    """Flag the suspects among the unread columns, and note the others."""
    quiet = []
    for column in unread:
        if is_suspect(column):
            place = table.named(column) if table.title(column) else letter(column)
            text = f"column {place} is not read, and may change what is cut; {_REMEDY}"
            log.note(WARNING + text, table.tab.name)
            log.unmapped.setdefault(title_of(table, column), "")
        else:
            quiet.append(f"{letter(column)} {shorten(table.title(column))}".strip())
    if quiet:
        log.note(f"columns not read: {listing(quiet)}", table.tab.name)
