"""From order lines to one job per material and thickness, and from a job to its plan."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from pathlib import Path

from circlecut.model import Blank, Problem, ProblemError, Result, Sheet
from circlecut.orders import (
    Finding,
    InputError,
    OrderFile,
    OrderLine,
    Stock,
    blank_for,
    load_stock,
    material_key,
    order_key,
    read_orders,
)
from circlecut.reports.entries import job_entry
from circlecut.reports.plan_json import FailedJob, JobEntry, LineEntry, PlanFile, Stored, job_label
from circlecut.settings import Settings, SettingsError
from circlecut.solver import solve
from circlecut.stock_shares import share_stock

Progress = Callable[[str], None]
_Kind = tuple[str, float | None, float, float | None]


class Job(Stored):
    """`positions` are the lines' places in the list that the jobs were made from.

    `counted` gives this job's share of each row of the stock list that has a quantity.
    """

    problem: Problem
    lines: tuple[LineEntry, ...]
    positions: tuple[int, ...]
    counted: dict[int, Sheet]
    density: float | None

    @property
    def label(self) -> str:
        return job_label(self.problem.material, self.problem.thickness)

    def solve(self, settings: Settings, progress: Progress | None = None) -> JobEntry:
        result = solve_with(self.problem, settings, progress, self.label)
        return job_entry(result, self.lines, self.density)


def solve_with(
    problem: Problem, settings: Settings, progress: Progress | None, label: str
) -> Result:
    return solve(
        problem,
        method=settings.method,
        rounding=settings.rounding,
        time_limit=settings.time_limit,
        punch_surplus=settings.punch_surplus,
        min_offcut=settings.min_offcut,
        progress=progress and (lambda news: progress(f"{label}: {news}")),
    )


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


def make_jobs(
    lines: Sequence[OrderLine], settings: Settings, stock: Stock
) -> tuple[list[Job], list[FailedJob]]:
    """The jobs, the most urgent first, and what cannot be planned as things stand."""
    groups: dict[tuple[str, float | None], dict[int, OrderLine]] = defaultdict(dict)
    refused: dict[_Kind, list[OrderLine]] = defaultdict(list)
    obstacle = cache(partial(_obstacle, settings, stock))
    for position, line in enumerate(lines):
        kind = line.material, line.thickness, line.diameter, line.allowance
        if obstacle(*kind):
            refused[kind].append(line)
        else:
            groups[material_key(line.material), line.thickness][position] = line
    failed = [_failure(some, obstacle(*kind)) for kind, some in refused.items()]

    ordered = sorted(groups.values(), key=lambda g: min(x.due or date.max for x in g.values()))
    shares = share_stock([group.values() for group in ordered], stock, settings)
    jobs = []
    for group, on_hand in zip(ordered, shares, strict=True):
        try:
            jobs.append(_job(group, settings, stock.with_quantities(on_hand), on_hand))
        except ProblemError as error:
            failed.append(_failure([*group.values()], str(error)))
    return jobs, failed


def _obstacle(
    settings: Settings,
    stock: Stock,
    material: str,
    thickness: float | None,
    diameter: float,
    allowance: float | None,
) -> str:
    """The stock or the rules may have changed while a line was waiting."""
    blank = blank_for(OrderLine(diameter, 1, thickness=thickness, allowance=allowance), settings)
    try:
        settings.rules().check_cuttable(blank, stock.sheets_for(material, thickness))
    except ProblemError as error:
        return str(error)
    return ""


def _failure(lines: Sequence[OrderLine], cause: str) -> FailedJob:
    first, more = lines[0], f", and {len(lines) - 1} more" * (len(lines) > 1)
    source = f"{first.order or 'no order number'} in {first.file} row {first.row}{more}"
    return FailedJob(
        material=first.material, thickness_mm=first.thickness, error=f"{cause} ({source})"
    )


def _job(
    group: Mapping[int, OrderLine], settings: Settings, stock: Stock, on_hand: dict[int, int]
) -> Job:
    kinds: dict[tuple[float, float | None], Blank] = {}
    lots: dict[Blank, Counter[date | None]] = defaultdict(Counter)
    for line in group.values():
        key = line.diameter, line.allowance
        if key not in kinds:
            kinds[key] = replace(blank_for(line, settings), demand=0)
        lots[kinds[key]][line.due] += line.quantity

    namesakes = Counter(kind.id for kind in lots)
    blanks = {
        kind: replace(
            kind,
            id=kind.id if namesakes[kind.id] == 1 else f"{kind.id}w{kind.allowance:g}",
            demand=lot.total(),
            due=tuple(sorted((day, quantity) for day, quantity in lot.items() if day)),
        )
        for kind, lot in sorted(
            lots.items(), key=lambda item: (-item[0].diameter, item[0].allowance)
        )
    }
    first = next(iter(group.values()))
    material, thickness = stock.spelling(first.material), first.thickness
    sheets = stock.sheets_for(material, thickness)
    return Job(
        problem=Problem(
            [*blanks.values()], sheets, settings.rules(), material=material, thickness=thickness
        ),
        lines=tuple(
            LineEntry(blank=blanks[kinds[line.diameter, line.allowance]].id, **line._asdict())
            for line in group.values()
        ),
        positions=tuple(group),
        counted={row: stock.rows[row].sheet for row in on_hand},
        density=stock.density(material),
    )
