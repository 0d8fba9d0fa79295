"""Read the stock list."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any

from circlecut.model import MAX_SHEET_SIDE, Coil, Sheet
from circlecut.settings import Settings, SettingsError, parse_sheet
from circlecut.stock import measures, steel
from circlecut.stock.materials import EVERY_MATERIAL, grade_of, material_key, other_names
from circlecut.stock.measures import Piece
from circlecut.stock.sheets import Stock, StockRow
from circlecut.tables.cells import units
from circlecut.tables.cells.grid import Cell, show
from circlecut.tables.cells.numbers import ANY, Amount, Scale, looks_numeric, split_size
from circlecut.tables.errors import CellError
from circlecut.tables.layout.headings import Vocabulary
from circlecut.tables.layout.unread import title_of
from circlecut.tables.log import WARNING, Log
from circlecut.tables.names import is_one_of, words
from circlecut.tables.schema import Schema
from circlecut.tables.values.columns import Values
from circlecut.tables.values.reading import check_roles, read_tables

_COILS = "|".join(sorted(map(units.plain, words("coil")), key=len, reverse=True))
_COIL = re.compile(rf"(?:^|[x*] ?|(?<=\d) )(?:{_COILS})\.?(?:$| ?[x*]| (?=\d))")
_SIDES = "length", "width", "size"
_AMOUNTS = "on_hand", "weight"
_FIELDS = *steel.ROLES, "price", "density", "counted", "name"
STOCK = Schema(
    noun="stock",
    keys=(("length", "width"), ("size",)),
    optional=(*_FIELDS, *_AMOUNTS, "unit", "price_unit", "item"),
    scales={
        **{side: Scale(side, units.LENGTH, "mm", 10, MAX_SHEET_SIDE, small=200) for side in _SIDES},
        **steel.SCALES,
        "price": measures.PRICE,
        "on_hand": measures.ON_HAND,
        "weight": measures.WEIGHT,
        "density": Scale("density", units.DENSITY, "kg/m3", 100, 25_000),
    },
    dates={"counted": "date of the count"},
    amounts=_AMOUNTS,
    deciding=steel.ROLES,
    labels=("name", "item", "weight", *steel.QUALITIES),
    fields=_FIELDS,
    displaces={"size": ("length", "width"), "gauge": ("thickness",)},
    wordy=_COIL,
)


def load_stock(settings: Settings) -> Stock | None:
    """The stock that the settings name. A bad list raises `InputError`."""
    names = other_names(settings.materials)
    if settings.sheets:
        sheets = map(parse_sheet, settings.sheets)
        return Stock(tuple(StockRow(EVERY_MATERIAL, None, sheet) for sheet in sheets), names)
    if settings.stock and settings.stock.parent.is_dir() and not settings.stock.exists():
        raise SettingsError(f"stock: {settings.stock} does not exist")
    return _read_stock(settings.stock, settings, names) if settings.stock else None


def _read_stock(path: Path, settings: Settings, names: Mapping[str, Sequence[str]]) -> Stock:
    check_roles(STOCK, settings.stock_list, "stock_list")
    log = Log(path.name)
    vocabulary = Vocabulary(STOCK, settings.aliases, settings.stock_list)
    tables = [
        _Table(values, names) for values in read_tables(path, vocabulary, settings, log, _role)
    ]
    densities: dict[str, float] = {}
    for table in tables:
        table.collect_densities(densities)
    rows = [row for table in tables for row in table.rows(densities, settings.coil_lengths)]
    columns = tuple(table.values.close(table.is_suspect) for table in tables)
    log.raise_findings()
    listed = Stock(rows, names)
    flags, notes = (tuple(f"{path.name}: {x}" for x in log.notes(kind)) for kind in (WARNING, ""))
    rows = [_in_own_name(row, listed) for row in rows]
    return Stock(tuple(rows), names, flags, notes, columns, log.unmapped)


def _role(text: str) -> str:
    """A grade such as SUS304 may be a tab's name, or stand alone above its rows."""
    is_a_code = re.fullmatch(r"\D{0,5}\d\.?\d{2,4}[A-Za-z]?", text) and not text.startswith("20")
    return "material" if is_a_code and steel.names_a_metal([text]) else ""


def _in_own_name(row: StockRow, stock: Stock) -> StockRow:
    keys = {material_key(row.material), material_key(grade_of(row.material))}
    return (
        row._replace(material=stock.spelling(row.material)) if keys & {*stock.other_names} else row
    )


class _Table:
    """One table of the list. Its weights can be converted only when all densities are known."""

    def __init__(self, values: Values, names: Mapping[str, Sequence[str]]) -> None:
        self.values = values
        self._names = names
        steel.expect_inches_beside_gauges(values)
        self._materials = steel.read_materials(values)
        self._lengths, self._widths, in_size = self._read_sizes()
        self._thicknesses = steel.read_thicknesses(values, self._materials, in_size, names)
        self._densities = values.read("density", partial(_density, values))
        self._doubts: list[int] = []

    def collect_densities(self, densities: dict[str, float]) -> None:
        """By the key of the grade. One row's density holds for the others of its grade."""

        def collect(material: str, density: float | None) -> None:
            key = material_key(grade_of(material))
            if density and densities.setdefault(key, density) != density:
                cause = f"an earlier row gives this material a density of {densities[key]:g}"
                raise CellError(cause, "Give it one density")

        self.values.derive("density", collect, self._materials, self._densities)

    def rows(
        self, densities: Mapping[str, float], lengths: tuple[float, float]
    ) -> Iterator[StockRow]:
        values = self.values

        def piece(length: Any, width: float, thickness: Any, material: str) -> Piece:
            key = material_key(grade_of(material))
            keys = key, *map(material_key, self._names.get(key, ())), EVERY_MATERIAL
            return Piece(
                length, width, thickness, next(filter(None, map(densities.get, keys)), None)
            )

        sizes = self._lengths, self._widths, self._thicknesses, self._materials
        pieces = values.derive("width", piece, *sizes)
        counted_in = values.read("unit", _unit)
        supplies = self._read_supplies(pieces, counted_in)
        prices = values.derive("price", Piece.price, pieces, self._read_prices(pieces, counted_in))
        columns = self._materials, pieces, supplies, prices, self._densities
        lines = [*zip(*columns, values.read("counted"), values.names("name"), strict=True)]
        self._doubts = self._columns_that_may_name_materials()
        named = values.has("material") or self._doubts
        for line in lines:
            if not any(isinstance(value, CellError) for value in line):
                material, (length, width, thickness, _), supply, price, density, day, name = line
                kind: Sheet | Coil
                if length is None:
                    kind = Coil(width, lengths=lengths, price=price, metres=supply, name=name)
                else:
                    kind = Sheet(length, width, price=price, quantity=supply, name=name)
                every = "" if named else f"{EVERY_MATERIAL} "
                yield StockRow(f"{every}{material}".strip(), thickness, kind, density, day)

    def is_suspect(self, column: int) -> bool:
        values = self.values
        if column in self._doubts:
            return column != self._doubts[0]  # That one has a flag of its own.
        if not values.is_harmless(column):
            return True
        has_a_role = column in values.table.headings
        hides_thickness = has_a_role and not any(self._thicknesses)
        return hides_thickness and steel.names_a_thickness(values.table.cells_in(column))

    def _read_sizes(self) -> list[list[Any]]:
        """The lengths, which are `None` for coils, the widths, and the thicknesses in a size."""
        values = self.values
        if values.table.key == ("size",):
            sizes = values.require("size", values.read("size", partial(_size, values)))
        else:
            length = values.require("length", values.read("length", partial(_length, values)))
            width = values.require("width", values.read("width"))
            sizes = values.derive("length", lambda *sides: (*sides, None), length, width)
        lengths, widths, thicknesses = (
            values.derive("size", itemgetter(i), sizes) for i in range(3)
        )
        return [[length or None for length in lengths], widths, thicknesses]

    def _read_supplies(self, pieces: Sequence[Any], counted_in: Sequence[Any]) -> list[Any]:
        """A row's weight counts for a coil without another measure, and for want of a quantity."""
        values = self.values
        on_hand = values.amounts("on_hand", counted_in)
        supplies = [None] * len(pieces)
        if values.has("weight"):
            for_sheets = not values.has("on_hand") and self._weighs_the_stock(pieces)
            weighed = values.derive("weight", partial(_is_weighed, for_sheets), pieces, on_hand)
            if True in weighed:
                cells = [
                    c if w is True else ""
                    for c, w in zip(values.cells("weight"), weighed, strict=True)
                ]
                weights = values.derive("weight", partial(_weight, values), cells)
                supplies = values.derive("weight", Piece.supply, pieces, weights)
        return values.derive("on_hand", _first_supply, supplies, pieces, on_hand)

    def _weighs_the_stock(self, pieces: Sequence[Any]) -> bool:
        """A column "Weight" is that of one sheet, unless some sheet could not be so heavy."""
        table = self.values.table
        if not table.headings[table.columns["weight"]].weak:
            return True
        unit = self.values.unit("weight")
        for piece, cell in zip(pieces, table.cells("weight"), strict=True):
            kilograms = min(measures.WEIGHT.readings(cell, unit).values(), default=0)
            if isinstance(piece, Piece) and piece.length and kilograms:
                heaviest = Piece(*piece[:2], piece.thickness or 6, piece.density or 8_000)
                if kilograms > 1.5 * heaviest.in_unit(Amount(1, measures.WEIGHT)):
                    return True
        return False

    def _read_prices(self, pieces: Sequence[Any], counted_in: Sequence[Any]) -> list[Any]:
        """A bare price is for its price unit, else for the unit that the row is counted in."""
        values = self.values
        bases = values.read(
            "price_unit", lambda cell, unit: measures.price_basis(show(cell), unit), counted_in
        )
        whole = values.unit("on_hand") if values.has("on_hand") else ""

        def basis(stated: str | None, unit: str | None, piece: Piece) -> str | None:
            unit = unit or (whole if piece.length is None else "")
            return stated or (f"/{unit}" if unit else None)

        prices = values.amounts("price", values.derive("price", basis, bases, counted_in, pieces))
        is_bare = values.has("price") and not values.unit("price").startswith("/")
        if is_bare and whole in units.WEIGHT and not any(bases) and not any(counted_in):
            by_sheet = (isinstance(x, Amount) and x.scale is measures.PRICE for x in prices)
            text = "the stock is in weight, but a bare price is taken as one sheet's; head it "
            values.note_lines(f'{WARNING}{text}"Price per sheet" or "Price per kg"', by_sheet)
        return prices

    def _columns_that_may_name_materials(self) -> list[int]:
        """With any such column, rows serve only the lines that name no material."""
        values, table = self.values, self.values.table

        def may_name(column: int) -> bool:
            cells, heading = table.cells_in(column), values.heading(column)
            texts = [cell for cell in cells if show(cell) and not looks_numeric(cell)]
            if heading and heading.role == "item":
                return True
            if heading or values.is_harmless(column):
                return any(steel.names_a_metal([text]) for text in texts)
            return bool(texts) or steel.names_a_metal(cells)

        if values.has("material"):
            return []
        columns = *values.unread(), *table.claimants("name")[:1]
        doubts = [
            column for column in columns if may_name(column) and not values.is_declared(column)
        ]
        for column in doubts[:1]:
            title = title_of(table, column)
            values.log.unmapped[title] = "material"
            text = f'"{title}" may name the materials, so the rows serve only lines that name none'
            values.note(f"{WARNING}{text}; `circlecut check` shows how to map it")
        return doubts


def _length(values: Values, cell: Cell) -> float:
    """0 for a coil."""
    return 0 if is_one_of(show(cell), "coil") else values.number("length", cell)


def _size(values: Values, cell: Cell) -> tuple[float, float, Amount | None]:
    """Length, width and thickness. A coil's length is 0."""
    text, coils = _COIL.subn("x", units.plain(show(cell)))
    text = text.strip("x ") if coils else show(cell)
    parts = split_size(text) or [text] * (coils and looks_numeric(text))
    thickness = None
    if len(parts) + coils == 3:
        thickness, parts = steel.take_thickness(values, "size", parts)
    if len(parts) + coils != 2:
        raise CellError("the size is not length x width", "Type it as 2000x1000, or 1250 x coil")
    sides = [values.number("size", side) for side in steel.with_shared_unit(parts)]
    length, width = (0, *sides) if coils else sorted(sides, reverse=True) if thickness else sides
    return length, width, thickness


def _density(values: Values, cell: Cell) -> float:
    """No metal is as light as 25 kg/m3, so a bare 7.85 is in g/cm3."""
    is_light = min(ANY.readings(cell, "").values(), default=0) < 25
    return values.measure("density", cell, "g/cm3" * is_light).number


def _unit(cell: Cell) -> str | None:
    unit = units.fold(show(cell)).strip("()[]. ").replace(" ", "")
    if unit == "mm" or is_one_of(unit, "coil"):
        return None
    if not measures.ON_HAND.taking(unit):
        raise measures.ON_HAND.unit_error(unit)
    return unit


def _is_weighed(for_sheets: bool, piece: Piece, on_hand: Amount | None) -> bool:
    if piece.length is not None:
        return for_sheets
    return on_hand is None or (on_hand.scale.whole and on_hand.number > 0)


def _weight(values: Values, cell: Cell) -> Amount | None:
    return None if values.is_empty("weight", cell) else values.measure("weight", cell)


def _first_supply(weighed: float | None, piece: Piece, on_hand: Amount | None) -> float | None:
    return piece.supply(on_hand) if weighed is None else weighed
