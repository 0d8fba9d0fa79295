"""Records, format 2 (see docs/formats.md). Each is written once and never changed.

Together they are the ledger: every balance is a sum of their entries, in order.
"""

from datetime import date, datetime
from typing import Any, Literal

from circlecut.settings import Kind
from circlecut.stored.plan import FailedJob, Leftover, Source, Stored


class RecordError(ValueError):
    """The ledger cannot be trusted, or does not allow what was asked."""


class FileEntry(Stored):
    """An input, filed as `stored_as` under the run's name. `content` is a digest of its lines.

    If it has lines without an order number, `groups` are theirs and those of its orders.
    """

    name: str
    sha256: str
    claim: str
    stored_as: str
    outcome: Literal["accepted", "rejected", "duplicate"]
    content: str = ""
    reasons: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()


class BookLine(Source):
    """A line of the order `group` as it now stands. It replaces any earlier entry of its `id`.

    `quantity` is what its file asks for, in `run`. `delivered` discs were made for it and have
    left, so a file of open quantities no longer counts them. It left its list when it `finished`.
    """

    group: str
    material: str
    thickness: float | None
    diameter: float
    allowance: float | None
    quantity: int
    ordered: int | None = None
    delivered: int = 0
    finished: date | None = None
    run: str = ""
    source: str = ""
    kind: Kind = "orders"

    @property
    def wanted(self) -> int:
        """The discs that the shop has to make for it, from first to last."""
        return self.quantity + self.delivered


class Count(Stored):
    """A row of the stock list as it was counted, in sheets or metres. It counts down by `id`.

    An `absent` row has left the list, and may come back. Format 1 did not read when a row was
    `counted`, so its counts say only that it was `not_after` some day.
    """

    id: str
    what: str
    quantity: float
    counted: date | None = None
    price: float | None = None
    absent: bool = False
    not_after: date = date.min


class Batch(Stored):
    """`count` sheets of a pattern, each with `discs` by lot. Spare discs count as sheets of one.

    Each sheet uses up so much of what the batch `draws` on, and `leaves` the offcuts listed for it.
    """

    pattern: str
    count: int
    discs: dict[str, int]
    each: float = 1
    draws: dict[str, float] = {}
    leaves: tuple[tuple[str, ...], ...] = ()


class Lot(Stored):
    """Where one job's discs of one diameter go: to `lines` in turn, and the rest to `spare`."""

    lines: dict[str, int]
    spare: str = ""


class Cutting(Stored):
    """A schedule without its geometry: all that a report from the floor needs."""

    run: str
    batches: tuple[Batch, ...]
    lots: dict[str, Lot]


class Outcome(Stored):
    """What has come of a schedule. It replaces any earlier outcome of its `run`.

    `made` are good discs by line. `moved` is what each count and leftover has gained or lost.
    They follow from the sheets `cut` by pattern and the discs `spoiled` by lot, where given.
    """

    run: str
    made: dict[str, int] = {}
    moved: dict[str, float] = {}
    cut: dict[str, int] = {}
    spoiled: dict[str, int] = {}


class Report(Stored):
    """What somebody has said of a schedule."""

    run: str
    cut: dict[str, int] = {}
    spoiled: dict[str, int] = {}


class JobSummary(Stored):
    material: str
    thickness_mm: float | None
    sheets: int
    sheet_area_mm2: float
    utilisation: float
    work_hours: float | None = None


class Record(Stored):
    """What one run did; or, without a `run`, what was reported or written off `by` somebody.

    `planned` gives discs by line, and `waiting` says why each line is open after the run. `origin`
    is the id of the DAG run, if any. `recounted` are the counts that new ones put an end to.
    `reread` gives the digests of earlier files, by run and name, under this `reading` of them.
    """

    format: Literal[2] = 2
    number: int
    created: datetime
    run: str = ""
    token: str = ""
    day: date | None = None
    settings: dict[str, Any] = {}
    origin: str = ""
    replaces: str = ""
    files: tuple[FileEntry, ...] = ()
    reading: str = ""
    reread: dict[str, str] = {}
    lines: tuple[BookLine, ...] = ()
    stock_stamp: str = ""
    counts: tuple[Count, ...] = ()
    recounted: tuple[str, ...] = ()
    planned: dict[str, int] = {}
    waiting: dict[str, str] = {}
    cutting: Cutting | None = None
    leftovers: tuple[Leftover, ...] = ()
    outcomes: tuple[Outcome, ...] = ()
    by: str = ""
    report: Report | None = None
    written_off: dict[str, int] = {}
    flags: tuple[str, ...] = ()
    jobs: tuple[JobSummary, ...] = ()
    failed: tuple[FailedJob, ...] = ()

    @property
    def sheets(self) -> int:
        return sum(job.sheets for job in self.jobs)

    @property
    def work_hours(self) -> float:
        return sum(job.work_hours or 0 for job in self.jobs)

    @property
    def utilisation(self) -> float:
        area = sum(job.sheet_area_mm2 for job in self.jobs)
        return sum(job.utilisation * job.sheet_area_mm2 for job in self.jobs) / (area or 1)

    @property
    def summary(self) -> str:
        if self.report:
            said = [f"{n} cut of {pattern}" for pattern, n in self.report.cut.items()]
            said += [f"{n} spoiled of {lot}" for lot, n in self.report.spoiled.items()]
            return f"{self.by} reported on {self.report.run}: {', '.join(said) or 'as planned'}"
        if self.written_off:
            gone = ", ".join(f"{n} of {name}" for name, n in self.written_off.items())
            return f"{self.by} wrote off {gone}"
        counts = {
            "sheets": self.sheets,
            "files taken": len(self.files) - len(self.set_aside),
            "files set aside": len(self.set_aside),
            "not solved": len(self.failed),
            "lines left open": len(self.waiting),
            "flags": len(self.flags),
        }
        said = [f"{name}: {count}" for name, count in counts.items() if count]
        return ", ".join(said) or "no sheets"

    @property
    def set_aside(self) -> list[FileEntry]:
        return [file for file in self.files if file.outcome != "accepted"]
