"""What is asked (a `Problem`) and what is answered (a `Result`). All lengths are millimetres."""

from circlecut.model.blank import Blank
from circlecut.model.limits import (
    FIT,
    MAX_BLANKS,
    MAX_DEMAND,
    MAX_DISCS_PER_SHEET,
    MAX_ROWS,
    MAX_SHEET_SIDE,
    ProblemError,
)
from circlecut.model.plan import Cut, Pattern, Plan, Point, Strip
from circlecut.model.problem import Problem
from circlecut.model.result import (
    Method,
    Objective,
    Result,
    Rounding,
    Status,
    counted,
    sheets_in_patterns,
    verdict,
)
from circlecut.model.rules import ShopRules
from circlecut.model.stock import Coil, Sheet
from circlecut.model.work import Work

__all__ = [
    "FIT",
    "MAX_BLANKS",
    "MAX_DEMAND",
    "MAX_DISCS_PER_SHEET",
    "MAX_ROWS",
    "MAX_SHEET_SIDE",
    "Blank",
    "Coil",
    "Cut",
    "Method",
    "Objective",
    "Pattern",
    "Plan",
    "Point",
    "Problem",
    "ProblemError",
    "Result",
    "Rounding",
    "Sheet",
    "ShopRules",
    "Status",
    "Strip",
    "Work",
    "counted",
    "sheets_in_patterns",
    "verdict",
]
