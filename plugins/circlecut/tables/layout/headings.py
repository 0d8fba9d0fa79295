"""What a header cell says: the role of its column, and the unit."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from circlecut.settings import SettingsError
from circlecut.tables.cells import units
from circlecut.tables.cells.grid import Cell
from circlecut.tables.schema import ROLES, Schema, names

OTHER = "other"

_LANGUAGES = ("en", "de", "zh")
_WORDS = names("words")
_LONGEST = 80
_BRACKETS = re.compile(r"[(\[【]([^)\]】]*)[)\]】]")
_LANGUAGES_APART = re.compile(r"/|(?<=[一-鿿])(?=[^一-鿿])|(?<=[^一-鿿])(?=[一-鿿])")
_FILLER = re.compile(rf"\b(?:{'|'.join(_WORDS['filler'])})\b")
_SYMBOL = re.compile(r"^ø(?=.*[^\W\d])|(?<=\w)\W*ø$|(?<=\w) [dst]$|\d$")
_RATE = re.compile(rf"(?:/|per |pro |je )(?:{'|'.join(_WORDS['per'])})\b")
_UNITS = {*units.ALL, *_WORDS["counted"]}


class Heading(NamedTuple):
    role: str
    unit: str = ""
    language: str = ""
    weak: bool = False


class Vocabulary:
    """The header names of one schema: those in names.toml, and a plant's own."""

    def __init__(self, schema: Schema, aliases: Mapping[str, Sequence[str]]) -> None:
        if unknown := [role for role in aliases if role not in ROLES]:
            raise SettingsError(f"aliases: no column {unknown[0]!r}; there are {', '.join(ROLES)}")
        self.schema = schema
        self._units = _UNITS.union(*(scale.units for scale in schema.scales.values()))
        spelt = "|".join(map(re.escape, sorted(self._units - {"no", "x"}, key=len, reverse=True)))
        self._trailing = re.compile(rf"(.+?)(?:[ _,/-]+(?:in )?|(?<![a-z])|(?=mm))({spelt})\.?")
        self._names = dict(_built_in(OTHER, *schema.roles))
        for role in schema.roles:
            for alias in map(units.fold, aliases.get(role, ())):
                self._names[_key(alias)] = Heading(role, self._split_unit(alias)[1])
        self._names.pop("", None)
        self.has_digits = any(re.search(r"\d", name) for name in self._names)

    def heading(self, cell: Cell) -> Heading | None:
        if not isinstance(cell, str) or len(cell) > _LONGEST:
            return None
        return self._read(units.fold(cell).rstrip(" :*"))

    def role(self, cell: Cell) -> str:
        """The role that a cell names, or "" if it names none of the schema's."""
        heading = self.heading(cell)
        return heading.role if heading and heading.role != OTHER else ""

    def misspelt_role(self, text: str) -> str:
        """The role whose name the text nearly is, or ""."""
        name = _key(self._split_unit(units.fold(text))[0])
        nearest = difflib.get_close_matches(name, self._names, n=1, cutoff=0.87)
        return self._names[nearest[0]].role if nearest and len(name) > 5 else ""

    def _read(self, text: str) -> Heading | None:
        name, unit = self._split_unit(text)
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
        if heading and heading.role in self.schema.scales:
            return heading
        # A header in two languages, such as "直径 Diameter", counts if its halves agree.
        halves = [self._names.get(key) for key in map(_key, _LANGUAGES_APART.split(name)) if key]
        agree = halves and all(
            half and halves[0] and half.role == halves[0].role for half in halves
        )
        return halves[0] if agree else None

    def bare_unit(self, cell: Cell) -> str:
        """The unit that a cell such as "(mm)" names, or ""."""
        unit = units.fold(cell).strip("()[]. ") if isinstance(cell, str) else ""
        return unit if unit in self._units else ""

    def _split_unit(self, text: str) -> tuple[str, str]:
        if rate := _RATE.search(text):
            return re.split(r"[(\[/€$£¥]|\b(?:per|pro|je|eur|usd)\b", text)[0], rate[0]
        if notes := [note.strip(" .").removeprefix("in ") for note in _BRACKETS.findall(text)]:
            name = _BRACKETS.sub(" ", text).strip()
            return name, next((note for note in notes if note in self._units), notes[0])
        trailing = self._trailing.fullmatch(text)
        return (trailing[1], trailing[2]) if trailing else (text, "")


def is_name(text: str) -> bool:
    """Whether a header is known in any kind of table."""
    return _ANY.heading(text) is not None


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name)


def _built_in(*roles: str) -> Iterator[tuple[str, Heading]]:
    for role in roles:
        for group, listed in names(role).items():
            for name in map(_key, listed):
                if group in _LANGUAGES:
                    yield name, Heading(role, language=group)
                else:
                    yield name, Heading(role, name if group == "needs_unit" else "", weak=True)


_ANY = Vocabulary(Schema(noun="", keys=(), optional=ROLES, scales={}), {})
