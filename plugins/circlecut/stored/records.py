"""Run records, format 1 (see docs/formats.md). Each is written once and never changed.

Together they are the order book: replayed in order, they say what is open.
"""

from datetime import datetime
from typing import Any, Literal

from circlecut.stored.plan import FailedJob, Source, Stored


class RecordError(ValueError):
    """The order book cannot be trusted, or does not allow what was asked."""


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
    """Discs to be made. A re-sent workbook revises the lines of the same `group`."""

    group: str
    material: str
    thickness: float | None
    diameter: float
    allowance: float | None
    quantity: int


class JobSummary(Stored):
    material: str
    thickness_mm: float | None
    sheets: int
    sheet_area_mm2: float
    utilisation: float


class Record(Stored):
    """What one run did. `withdrawn` and `planned` give discs by line id, and `waiting`
    says why each line is open after it.

    `cancelled` sets how many of a line's planned discs are no longer ordered. `origin` is the id
    of the DAG run, if any. `drawn` gives the sheets used by row of the stock list, and `listed`
    what those rows said at `stock_stamp`.
    """

    format: Literal[1]
    number: int
    run: str
    token: str
    created: datetime
    settings: dict[str, Any]
    origin: str = ""
    replaces: str = ""
    files: tuple[FileEntry, ...] = ()
    opened: tuple[BookLine, ...] = ()
    withdrawn: dict[str, int] = {}
    planned: dict[str, int] = {}
    cancelled: dict[str, int] = {}
    waiting: dict[str, str] = {}
    flags: tuple[str, ...] = ()
    jobs: tuple[JobSummary, ...] = ()
    failed: tuple[FailedJob, ...] = ()
    stock_stamp: str = ""
    drawn: dict[int, int] = {}
    listed: dict[int, str] = {}

    @property
    def sheets(self) -> int:
        return sum(job.sheets for job in self.jobs)

    @property
    def utilisation(self) -> float:
        area = sum(job.sheet_area_mm2 for job in self.jobs)
        return sum(job.utilisation * job.sheet_area_mm2 for job in self.jobs) / (area or 1)

    @property
    def summary(self) -> str:
        counts = {
            "sheets": self.sheets,
            "files taken": len(self.files) - len(self.set_aside),
            "files set aside": len(self.set_aside),
            "not solved": len(self.failed),
            "lines left open": len(self.waiting),
            "flags": len(self.flags),
        }
        return ", ".join(f"{name}: {count}" for name, count in counts.items() if count)

    @property
    def set_aside(self) -> list[FileEntry]:
        return [file for file in self.files if file.outcome != "accepted"]
