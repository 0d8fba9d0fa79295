"""Columns that several tabs have."""

from circlecut.reports.workbook.tabs import Row
from circlecut.stored.plan import JobEntry, SheetEntry, WaitingLine

_CUBIC_MM_PER_CUBIC_M = 1e9


def material_columns(entry: JobEntry | WaitingLine) -> Row:
    return {"material": entry.material or None, "thickness": entry.thickness_mm}


def sheet_columns(sheet: SheetEntry) -> Row:
    return {"length": sheet.length_mm, "width": sheet.width_mm, "stock_name": sheet.name or None}


def weight(job: JobEntry, area: float) -> float | None:
    """In kg, of so many mm² of the job's material."""
    if not (job.thickness_mm and job.density_kg_m3):
        return None
    return area * job.thickness_mm * job.density_kg_m3 / _CUBIC_MM_PER_CUBIC_M
