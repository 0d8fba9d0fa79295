"""Settings: a flag or DAG param beats the environment, which beats `circlecut.toml`."""

from __future__ import annotations

import dataclasses
import difflib
import json
import os
import re
import tomllib
from collections.abc import Mapping
from datetime import date, datetime, time
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from circlecut.model import MAX_ROWS, Method, Rounding, Sheet, ShopRules

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Rows = Annotated[int, Field(ge=1, le=MAX_ROWS)]

_INCLUDED = Path("include", "circlecut.toml")
_CONFIG_FILES = Path("circlecut.toml"), _INCLUDED, Path(__file__).parents[2] / _INCLUDED
_PREFIX = "CIRCLECUT_"
_PATHS = ("root", "inbox", "schedules", "archive", "rejected", "stock", "pdf_font")
# Naming the first of a pair overrules what weaker sources said of the second.
_OVERRULES = {"stock": "sheets", "allowance": "allowance_by_thickness"}


class SettingsError(ValueError):
    """A setting is unknown, or has a value that cannot be used."""


def parse_sheet(text: str) -> Sheet:
    """Read a size such as `2000x1000`."""
    size = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*[xX×*]\s*(\d+(?:\.\d+)?)\s*", text)
    if not size:
        raise SettingsError(f"{text!r} is no sheet size; write length x width in mm, as 2000x1000")
    return Sheet(float(size[1]), float(size[2]))


class Settings(BaseModel):
    """Every setting, under the name that it has in `circlecut.toml` (see docs/settings.md)."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    format: Literal[1] = 1

    stock: Path | None = None
    sheets: tuple[str, ...] = ()

    allowance: NonNegative = 8.0
    allowance_by_thickness: dict[Positive, NonNegative] = {}
    max_rows: Rows = 3
    rows_by_diameter: dict[Positive, Rows] = {}
    angled_cuts: bool = True
    corner_blanks: bool = True
    free_pitch: bool = False
    blade_length: Positive | None = None
    max_stages: Annotated[int, Field(ge=1)] | None = None
    max_strip_width: Positive | None = None
    min_strip_width: NonNegative = 0.0
    edge_margin: NonNegative | None = None
    edge_trim: NonNegative = 0.0

    method: Method = "best"
    rounding: Rounding = "trim"
    time_limit: Positive = 60.0
    punch_surplus: bool = True
    min_offcut: Positive = 300.0

    aliases: dict[str, tuple[str, ...]] = {}
    date_order: Literal["dmy", "mdy"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    encoding: str | None = None

    language: Literal["en", "zh"] = "en"
    pdf_font: Path | None = None

    root: Path | None = None
    inbox: Path | None = None
    schedules: Path | None = None
    archive: Path | None = None
    rejected: Path | None = None
    horizon_days: Annotated[int, Field(ge=0, le=36_500)] | None = None
    settle_seconds: NonNegative = 2.0

    nightly_at: time = time(2)
    timezone: str = "UTC"
    plan_on_arrival: bool = False
    retry_seconds: NonNegative = 20.0
    max_solve_tasks: Annotated[int, Field(ge=1)] = 8
    notify_email: tuple[str, ...] = ()

    @field_validator("sheets", "notify_email", mode="before")
    @classmethod
    def _split_list(cls, value: object) -> object:
        return [part.strip() for part in value.split(",")] if isinstance(value, str) else value

    @field_validator("allowance_by_thickness", "rows_by_diameter", "aliases", mode="before")
    @classmethod
    def _parse_table(cls, value: object) -> object:
        try:
            return json.loads(value) if isinstance(value, str) else value
        except json.JSONDecodeError:
            raise ValueError(f'{value!r} is no table; write JSON, such as {{"362": 2}}') from None

    @field_validator("allowance_by_thickness", "rows_by_diameter", mode="before")
    @classmethod
    def _check_keys(cls, table: object) -> object:
        if isinstance(table, dict) and any(isinstance(value, dict) for value in table.values()):
            raise ValueError('a size with a decimal point needs quotes, as in "0.5" = 4')
        return table

    @field_validator("sheets")
    @classmethod
    def _check_sheets(cls, sizes: tuple[str, ...]) -> tuple[str, ...]:
        for size in sizes:
            parse_sheet(size)
        return sizes

    @field_validator("timezone")
    @classmethod
    def _check_timezone(cls, name: str) -> str:
        if name not in available_timezones():
            raise ValueError(f"{name!r} is no time zone; write one such as Europe/Berlin")
        return name

    @model_validator(mode="after")
    def _check_rules(self) -> Self:
        self.rules()
        return self

    def rules(self) -> ShopRules:
        return ShopRules(**{f.name: getattr(self, f.name) for f in dataclasses.fields(ShopRules)})

    def allowance_for(self, thickness: float | None) -> float:
        """The allowance of the thinnest class that covers the thickness, else the general one."""
        classes = [most for most in self.allowance_by_thickness if thickness and thickness <= most]
        return self.allowance_by_thickness[min(classes)] if classes else self.allowance

    def rows_for(self, diameter: float) -> int:
        return self.rows_by_diameter.get(diameter, self.max_rows)

    def now(self) -> datetime:
        return datetime.now(ZoneInfo(self.timezone))

    def today(self) -> date:
        return self.now().date()


def load_settings(config: Path | str | None = None, **overrides: object) -> Settings:
    """Merge the three sources. An override of `None` counts as not given."""
    file = Path(config) if config else _find_config()
    layers: list[tuple[str, Path, Mapping[str, object]]] = [
        (str(file), file.parent, _read_toml(file)) if file else ("", Path(), {}),
        ("the environment", Path(), _read_environment()),
        ("the options", Path(), overrides),
    ]
    values: dict[str, Any] = {}
    sources: dict[str, str] = {}
    for source, base, layer in layers:
        given = {name: value for name, value in layer.items() if value is not None}
        for name in given.keys() & _OVERRULES.keys():
            values.pop(_OVERRULES[name], None)
        for name, value in given.items():
            is_path = name in _PATHS and isinstance(value, str | Path)
            values[name] = (base / Path(str(value)).expanduser()).absolute() if is_path else value
            sources[name] = source
    try:
        return Settings(**values)
    except ValidationError as error:
        raise SettingsError("\n".join(_explain(e, sources) for e in error.errors())) from None


def _find_config() -> Path | None:
    if named := os.environ.get("CIRCLECUT_CONFIG"):
        return Path(named)
    return next((file for file in _CONFIG_FILES if file.exists()), None)


def _read_environment() -> dict[str, str | None]:
    """A misspelt name is passed on, to be refused. Others, such as Kubernetes sets, are not."""
    given = {
        name.removeprefix(_PREFIX).lower(): value or None
        for name, value in os.environ.items()
        if name.startswith(_PREFIX)
    }
    return {
        name: value
        for name, value in given.items()
        if difflib.get_close_matches(name, Settings.model_fields, n=1, cutoff=0.85)
    }


def _read_toml(file: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise SettingsError(f"{file}: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise SettingsError(f"{file} is not valid TOML in UTF-8: {error}") from None


def _explain(error: Mapping[str, Any], sources: Mapping[str, str]) -> str:
    cause: str = error["msg"].removeprefix("Value error, ")
    if not error["loc"]:
        return cause
    name = str(error["loc"][0])
    if error["type"] == "extra_forbidden":
        nearest = difflib.get_close_matches(name, Settings.model_fields, n=1)
        cause = "no such setting" + (f"; did you mean {nearest[0]}?" if nearest else "")
    elif error["type"] != "value_error":
        cause += f", not {error['input']!r}"
    return f"{name} (from {sources[name]}): {cause}"
