"""Cutting schedules for discs punched from sheared sheet metal.

These names and those in `circlecut.airflow` are the public API; other modules are internal.
"""

from circlecut.model import (
    Blank,
    Coil,
    Pattern,
    Plan,
    Problem,
    ProblemError,
    Result,
    Sheet,
    ShopRules,
    Strip,
    Work,
)
from circlecut.solver import solve

__all__ = [
    "Blank",
    "Coil",
    "Pattern",
    "Plan",
    "Problem",
    "ProblemError",
    "Result",
    "Sheet",
    "ShopRules",
    "Strip",
    "Work",
    "solve",
]
