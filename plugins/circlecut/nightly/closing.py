"""Joins a draft and its solved jobs into the run's record and its plan."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from circlecut.model import Sheet
from circlecut.nightly.draft import Draft
from circlecut.planning.jobs import Job
from circlecut.stored.plan import FailedJob, JobEntry, PlanFile, RejectedFile, WaitingLine
from circlecut.stored.records import BookLine, JobSummary, Record


def close(
    draft: Draft, results: Sequence[tuple[Job, JobEntry | FailedJob]]
) -> tuple[Record, PlanFile]:
    solved = [(job, entry) for job, entry in results if isinstance(entry, JobEntry)]
    failed = (*draft.record.failed, *(e for _job, e in results if isinstance(e, FailedJob)))
    made = {
        draft.lines[position].id: line.quantity
        for job, entry in solved
        for position, line in zip(job.positions, entry.lines, strict=True)
    }
    waiting = {
        line.id: _waiting(line, short, "short of stock" if line.id in made else "not solved")
        for line in draft.lines
        if (short := line.quantity - made.get(line.id, 0))
    }
    waiting |= {line.id: _waiting(line, line.quantity, "due later") for line in draft.later}
    drawn: Counter[int] = Counter()
    for job, entry in solved:
        drawn += _drawn(job, entry)
    additions = {
        "planned": {line: discs for line, discs in made.items() if discs},
        "jobs": tuple(_summary(entry) for _job, entry in solved if entry.sheets),
        "waiting": {line: entry.reason for line, entry in waiting.items()},
        "failed": failed,
        "drawn": dict(drawn),
        "listed": {row: draft.record.listed[row] for row in drawn},
        "flags": (*draft.record.flags, *filter(None, map(draft.doubts.get, drawn))),
    }
    record = draft.record.model_copy(update=additions)
    plan = PlanFile(
        format=1,
        run=record.run,
        day=draft.day,
        replaces=record.replaces,
        jobs=tuple(entry for _job, entry in solved),
        failed=failed,
        rejected=tuple(RejectedFile(file=f.name, reasons=f.reasons) for f in record.set_aside),
        waiting=tuple(waiting.values()),
        flags=record.flags,
        notes=tuple(f"{file.name}: {note}" for file in record.files for note in file.notes),
    )
    return record, plan


def _waiting(
    line: BookLine, quantity: int, reason: Literal["due later", "short of stock", "not solved"]
) -> WaitingLine:
    fields = {**dict(line), "quantity": quantity}
    return WaitingLine(
        **fields, thickness_mm=line.thickness, diameter_mm=line.diameter, reason=reason
    )


def _summary(entry: JobEntry) -> JobSummary:
    return JobSummary(
        material=entry.material,
        thickness_mm=entry.thickness_mm,
        sheets=entry.sheets,
        sheet_area_mm2=entry.to_plan().sheet_area,
        utilisation=entry.utilisation,
    )


def _drawn(job: Job, entry: JobEntry) -> Counter[int]:
    """The sheets that a plan takes from each counted row of the stock list."""
    used: Counter[Sheet] = Counter()
    for pattern in entry.patterns:
        used[replace(pattern.sheet.to_sheet(), quantity=None)] += pattern.count
    drawn: Counter[int] = Counter()
    for row, sheet in job.counted.items():
        kind = replace(sheet, quantity=None)
        drawn[row] = min(used[kind], sheet.quantity or 0)
        used[kind] -= drawn[row]
    return drawn
