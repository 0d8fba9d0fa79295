"""What a caller tells the reader about its kind of table, and the table of names."""

import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from importlib.resources import files

from circlecut.tables.cells.numbers import Scale
from circlecut.tables.cells.units import fold

_NAMES = tomllib.loads(files("circlecut").joinpath("names.toml").read_text(encoding="utf-8"))
ROLES = tuple(section for section in _NAMES if section not in ("other", "words"))


def names(section: str) -> dict[str, list[str]]:
    """The folded names of each group in a section of names.toml."""
    return {group: [*map(fold, listed.split(","))] for group, listed in _NAMES[section].items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class Schema:
    """The roles that columns may have, under the header names that names.toml gives them.

    A header needs all the roles of one of the `keys`. A role holds text, unless it is in `scales`
    or `dates`, which gives its noun.
    """

    noun: str
    keys: tuple[tuple[str, ...], ...]
    optional: tuple[str, ...]
    scales: Mapping[str, Scale]
    dates: Mapping[str, str] = field(default_factory=dict)
    amount: str = ""
    """What a row of totals adds up."""
    deciding: tuple[str, ...] = ()
    """With the key, these say what a line is of. A misspelt header of theirs is refused."""
    labels: tuple[str, ...] = ()
    """Of several columns with such a role, the first will do."""
    serials: tuple[str, ...] = ()
    """These are spelt alike from line to line, but for their digits."""
    party: str = ""
    """The role in which Total may be somebody's name."""

    @property
    def key_roles(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(role for key in self.keys for role in key))

    @property
    def roles(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.key_roles + self.optional))

    def key_among(self, roles: Collection[str]) -> tuple[str, ...]:
        return next((key for key in self.keys if all(role in roles for role in key)), ())

    def noun_of(self, role: str) -> str:
        return self.scales[role].noun if role in self.scales else self.dates.get(role, role)
