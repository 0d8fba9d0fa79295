"""Match order lines to the stock, and refuse those that could not be planned."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import compress
from typing import Any

from circlecut.model import MAX_BLANKS, Coil, ProblemError, Sheet
from circlecut.orders.lines import OrderLine, blank_for
from circlecut.settings import Settings
from circlecut.stock import Stock, material_key
from circlecut.stock.materials import grade_of, other_names
from circlecut.tables.errors import CellError
from circlecut.tables.log import WARNING, Log
from circlecut.tables.values.columns import Values

Columns = dict[str, list[Any]]
"""The values of a table's lines by role. One that is already refused is a `CellError`."""

_NOTICEABLE = 0.002
_RESTOCK = "Correct it, or add it to the stock list or to the setting `materials`"
_RESIZE = "Check the diameter, the sheets and the shop rules"


class Matcher:
    """Checks the tables of one file. If lines `may_wait`, those that no row serves pass too."""

    def __init__(
        self, stock: Stock | None, settings: Settings, log: Log, *, may_wait: bool
    ) -> None:
        self.names = stock or Stock((), other_names(settings.materials))
        self._stock = stock
        self._settings = settings
        self._rules = settings.rules()
        self._log = log
        self.may_wait = may_wait
        self._spellings: dict[str, str] = {}
        self._named: set[bool] = set()
        self._blanks: dict[tuple[str, float | None], set[float]] = defaultdict(set)

    def match(self, values: Values, columns: Columns, wanted: list[bool]) -> list[Any]:
        """Give materials and thicknesses as the stock has them. Say which lines it can serve."""
        columns["material"] = materials = values.derive(
            "material", self._spell, columns["material"]
        )
        self._named.update(map(bool, compress(materials, wanted)))
        _refuse_gaps(values, columns, "material")
        stocked = cache(self._stocked)
        columns["thickness"] = list(map(stocked, materials, columns["thickness"]))
        _refuse_gaps(values, columns, "thickness")
        return self._check_stock(self._stock, values, columns, wanted) if self._stock else wanted

    def check_file(self) -> None:
        """What shows only when all tables have been matched."""
        if len(self._named) > 1:
            self._log.note(f"{WARNING}some lines name a material and others none")
        for (material, _thickness), diameters in self._blanks.items():
            if len(diameters) > MAX_BLANKS:
                cause = (
                    f"{material or 'the order'} has {len(diameters):,} diameters, "
                    f"more than the limit of {MAX_BLANKS}"
                )
                self._log.refuse_file(cause, "Check the diameter column, or split the order")

    def _spell(self, name: str) -> str:
        own = self.names.spelling(name)
        return self._spellings.setdefault(material_key(own), own)

    def _stocked(self, material: Any, given: Any) -> Any:
        if self._stock and CellError not in (type(material), type(given)):
            with suppress(ProblemError):  # It is reported later, unless the line is cancelled.
                stocked = self._stock.thickness_for(material, given)
                if stocked and not given:
                    lines = f"lines of {material or 'no material'} without a thickness"
                    self._log.note(f"{lines} take {stocked:g} mm, the only one in stock")
                elif stocked and abs(stocked - given) > _NOTICEABLE:
                    self._log.note(
                        f"{given:g} mm of {material} is taken as {stocked:g} mm in stock"
                    )
                return stocked
        return given

    def _check_stock(
        self, stock: Stock, values: Values, columns: Columns, wanted: list[Any]
    ) -> list[Any]:
        """Each check is given the lines that are wanted, and that passed the one before."""

        def check(
            role: str, test: Callable[..., object], wanted: list[Any], *roles: str
        ) -> list[Any]:
            def passes(wanted: bool, *cells: Any) -> bool:
                try:
                    if wanted:
                        test(*cells)
                except ProblemError as error:
                    if self.may_wait:
                        return False
                    remedy = _RESIZE if role == "diameter" else _RESTOCK
                    raise CellError(str(error), remedy) from None
                return wanted

            return values.derive(role, passes, wanted, *(columns[role] for role in roles))

        def check_disc(material: str, thickness: Any, diameter: float, allowance: Any) -> None:
            self._blanks[material, thickness].add(diameter)
            line = OrderLine(diameter, 1, thickness=thickness, allowance=allowance)
            self._rules.check_cuttable(blank_for(line, self._settings), sheets(material, thickness))

        @cache
        def sheets(*kind: Any) -> tuple[Sheet | Coil, ...]:
            return *stock.sheets_for(*kind), *stock.coils_for(*kind)

        served = check("material", stock.check_material, wanted, "material")
        served = check("thickness", sheets, served, "material", "thickness")
        check("diameter", check_disc, served, "material", "thickness", "diameter", "allowance")
        return served


def _refuse_gaps(values: Values, columns: Columns, role: str) -> None:
    """An empty cell under a filled one may mean "the same", or "none": that is not guessed."""
    error = CellError(
        f"the {role} is empty under a filled one", "Type it in every row, or merge the cells"
    )
    cells, materials = columns[role], columns["material"]
    empty = {x for x in set(cells) if not x or (isinstance(x, str) and not grade_of(x))}
    for index, row in enumerate(values.table.lines[1:], 1) if empty else ():
        same_group = role == "material" or materials[index] == materials[index - 1]
        above = cells[index - 1]
        is_filled = above is error or (above not in empty and not isinstance(above, CellError))
        if cells[index] in empty and is_filled and same_group:
            cells[index] = error
            values.refuse(role, row, error)
