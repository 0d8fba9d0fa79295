"""Gauge numbers, whose thickness depends on the metal.

Steel has the Manufacturers' Standard Gage, and galvanised steel the Galvanized Sheet Gage, which
adds 0.0037 in of zinc to it. Stainless has the U.S. Standard Gage (15 U.S.C. 206), which counts
in fractions of an inch. Aluminium and brass have Brown & Sharpe's, a geometric series.
"""

import re
from collections.abc import Iterable

from circlecut.tables.cells.units import plain

THICKEST, THINNEST = 3, 38

_STEEL = """
    2391 2242 2092 1943 1793 1644 1495 1345 1196 1046 897 747 673 598 538 478 418 359 329 299 269
    239 209 179 164 149 135 120 105 97 90 82 75 67 64 60"""
"""In ten-thousandths of an inch, from gauge 3."""
_STAINLESS = """
    160 150 140 130 120 110 100 90 80 70 60 50 45 40 36 32 28 24 22 20 18 16 14 12 11 10 9 8 7
    6.5 6 5.5 5 4.5 4.25 4"""
"""In 640ths of an inch, from gauge 3."""
_ZINC = 37

_INCHES: dict[str, list[float]] = {
    "steel": [int(n) / 10_000 for n in _STEEL.split()],
    "galvanised steel": [(int(n) + _ZINC) / 10_000 for n in _STEEL.split()],
    "stainless steel": [float(n) / 640 for n in _STAINLESS.split()],
    "aluminium or brass": [
        round(0.005 * 92 ** ((36 - n) / 39), 4) for n in range(THICKEST, THINNEST + 1)
    ],
}
_MM = {metal: [round(25.4 * n, 4) for n in inches] for metal, inches in _INCHES.items()}
_METALS = {
    "stainless steel": r"stainless|inox|edelstahl|rostfrei|nierdzew|paslanmaz|不锈|不銹|\bv[24]a\b"
    r"|\b(?:ss|sst|s/s|sus|sts)(?![a-z])|\b1\.4\d{3}\b|\bx\d+cr"
    r"|(?:^|aisi ?|type ?|\bt)(?:20[12]|30[1-49]|31[067]|321|4[01][09]|43[09]|44[014])(?!\d)",
    "galvanised steel": r"galv|zinc|verzinkt|ocynk|镀锌|鍍鋅|\b(?:gi|hdg|sgcc|[gz]\d{2,3})\b"
    r"|\bdx5\dd|\+ ?z|a653",
    "steel": r"steel|stahl|acero|acier|acciaio|\baco\b|\bstal\b|celik|钢|鋼|(?:cold|hot).?roll"
    r"|\b(?:crs?|hrs?|cr4|crca|hrpo|ms|cs|sp[ch][cde]|d[cd]0\d|[sq][123]\d5\w*|a36|a10(?:08|11)"
    r"|(?:aisi |sae |c)?10(?:0[68]|1[08]|20))\b",
    "aluminium or brass": r"\balu|\bal(?:mg|mn|si|cu)?(?![a-z])|铝|鋁|\b(?:aa|aw|a)[ -]?[1-8]\d{3}"
    r"|^(?:10[567]0|1100|1200|[2-8]\d{3})(?!\d)|brass|messing|laton|laiton|ottone|黄铜|cuzn",
}
"""The first that fits counts, so aluminised steel is steel."""


def metal_of(names: Iterable[str]) -> str:
    """Which table the names of a material point to, or ""."""
    texts = [plain(name) for name in names]
    fitting = (m for m, sign in _METALS.items() if any(re.search(sign, text) for text in texts))
    return next(fitting, "")


def gauge_mm(gauge: int, metal: str) -> float:
    return _MM[metal][gauge - THICKEST]


def is_gauge(thickness: float) -> bool:
    return any(thickness in table for table in _MM.values())
