"""Match order lines to the stock, and refuse those that could not be planned."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from circlecut.model import MAX_BLANKS, ProblemError
from circlecut.orders.lines import OrderLine, blank_for
from circlecut.settings import Settings
from circlecut.stock.sheets import Stock, material_key
from circlecut.tables.errors import CellError
from circlecut.tables.log import WARNING, Log
from circlecut.tables.values.columns import Values

Columns = dict[str, list[Any]]
"""The values of a table's lines by role. One that is already refused is a `CellError`."""

_RESTOCK = "Correct it, or add it to the stock list"
_RESIZE = "Check the diameter, the sheets and the shop rules"


class Matcher:
    """Checks the tables of one file."""

    def __init__(self, stock: Stock | None, settings: Settings, log: Log) -> None:
        self._stock = stock
        self._settings = settings
        self._rules = settings.rules()
        self._log = log
        self._spellings: dict[str, str] = {}
        self._blanks: dict[tuple[str, float | None], set[float]] = defaultdict(set)

    def match(self, values: Values, columns: Columns) -> None:
        """Give the material and thickness columns the stock's spelling and values."""
        columns["material"] = materials = values.derive(
            "material", self._spell, columns["material"]
        )
        _refuse_gaps(values, columns, "material")
        columns["thickness"] = list(map(cache(self._stocked), materials, columns["thickness"]))
        _refuse_gaps(values, columns, "thickness")
        if self._stock:
            self._check_stock(self._stock, values, columns)

    def check_file(self) -> None:
        """What shows only when all tables have been matched."""
        if "" in self._spellings and len(self._spellings) > 1:
            self._log.note(f"{WARNING}some lines name a material and others none")
        for (material, _thickness), diameters in self._blanks.items():
            if len(diameters) > MAX_BLANKS:
                cause = (
                    f"{material or 'the order'} has {len(diameters):,} diameters, "
                    f"more than the limit of {MAX_BLANKS}"
                )
                self._log.refuse_file(cause, "Check the diameter column, or split the order")

    def _spell(self, name: str) -> str:
        first = self._spellings.setdefault(material_key(name), name)
        return self._stock.spelling(first) if self._stock else first

    def _stocked(self, material: Any, given: Any) -> Any:
        if self._stock and CellError not in (type(material), type(given)):
            with suppress(ProblemError):  # It is reported later, unless the line is cancelled.
                stocked = self._stock.thickness_for(material, given)
                if stocked and not given:
                    lines = f"lines of {material or 'no material'} without a thickness"
                    self._log.note(f"{lines} take {stocked:g} mm, the only one in stock")
                return stocked
        return given

    def _check_stock(self, stock: Stock, values: Values, columns: Columns) -> None:
        """Each check is given the lines that are wanted, and that passed the one before."""

        def check(role: str, test: Callable[..., object], *roles: str) -> list[Any]:
            def passes(wanted: bool, *cells: Any) -> bool:
                try:
                    if wanted:
                        test(*cells)
                except ProblemError as error:
                    raise CellError(
                        str(error), _RESIZE if role == "diameter" else _RESTOCK
                    ) from None
                return wanted

            return values.derive(role, passes, wanted, *(columns[role] for role in roles))

        def check_disc(material: str, thickness: Any, diameter: float, allowance: Any) -> None:
            self._blanks[material, thickness].add(diameter)
            line = OrderLine(diameter, 1, thickness=thickness, allowance=allowance)
            self._rules.check_cuttable(blank_for(line, self._settings), sheets(material, thickness))

        sheets = cache(stock.sheets_for)
        wanted: list[Any] = list(map(bool, columns["quantity"]))
        wanted = check("material", stock.check_material, "material")
        wanted = check("thickness", sheets, "material", "thickness")
        check("diameter", check_disc, "material", "thickness", "diameter", "allowance")


def _refuse_gaps(values: Values, columns: Columns, role: str) -> None:
    """An empty cell under a filled one may mean "the same", or "none": that is not guessed."""
    error = CellError(
        f"the {role} is empty under a filled one", "Type it in every row, or merge the cells"
    )
    cells, materials = columns[role], columns["material"]
    for index, row in enumerate(values.table.lines[1:], 1):
        same_group = role == "material" or materials[index] == materials[index - 1]
        if not cells[index] and cells[index - 1] and same_group:
            cells[index] = error
            values.refuse(role, row, error)
