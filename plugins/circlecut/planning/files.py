"""Plans order files in one go, keeping no state."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from circlecut.model import ProblemError
from circlecut.orders import OrderFile, order_key, read_orders
from circlecut.planning.jobs import Job, Progress, make_jobs
from circlecut.settings import Settings, SettingsError
from circlecut.stock import Stock, load_stock
from circlecut.stored.plan import PlanFile
from circlecut.tables import Finding, InputError


def require_stock(settings: Settings) -> Stock:
    if stock := load_stock(settings):
        return stock
    raise SettingsError(
        "no sheets to cut from: give --sheet 2000x1000, or a stock list with --stock"
    )


def read_all(paths: Sequence[Path], settings: Settings, stock: Stock | None) -> list[OrderFile]:
    """Read every file, or raise one error with the problems of them all."""
    if len({path.resolve() for path in paths}) < len(paths):
        raise SettingsError("a file is given twice, which would cut its orders twice")
    files = []
    findings: list[Finding] = []
    for path in paths:
        try:
            files.append(read_orders(path, settings, stock))
        except InputError as error:
            findings += error.findings
    if findings:
        raise InputError(findings)
    return files


def jobs_for_files(paths: Sequence[Path], settings: Settings) -> tuple[list[Job], list[OrderFile]]:
    """The jobs that order files make together, and the files as they were read."""
    stock = require_stock(settings)
    files = read_all(paths, settings, stock)
    jobs, failed = make_jobs([line for file in files for line in file.lines], settings, stock)
    if failed:
        raise ProblemError("\n".join(map(str, failed)))
    return jobs, files


def _shared_orders(files: Sequence[OrderFile]) -> Iterator[str]:
    """Only the nightly job takes a known order number for a revision."""
    first: dict[str, OrderFile] = {}
    for file in files if len(files) > 1 else ():
        for order in dict.fromkeys(line.order for line in file.lines):
            if order_key(order) and (other := first.setdefault(order_key(order), file)) is not file:
                yield f"{file.name}: warning: order {order} is in {other.name} too; both count"
                break


def plan_files(
    paths: Sequence[Path], settings: Settings, progress: Progress | None = None
) -> PlanFile:
    """Plan order files in one go, keeping no state."""
    jobs, files = jobs_for_files(paths, settings)
    entries = tuple(job.solve(settings, progress) for job in jobs)
    flags = *_shared_orders(files), *(flag for file in files for flag in file.flags)
    notes = tuple(f"{file.name}: {note}" for file in files for note in file.notes)
    return PlanFile(format=1, day=settings.today(), jobs=entries, flags=flags, notes=notes)
