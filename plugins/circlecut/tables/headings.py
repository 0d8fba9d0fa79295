"""What a header cell says: the role of its column, and the unit."""

from __future__ import annotations

import difflib
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from circlecut.settings import SettingsError
from circlecut.tables import units
from circlecut.tables.grid import Cell
from circlecut.tables.scales import SCALES

OTHER = "other"

_LANGUAGES = ("en", "de", "zh")
_LONGEST = 80
_BRACKETS = re.compile(r"[(\[【]([^)\]】]*)[)\]】]")
_UNIT_SPELLINGS = "|".join(map(re.escape, sorted(units.ALL - {"no", "x"}, key=len, reverse=True)))
_TRAILING_UNIT = re.compile(rf"(.+?)(?:[ _,/-]+(?:in )?|(?<![a-z])|(?=mm))({_UNIT_SPELLINGS})\.?")
_LANGUAGES_APART = re.compile(r"/|(?<=[一-鿿])(?=[^一-鿿])|(?<=[^一-鿿])(?=[一-鿿])")
_FILLER = re.compile(r"\b(?:blanks?|discs?|disks?|circles?|sheet|required|reqd?|needed|optional)\b")
_SYMBOL = re.compile(r"^ø(?=.*[^\W\d])|(?<=\w)\W*ø$|(?<=\w) [dst]$|\d$")
_RATE = re.compile(r"(?:/|per |pro |je )(?:kg|t|ton|tonne|lb|m2|吨|公斤|sheet)\b")


@dataclass(frozen=True)
class Schema:
    """A kind of table. A header needs all the roles of one of the `keys`."""

    noun: str
    keys: tuple[tuple[str, str] | tuple[str], ...]
    optional: tuple[str, ...]

    @property
    def key_roles(self) -> tuple[str, ...]:
        return tuple(role for key in self.keys for role in key)

    @property
    def roles(self) -> tuple[str, ...]:
        return self.key_roles + self.optional

    def key_among(self, roles: Collection[str]) -> tuple[str, ...]:
        return next((key for key in self.keys if all(role in roles for role in key)), ())


ORDERS = Schema(
    "order",
    (("diameter", "quantity"),),
    ("order", "part", "customer", "material", "thickness", "due", "allowance", "unit"),
)
STOCK = Schema(
    "stock",
    (("length", "width"), ("size",)),
    ("material", "thickness", "price", "on_hand", "density", "name"),
)


class Heading(NamedTuple):
    role: str
    unit: str = ""
    language: str = ""
    weak: bool = False

    @property
    def has_foreign_unit(self) -> bool:
        return self.role in SCALES and bool(self.unit) and self.unit not in SCALES[self.role].units


class Vocabulary:
    """The header names of one schema: those in names.toml, and a plant's own."""

    def __init__(self, schema: Schema, aliases: Mapping[str, Sequence[str]]) -> None:
        roles = dict.fromkeys(ORDERS.roles + STOCK.roles)
        if unknown := [role for role in aliases if role not in roles]:
            raise SettingsError(f"aliases: no column {unknown[0]!r}; there are {', '.join(roles)}")
        self.schema = schema
        self._names = dict(_built_in(OTHER, *schema.roles))
        for role in schema.roles:
            for alias in map(units.fold, aliases.get(role, ())):
                self._names[_key(alias)] = Heading(role, _split_unit(alias)[1])
        self._names.pop("", None)
        self.has_digits = any(re.search(r"\d", name) for name in self._names)
        self._seen: dict[str, Heading | None] = {}

    def heading(self, cell: Cell) -> Heading | None:
        if not isinstance(cell, str) or len(cell) > _LONGEST:
            return None
        if cell not in self._seen:
            self._seen[cell] = self._read(units.fold(cell).rstrip(" :*"))
        return self._seen[cell]

    def role(self, cell: Cell) -> str:
        """The role that a cell names, or "" if it names none of the schema's."""
        heading = self.heading(cell)
        return heading.role if heading and heading.role != OTHER else ""

    def misspelt_role(self, text: str) -> str:
        """The role whose name the text nearly is, or ""."""
        name = _key(_split_unit(units.fold(text))[0])
        nearest = difflib.get_close_matches(name, self._names, n=1, cutoff=0.87)
        return self._names[nearest[0]].role if nearest and len(name) > 5 else ""

    def _read(self, text: str) -> Heading | None:
        name, unit = _split_unit(text)
        whole = self._names.get(_key(text))
        if whole and not (unit and self._lookup(name)):
            return whole
        if text.startswith(("sum of ", "summe von ", "求和项")):  # The heading of a pivot table.
            return Heading(OTHER)
        if heading := self._lookup(name):
            translated = self._lookup(unit)
            if (translated and translated.role == heading.role) or not _FILLER.sub("", unit):
                unit = ""
            if whole and whole.role != heading.role:
                return whole
            return heading._replace(unit=unit or heading.unit)
        return None

    def _lookup(self, name: str) -> Heading | None:
        plain = _FILLER.sub("", name)
        if heading := self._names.get(_key(name)) or self._names.get(_key(plain)):
            return heading
        # "Qty 2" and "Thickness t" are headers, whereas "Order 5" is an order.
        heading = self._names.get(_key(_SYMBOL.sub("", plain)))
        if heading and heading.role in SCALES:
            return heading
        # A header in two languages, such as "直径 Diameter", counts if its halves agree.
        halves = [self._names.get(key) for key in map(_key, _LANGUAGES_APART.split(name)) if key]
        agree = halves and all(
            half and halves[0] and half.role == halves[0].role for half in halves
        )
        return halves[0] if agree else None


def noun(role: str) -> str:
    """A role as messages call it."""
    return {"due": "due date", "on_hand": "quantity on hand"}.get(role, role)


def bare_unit(cell: Cell) -> str:
    """The unit that a cell such as "(mm)" names, or ""."""
    unit = units.fold(cell).strip("()[]. ") if isinstance(cell, str) else ""
    return unit if unit in units.ALL else ""


def _split_unit(text: str) -> tuple[str, str]:
    if rate := _RATE.search(text):
        return re.split(r"[(\[/€$£¥]|\b(?:per|pro|je|eur|usd)\b", text)[0], rate[0]
    if notes := [note.strip(" .").removeprefix("in ") for note in _BRACKETS.findall(text)]:
        name = _BRACKETS.sub(" ", text).strip()
        return name, next((note for note in notes if note in units.ALL), notes[0])
    trailing = _TRAILING_UNIT.fullmatch(text)
    return (trailing[1], trailing[2]) if trailing else (text, "")


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name)


@cache
def _names_by_role() -> dict[str, dict[str, str]]:
    return tomllib.loads(files(__package__).joinpath("names.toml").read_text(encoding="utf-8"))


def _built_in(*roles: str) -> Iterator[tuple[str, Heading]]:
    for role in roles:
        for group, names in _names_by_role()[role].items():
            for name in map(_key, map(units.fold, names.split(","))):
                if group in _LANGUAGES:
                    yield name, Heading(role, language=group)
                else:
                    yield name, Heading(role, name if group == "needs_unit" else "", weak=True)
