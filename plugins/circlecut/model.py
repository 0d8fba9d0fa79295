"""What is asked (a `Problem`) and what is answered (a `Result`). All lengths are millimetres."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from numbers import Integral, Real
from typing import Literal

Point = tuple[float, float]
Cut = tuple[Point, Point]
Method = Literal["best", "paper", "t-shape"]
Rounding = Literal["trim", "up"]
Status = Literal["optimal", "feasible", "time limit"]

FIT = 1e-7
"""Sizes that differ by less than this are equal, so that an exact fit survives float noise."""

MAX_BLANKS = 500
MAX_DEMAND = 1_000_000_000
MAX_DISCS_PER_SHEET = 100_000
MAX_ROWS = 20
MAX_SHEET_SIDE = 30_000.0


class ProblemError(ValueError):
    """The data describes something that cannot be planned."""


def _check_size(name: str, value: float | None, *, zero: bool = False) -> None:
    if value is None:
        return
    number = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not number or value < 0 or (value == 0 and not zero):
        wanted = "zero or more" if zero else "above zero"
        raise ProblemError(f"{name} must be a number {wanted}, not {value!r}")


def _check_count(name: str, value: int | None, least: int, most: int) -> None:
    if value is None:
        return
    if not isinstance(value, Integral) or isinstance(value, bool) or not least <= value <= most:
        raise ProblemError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")


@dataclass(frozen=True)
class Blank:
    """One kind of disc, and how many are wanted.

    `allowance` is the steel left between two discs, and `max_rows` the most rows that its die
    punches from one strip. `due` says how much of the demand is wanted by which day. It decides
    what is made first when stock runs short; demand without a day comes last.
    """

    diameter: float
    demand: int
    _: KW_ONLY
    allowance: float = 8.0
    max_rows: int = 3
    id: str = ""
    due: tuple[tuple[date, int], ...] = ()

    def __post_init__(self) -> None:
        _check_size("diameter", self.diameter)
        if not self.id:
            object.__setattr__(self, "id", f"D{self.diameter:.10g}")
        _check_count(f"the demand of {self.id}", self.demand, 0, MAX_DEMAND)
        _check_size(f"the allowance of {self.id}", self.allowance, zero=True)
        _check_count(f"max_rows of {self.id}", self.max_rows, 1, MAX_ROWS)
        for _day, quantity in self.due:
            _check_count(f"a due quantity of {self.id}", quantity, 0, MAX_DEMAND)
        if sum(quantity for _day, quantity in self.due) > self.demand:
            raise ProblemError(f"more of {self.id} is due than its demand of {self.demand}")

    @property
    def spacing(self) -> float:
        """The least distance between the centres of two discs."""
        return self.diameter + self.allowance

    @property
    def area(self) -> float:
        return math.pi * self.diameter**2 / 4


@dataclass(frozen=True)
class Sheet:
    """A size in stock. Without a `quantity` there is no end to it; `name` labels an offcut."""

    length: float
    width: float
    _: KW_ONLY
    price: float | None = None
    quantity: int | None = None
    name: str = ""

    def __post_init__(self) -> None:
        _check_size("sheet length", self.length)
        _check_size("sheet width", self.width)
        _check_size("sheet price", self.price, zero=True)
        _check_count("sheet quantity", self.quantity, 0, MAX_DEMAND)
        if max(self.length, self.width) > MAX_SHEET_SIDE:
            raise ProblemError(f"sheet {self} is longer than the limit of {MAX_SHEET_SIDE:,g} mm")

    @property
    def area(self) -> float:
        return self.length * self.width

    def __str__(self) -> str:
        return f"{self.length:g}x{self.width:g}"


@dataclass(frozen=True, kw_only=True)
class ShopRules:
    """What the shear and the press can do. `None` is no limit.

    A stage is a run of parallel cuts: turning a piece to cut it again starts the next one.
    `edge_margin` is the steel between a disc and its strip's edge (default: half the allowance).
    `edge_trim` is sheared off all four sides of a sheet; those cuts count as no stage.
    `corner_blanks` lets a strip's empty corner be sheared off to yield one smaller disc.
    """

    angled_cuts: bool = True
    corner_blanks: bool = True
    free_pitch: bool = False
    blade_length: float | None = None
    max_stages: int | None = None
    max_strip_width: float | None = None
    min_strip_width: float = 0.0
    edge_margin: float | None = None
    edge_trim: float = 0.0

    def __post_init__(self) -> None:
        _check_size("blade_length", self.blade_length)
        _check_count("max_stages", self.max_stages, 1, 100)
        _check_size("max_strip_width", self.max_strip_width)
        for name in ("min_strip_width", "edge_margin", "edge_trim"):
            _check_size(name, getattr(self, name), zero=True)
        if self.min_strip_width > (self.max_strip_width or math.inf):
            raise ProblemError("min_strip_width is above max_strip_width")

    def clearance(self, blank: Blank) -> float:
        """The least distance from a disc's centre to the edge of its strip."""
        margin = blank.allowance / 2 if self.edge_margin is None else self.edge_margin
        return blank.diameter / 2 + margin

    def usable(self, sheet: Sheet) -> tuple[float, float]:
        """The sheet's length and width inside the edge trim."""
        return sheet.length - 2 * self.edge_trim, sheet.width - 2 * self.edge_trim

    def obstacle(self, blank: Blank, sheet: Sheet) -> str | None:
        """Why the blank cannot be made from the sheet, or `None` if it can."""
        needed = 2 * self.clearance(blank)
        short, long = sorted(self.usable(sheet))
        across = min(sheet.length, sheet.width)
        blade = self.blade_length or math.inf
        if needed > across + FIT:
            margin = "its allowance" if self.edge_margin is None else "edge_margin"
            return f"with {margin} it needs {needed:g} mm, more than sheet {sheet} has"
        if needed > short + FIT:
            return f"it needs {needed:g} mm, and edge_trim leaves {short:g} mm of sheet {sheet}"
        if needed > (self.max_strip_width or math.inf) + FIT:
            return f"it needs a strip of {needed:g} mm; max_strip_width is {self.max_strip_width:g}"
        if across > blade + FIT:
            return f"the blade (blade_length {blade:g}) does not reach across sheet {sheet}"
        if self.min_strip_width > (min(long, blade) if self.edge_trim else long) + FIT:
            return f"sheet {sheet} yields no strip of min_strip_width {self.min_strip_width:g}"
        if self.edge_trim and needed > blade + FIT:
            return f"the blade (blade_length {blade:g}) cannot trim a strip of {needed:g} mm"
        if sheet.area / (blank.spacing**2 * math.sqrt(3) / 2) > MAX_DISCS_PER_SHEET:
            return f"sheet {sheet} would hold more than the limit of {MAX_DISCS_PER_SHEET:,} discs"
        return None

    def check_cuttable(self, blank: Blank, sheets: Sequence[Sheet]) -> None:
        """Raise `ProblemError`, naming the blank and the rule, if no sheet can yield it."""
        obstacles = [self.obstacle(blank, sheet) for sheet in sheets]
        if all(obstacles):
            causes = "; ".join(dict.fromkeys(filter(None, obstacles)))
            raise ProblemError(f"blank {blank.id} (Ø{blank.diameter:g}) cannot be cut: {causes}")


@dataclass(frozen=True)
class Problem:
    """The demand for one material and thickness, and the sheets to cut it from."""

    blanks: Sequence[Blank]
    sheets: Sequence[Sheet]
    rules: ShopRules = ShopRules()
    _: KW_ONLY
    material: str = ""
    thickness: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "blanks", tuple(self.blanks))
        object.__setattr__(self, "sheets", tuple(self.sheets))
        _check_size("thickness", self.thickness)
        _check_count("the number of blanks", len(self.blanks), 1, MAX_BLANKS)
        if not self.sheets:
            raise ProblemError("a problem needs at least one sheet")
        if len(set(self.sheets)) < len(self.sheets):
            raise ProblemError("a sheet is listed twice; list it once with the whole quantity")
        name, uses = Counter(blank.id for blank in self.blanks).most_common(1)[0]
        if uses > 1:
            raise ProblemError(f"{uses} blanks are called {name}; add them up or give each an id")
        for blank in self.blanks:
            self.rules.check_cuttable(blank, self.sheets)


@dataclass(frozen=True)
class Strip:
    """A piece that goes to the press. Its rows run at `angle` degrees to the sheet's length."""

    blank: str
    rows: int
    outline: tuple[Point, ...]
    centres: tuple[Point, ...]
    angle: float = 0.0


@dataclass(frozen=True)
class Pattern:
    """One way to cut a sheet: the cuts in shearing order, and the pieces that they leave."""

    sheet: Sheet
    cuts: tuple[Cut, ...]
    strips: tuple[Strip, ...]
    offcuts: tuple[tuple[Point, ...], ...] = ()

    @property
    def discs(self) -> Counter[str]:
        """How many discs of each blank one sheet yields."""
        discs: Counter[str] = Counter()
        for strip in self.strips:
            discs[strip.blank] += len(strip.centres)
        return discs


@dataclass(frozen=True)
class Plan:
    """Patterns, each with the number of sheets to cut that way."""

    patterns: tuple[tuple[Pattern, int], ...]

    @property
    def sheets(self) -> int:
        return sum(count for _pattern, count in self.patterns)

    @property
    def sheet_area(self) -> float:
        return sum(pattern.sheet.area * count for pattern, count in self.patterns)

    @property
    def cost(self) -> float | None:
        """The price of the sheets used, if all of them have one."""
        if any(pattern.sheet.price is None for pattern, _count in self.patterns):
            return None
        return sum((pattern.sheet.price or 0) * count for pattern, count in self.patterns)

    @property
    def produced(self) -> Counter[str]:
        produced: Counter[str] = Counter()
        for pattern, count in self.patterns:
            produced.update({blank: discs * count for blank, discs in pattern.discs.items()})
        return produced


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified plan, and how good it is.

    `gap` is the share of the plan's cost that lies above the LP bound, or `None` where no bound
    was proved. The bound, and the status "optimal", hold among the patterns that `family` names.
    """

    problem: Problem
    plan: Plan
    method: Method
    rounding: Rounding
    status: Status
    family: str
    lp_sheets: float
    sheets_rounded_up: int
    gap: float | None
    solve_seconds: float

    @property
    def sheets(self) -> int:
        return self.plan.sheets

    @property
    def missing(self) -> dict[str, int]:
        """The discs of each blank that the stock did not suffice for."""
        return dict(Counter({b.id: b.demand for b in self.problem.blanks}) - self.plan.produced)

    @property
    def utilisation(self) -> float:
        """The area of the demanded discs that are made, over the area of the sheets used."""
        produced = self.plan.produced
        discs = sum(b.area * min(b.demand, produced[b.id]) for b in self.problem.blanks)
        return discs / self.plan.sheet_area if self.plan.patterns else 0.0

    def __str__(self) -> str:
        lines = [
            f"{sheets_in_patterns(self.sheets, len(self.plan.patterns))}, "
            f"utilisation {self.utilisation:.2%}",
            f"LP {self.lp_sheets:.3f}, rounded upward {self.sheets_rounded_up}, "
            f"solved in {self.solve_seconds:.2f} s",
            verdict(self.status, self.family),
        ]
        lines += [f"short of stock: {n} of {blank} missing" for blank, n in self.missing.items()]
        return "\n".join(lines)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def sheets_in_patterns(sheets: int, patterns: int) -> str:
    return f"{counted(sheets, 'sheet')} in {counted(patterns, 'pattern')}"


def verdict(status: Status, family: str) -> str:
    return {
        "optimal": f"optimal among {family}",
        "feasible": "not proved to be the best",
        "time limit": "the best found before the time limit was hit",
    }[status]
