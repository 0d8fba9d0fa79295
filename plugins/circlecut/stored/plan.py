"""plan.json, format 1 (see docs/formats.md). Lengths are mm; x runs along the sheet's length.

These types are the stored format and change only with its version. Keys may be added, with a
default; readers ignore keys that they do not know.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from circlecut.model import Blank, Pattern, Plan, ProblemError, Sheet, ShopRules, Strip
from circlecut.verify import faults

Coordinate = Annotated[float, AfterValidator(lambda mm: round(mm, 6) + 0.0)]
XY = tuple[Coordinate, Coordinate]


class PlanFileError(ValueError):
    """A file is not a plan in a format that this release reads."""


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class SheetEntry(Stored):
    length_mm: float
    width_mm: float
    price: float | None = None
    on_hand: int | None = None
    name: str = ""

    @classmethod
    def of(cls, sheet: Sheet) -> SheetEntry:
        return cls(
            length_mm=sheet.length,
            width_mm=sheet.width,
            price=sheet.price,
            on_hand=sheet.quantity,
            name=sheet.name,
        )

    def to_sheet(self) -> Sheet:
        size = self.length_mm, self.width_mm
        return Sheet(*size, price=self.price, quantity=self.on_hand, name=self.name)


class StripEntry(Stored):
    """`angle_deg` is the direction of the rows, anticlockwise from the x axis."""

    blank: str
    rows: int
    outline: tuple[XY, ...]
    centres: tuple[XY, ...]
    angle_deg: float = 0.0


class PatternEntry(Stored):
    count: int
    sheet: SheetEntry
    cuts: tuple[tuple[XY, XY], ...]
    strips: tuple[StripEntry, ...]
    offcuts: tuple[tuple[XY, ...], ...] = ()

    @classmethod
    def of(cls, pattern: Pattern, count: int) -> PatternEntry:
        strips = tuple(
            StripEntry(
                blank=s.blank, rows=s.rows, outline=s.outline, centres=s.centres, angle_deg=s.angle
            )
            for s in pattern.strips
        )
        sheet = SheetEntry.of(pattern.sheet)
        return cls(
            count=count, sheet=sheet, cuts=pattern.cuts, strips=strips, offcuts=pattern.offcuts
        )

    def to_pattern(self) -> Pattern:
        strips = tuple(
            Strip(s.blank, s.rows, s.outline, s.centres, s.angle_deg) for s in self.strips
        )
        return Pattern(self.sheet.to_sheet(), self.cuts, strips, self.offcuts)


class BlankEntry(Stored):
    """`demand` is what this plan must make; `missing` was ordered too, but stock was short."""

    id: str
    diameter_mm: float
    allowance_mm: float
    demand: int
    produced: int
    max_rows: int = 3
    missing: int = 0

    def to_blank(self) -> Blank:
        rules = self.allowance_mm, self.max_rows
        return Blank(
            self.diameter_mm, self.demand, allowance=rules[0], max_rows=rules[1], id=self.id
        )


class RulesEntry(Stored):
    angled_cuts: bool = True
    corner_blanks: bool = True
    free_pitch: bool = False
    blade_length: float | None = None
    max_stages: int | None = None
    max_strip_width: float | None = None
    min_strip_width: float = 0.0
    edge_margin: float | None = None
    edge_trim: float = 0.0

    @classmethod
    def of(cls, rules: ShopRules) -> RulesEntry:
        return cls(**dataclasses.asdict(rules))


class Source(Stored):
    """An order line, and the cell row that it came from."""

    file: str = ""
    tab: str = ""
    row: int = 0
    order: str = ""
    part: str = ""
    customer: str = ""
    due: date | None = None


class Fill(Stored):
    """`pattern` counts from 1 within the job."""

    pattern: int
    discs: int


class LineEntry(Source):
    """`quantity` is planned here and `missing` is not; `fills` add up to `quantity`."""

    blank: str
    quantity: int
    missing: int = 0
    fills: tuple[Fill, ...] = ()


class JobEntry(Stored):
    """One material and thickness. Its patterns are in working order."""

    material: str
    thickness_mm: float | None
    method: str
    lp_sheets: float
    sheets_rounded_up: int
    sheets: int
    utilisation: float
    solve_seconds: float
    rounding: str = "up"
    status: Literal["optimal", "feasible", "time limit"] = "feasible"
    family: str = ""
    gap: float | None = None
    cost: float | None = None
    density_kg_m3: float | None = None
    rules: RulesEntry = RulesEntry()
    blanks: tuple[BlankEntry, ...]
    lines: tuple[LineEntry, ...] = ()
    patterns: tuple[PatternEntry, ...]

    @property
    def label(self) -> str:
        return job_label(self.material, self.thickness_mm)

    def to_plan(self) -> Plan:
        return Plan(tuple((entry.to_pattern(), entry.count) for entry in self.patterns))


class RejectedFile(Stored):
    file: str
    reasons: tuple[str, ...]


class WaitingLine(Source):
    """A line that is open after the run."""

    material: str
    thickness_mm: float | None
    diameter_mm: float
    quantity: int
    reason: Literal["due later", "short of stock", "not solved"]


class FailedJob(Stored):
    material: str
    thickness_mm: float | None
    error: str

    def __str__(self) -> str:
        return f"{job_label(self.material, self.thickness_mm)}: {self.error}"


class PlanFile(Stored):
    """`run` is empty outside the nightly job. A revision names the run that it `replaces`.

    `flags` need a planner's attention, such as a decrease of what was already planned; `notes`
    say what the reader left out or assumed.
    """

    format: Literal[1]
    run: str = ""
    day: date | None = None
    replaces: str = ""
    jobs: tuple[JobEntry, ...]
    failed: tuple[FailedJob, ...] = ()
    rejected: tuple[RejectedFile, ...] = ()
    waiting: tuple[WaitingLine, ...] = ()
    flags: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def job_label(material: str, thickness: float | None) -> str:
    gauge = f"{thickness:g} mm" if thickness else ""
    return f"{material} {gauge}".strip() or "no material"


def read_plan(path: Path) -> PlanFile:
    try:
        return PlanFile.model_validate_json(path.read_bytes().removeprefix(b"\xef\xbb\xbf"))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "the file"
        raise PlanFileError(f"{path} is no plan of format 1: {place}: {first['msg']}") from None


def plan_faults(plan: PlanFile) -> list[str]:
    """Why the plan cannot be cut, misses its demand, or misstates its own figures."""
    return [f"{job.label}: {fault}" for job in plan.jobs for fault in _job_faults(job)]


def _job_faults(job: JobEntry) -> Iterator[str]:
    try:
        plan, blanks = job.to_plan(), [entry.to_blank() for entry in job.blanks]
        rules = ShopRules(**job.rules.model_dump())
    except ProblemError as error:
        yield str(error)
        return
    yield from faults(plan, blanks, rules)
    if job.sheets != plan.sheets:
        yield f"states {job.sheets} sheets, but its patterns use {plan.sheets}"
    produced = plan.produced
    for entry in job.blanks:
        if entry.produced != produced[entry.id]:
            yield f"states {entry.produced} of {entry.id}, but {produced[entry.id]} are made"
    demanded = sum(blank.area * blank.demand for blank in blanks)
    if plan.sheet_area and not math.isclose(
        job.utilisation, demanded / plan.sheet_area, abs_tol=1e-3
    ):
        yield f"states a utilisation of {job.utilisation:.4f}, not {demanded / plan.sheet_area:.4f}"
