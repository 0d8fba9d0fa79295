"""The names of materials. A finish or temper is part of the name: "SUS304 · 2B"."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence

from circlecut.settings import SettingsError
from circlecut.tables.cells.units import fold

EVERY_MATERIAL = "*"

_APART = "· "
"""Nobody types this, so "Steel (galvanised)" is never taken for a finish of "Steel"."""
_TOKEN = re.compile(r"[^\W\d]+|\d+")
_SHORTEST_WORD = 5


def material_key(name: str) -> str:
    """What two spellings of one material have in common: case, spacing and width are folded."""
    return fold(name).replace(" ", "")


def qualified(grade: str, qualities: Iterable[str]) -> str:
    return f" {_APART}".join([grade, *qualities]).strip()


def split(material: str) -> tuple[str, list[str]]:
    """The grade, and its finishes and tempers."""
    grade, *qualities = (part.strip() for part in material.split(_APART))
    return grade, qualities


def grade_of(material: str) -> str:
    """A material without its finish and temper."""
    return split(material)[0]


def run_together(material: str) -> str:
    """What "AL1050 · H14" and "AL1050-H14" have in common."""
    return re.sub(r"[·,/_()-]", "", material_key(material))


def other_names(setting: Mapping[str, Sequence[str]]) -> dict[str, tuple[str, ...]]:
    """All the names of each material in `[materials]`, by the key of any of them."""
    groups: dict[str, tuple[str, ...]] = {}
    for first, others in setting.items():
        for name in (group := (first, *others)):
            if groups.setdefault(material_key(name), group) is not group:
                both = f"{groups[material_key(name)][0]} and {first}"
                raise SettingsError(f"materials: {name} is given as a name of both {both}")
    return groups


def is_typing_error(typed: str, name: str) -> bool:
    """Never for another number or suffix: 304, 304L and 430 are all grades, as are CRS and HRS."""
    one, other = _TOKEN.findall(fold(typed)), _TOKEN.findall(fold(name))
    return len(one) == len(other) and all(map(_are_alike, one, other))


def _are_alike(one: str, other: str) -> bool:
    is_a_word = one.isalpha() and min(len(one), len(other)) >= _SHORTEST_WORD
    return one == other or (is_a_word and difflib.SequenceMatcher(None, one, other).ratio() > 0.8)
