"""Read an order file whole, or reject it whole."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import compress, repeat
from operator import itemgetter, not_
from pathlib import Path

from circlecut.model import MAX_DEMAND
from circlecut.orders import identity
from circlecut.orders.lines import OrderFile, OrderLine
from circlecut.orders.matching import Columns, Matcher
from circlecut.orders.quantities import Quantities
from circlecut.orders.repeats import without_repeats
from circlecut.orders.schema import ORDERS
from circlecut.orders.status import Statuses, read_priorities
from circlecut.settings import Reading, Settings, Source
from circlecut.stock import Stock, hints, steel
from circlecut.stock.sizes import take_thickness
from circlecut.tables.cells import dates
from circlecut.tables.cells.grid import Cell, show
from circlecut.tables.cells.numbers import Amount, is_mostly, looks_numeric, split_size
from circlecut.tables.errors import CellError
from circlecut.tables.files.records import Rows
from circlecut.tables.layout.headings import Vocabulary
from circlecut.tables.layout.tables import Table
from circlecut.tables.log import WARNING, Log
from circlecut.tables.values.columns import Values
from circlecut.tables.values.reading import check_roles, read_tables

_THICKEST_IN_A_SIZE = 25


def read_orders(
    path: Path, settings: Settings, stock: Stock | None = None, *, name: str | None = None
) -> OrderFile:
    """Read a workbook or text file, or raise one `InputError` with all that is wrong with it.

    With a `stock`, lines that could not be planned from it are refused too, unless the file is of
    a declared source. `name` stands for the file's own name. An `OSError` passes through.
    """
    return _read(path, settings, stock, Log(name or path.name))


def read_rows(
    rows: Rows, settings: Settings, stock: Stock | None = None, *, name: str = "rows"
) -> OrderFile:
    """As `read_orders`, a DataFrame or mappings from header to value. The header is row 1."""
    return _read(rows, settings, stock, Log(name))


def _read(source: Path | Rows, settings: Settings, stock: Stock | None, log: Log) -> OrderFile:
    title, declared = settings.source_of(log.file) or ("", None)
    reading = _reading(declared)
    check_roles(ORDERS, reading, f"sources.{title}")
    matcher = Matcher(stock, settings, log, may_wait=declared is not None)
    may_be_empty = declared is not None and declared.kind == "open list"
    found = read_tables(
        source,
        Vocabulary(ORDERS, settings.aliases, reading),
        settings,
        log,
        lambda text: "material" * matcher.names.names(text),
        may_be_empty=may_be_empty,
    )
    statuses = Statuses(settings.statuses)
    read = {values.table: _columns(values, statuses, matcher) for values in found}
    columns = tuple(v.close(partial(_is_suspect, v, read[v.table], statuses)) for v in found)
    matcher.check_file()
    log.raise_findings()
    tables = {table: _lines(table, read[table], log.file) for table in read}
    cancelled = [line for _wanted, others in tables.values() for line in others]
    lines = without_repeats({table: tables[table][0] for table in tables}, log)
    if not may_be_empty and not any(table.lines for table in tables):
        log.refuse_file("there is a header but no order lines", "Fill in the lines")
    if len({table.key for table in tables}) > 1:
        log.note(f"{WARNING}the tables differ in what they give for size or quantity; all count")
    _check_demand(lines, log)
    log.raise_findings()
    notes, warnings = log.notes(), log.notes(WARNING)
    return OrderFile(log.file, lines, cancelled, notes, columns, warnings, log.unmapped)


def _reading(source: Source | None) -> Reading:
    """A plant may name the `ordered` column, and then means the open one by `quantity`."""
    columns = dict(source.columns) if source else {}
    if "ordered" in columns:
        if "quantity" in columns:
            columns.setdefault("open", columns["quantity"])
        columns["quantity"] = columns.pop("ordered")
    return Reading(columns=columns, ignore=source.ignore if source else ())


def _columns(values: Values, statuses: Statuses, matcher: Matcher) -> Columns:
    """The fields of `OrderLine`. A line that is no longer wanted need not be flawless."""
    table = values.table
    _drop_unfilled(table, values.log)
    continued = identity.continued_lines(values, is_export=matcher.may_wait)
    columns = {"status": statuses.read(values, continued)}
    amounts = Quantities(values, columns["status"])

    steel.expect_inches_beside_gauges(values)
    sizes = values.require(table.key[0], values.read(table.key[0], partial(_disc, values)))
    columns["diameter"], in_size = (values.derive("", itemgetter(i), sizes) for i in (0, 1))
    columns["material"] = materials = steel.read_materials(values)
    other_names = matcher.names.other_names
    columns["thickness"] = steel.read_thicknesses(values, materials, in_size, other_names)
    columns["allowance"] = values.read("allowance")
    served = matcher.match(values, columns, amounts.wanted)
    columns["quantity"], columns["ordered"] = amounts.in_discs(columns, served, matcher.names)

    columns["part"] = values.names("part")
    for role in "order", "customer", "due":
        given = values.read(role) if role in ORDERS.dates else values.names(role)
        columns[role] = identity.carried_down(given, continued)
    columns["line"] = identity.read_line_numbers(values, columns["order"], columns["diameter"])
    columns["priority"] = read_priorities(values, continued)
    return columns


def _disc(values: Values, cell: Cell) -> tuple[float, Amount | None]:
    """The diameter, and the thickness if it shares the cell."""
    role, thickness = values.table.key[0], None
    if len(parts := split_size(cell)) == 2:
        thickness, (cell,) = take_thickness(values, role, parts)
        if not thickness.scale.whole and thickness.number > _THICKEST_IN_A_SIZE:
            raise CellError(f"the {role} is not one number", "Give a thickness its own column")
    if radius := re.fullmatch(r"[Rr] ?=? ?(\d.*)", show(cell)):
        return 2 * values.number(role, radius[1]), thickness
    return values.number(role, cell) * (2 if role == "radius" else 1), thickness


def _drop_unfilled(table: Table, log: Log) -> None:
    """Leave out the rows of a form that nobody filled in, where formulas show a quantity of 0."""
    nothing = ("", "0", 0)
    if not {*table.cells(table.key[0])} & {*nothing}:
        return
    rows = zip(table.lines, *map(table.cells, table.key), strict=True)
    unfilled = {row for row, size, count in rows if size in nothing and count in nothing[1:]}
    table.lines = [row for row in table.lines if row not in unfilled]
    log.note_rows(table.tab, "quantity 0, skipped", unfilled)


def _is_suspect(values: Values, columns: Columns, statuses: Statuses, column: int) -> bool:
    """Whether an unread column holds numbers, or words that could change the answer."""
    if values.is_harmless(column):
        return False
    table, cells = values.table, values.table.cells_in(column)
    heading = table.headings.get(column)
    if is_mostly(dates.is_date, cells):
        return not values.has("open") and statuses.may_stop_lines(table.title(column), ())
    return (
        is_mostly(looks_numeric, cells)
        or bool(heading and heading.role in ORDERS.deciding)
        or statuses.may_stop_lines(table.title(column), cells)
        or hints.names_a_quality(cells)
        or (not any(columns["material"]) and hints.names_a_metal(cells))
        or (not any(columns["thickness"]) and hints.names_a_thickness(cells))
    )


def _lines(table: Table, columns: Columns, file: str) -> tuple[list[OrderLine], list[OrderLine]]:
    """Those of which something is wanted, and the others if they have a diameter."""
    places = repeat(file), repeat(table.tab.name), (row + 1 for row in table.lines)
    fields = (columns[name] for name in OrderLine._fields[:-3])
    lines = list(map(OrderLine._make, zip(*fields, *places, strict=False)))
    others = compress(lines, map(not_, columns["quantity"]))
    mended = [_mended(line) for line in others if isinstance(line.diameter, float)]
    return list(compress(lines, columns["quantity"])), mended


def _mended(line: OrderLine) -> OrderLine:
    """A line that is not wanted keeps what can be read of it."""
    faulty = (name for name, value in line._asdict().items() if isinstance(value, CellError))
    return line._replace(**{name: OrderLine._field_defaults[name] for name in faulty})


def _check_demand(lines: Sequence[OrderLine], log: Log) -> None:
    demand: Counter[tuple[str, float | None, float]] = Counter()
    for line in lines if sum(line.quantity for line in lines) > MAX_DEMAND else ():
        demand[line.material, line.thickness, line.diameter] += line.quantity
    for (_material, _thickness, diameter), quantity in demand.items():
        if quantity > MAX_DEMAND:
            cause = f"Ø{diameter:g} adds up to {quantity:,}, more than the limit of {MAX_DEMAND:,}"
            log.refuse_file(cause, "Check the quantity column")
