"""Cutting schedules for discs punched from sheared sheet metal.

These names and those in `circlecut.airflow` are the public API; other modules are internal.
"""

from circlecut.model import (
    Blank,
    Pattern,
    Plan,
    Problem,
    ProblemError,
    Result,
    Sheet,
    ShopRules,
    Strip,
)
from circlecut.solver import solve

__all__ = [
    "Blank",
    "Pattern",
    "Plan",
    "Problem",
    "ProblemError",
    "Result",
    "Sheet",
    "ShopRules",
    "Strip",
    "solve",
]
