"""From order lines to one job per material and thickness, and from a job to its plan."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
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
    read_orders,
)
from circlecut.reports.entries import job_entry
from circlecut.reports.plan_json import FailedJob, JobEntry, LineEntry, PlanFile, Stored, job_label
from circlecut.settings import Settings, SettingsError
from circlecut.solver import solve

Progress = Callable[[str], None]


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


def jobs_for_files(paths: Sequence[Path], settings: Settings) -> tuple[list[Job], list[str]]:
    """The jobs that order files make together, and the reader's notes."""
    stock = require_stock(settings)
    files = read_all(paths, settings, stock)
    jobs, failed = make_jobs([line for file in files for line in file.lines], settings, stock)
    if failed:
        raise ProblemError("\n".join(map(str, failed)))
    return jobs, [f"{file.name}: {note}" for file in files for note in file.notes]


def plan_files(
    paths: Sequence[Path], settings: Settings, progress: Progress | None = None
) -> PlanFile:
    """Plan order files in one go, keeping no state."""
    jobs, notes = jobs_for_files(paths, settings)
    entries = tuple(job.solve(settings, progress) for job in jobs)
    return PlanFile(format=1, day=settings.today(), jobs=entries, notes=tuple(notes))


def make_jobs(
    lines: Sequence[OrderLine], settings: Settings, stock: Stock
) -> tuple[list[Job], list[FailedJob]]:
    """The jobs, the most urgent first, and the materials that cannot be planned as things stand."""
    groups: dict[tuple[str, float | None], dict[int, OrderLine]] = defaultdict(dict)
    for position, line in enumerate(lines):
        groups[material_key(line.material), line.thickness][position] = line
    ordered = sorted(groups.values(), key=lambda g: min(x.due or date.max for x in g.values()))
    jobs, failed = [], []
    for group, on_hand in zip(ordered, _share_stock(ordered, stock), strict=True):
        try:
            jobs.append(_job(group, settings, stock.with_quantities(on_hand), on_hand))
        except ProblemError as error:
            line = next(iter(group.values()))
            failed.append(
                FailedJob(material=line.material, thickness_mm=line.thickness, error=str(error))
            )
    return jobs, failed


def _share_stock(groups: Sequence[Mapping[int, OrderLine]], stock: Stock) -> list[dict[int, int]]:
    """A counted row that serves several jobs is divided by their disc areas, never used twice."""
    claims: dict[int, dict[int, float]] = defaultdict(dict)
    for job, group in enumerate(groups):
        first = next(iter(group.values()))
        try:
            rows = stock.rows_for(first.material, first.thickness)
        except ProblemError:  # reported when the job is made
            continue
        area = sum(line.diameter**2 * line.quantity for line in group.values())
        for row in rows:
            claims[row][job] = area
    shares: list[dict[int, int]] = [{} for _group in groups]
    for row, areas in claims.items():
        left = stock.rows[row].sheet.quantity
        while left is not None and areas:
            total, job = sum(areas.values()), next(iter(areas))
            shares[job][row] = round(left * areas.pop(job) / total)
            left -= shares[job][row]
    return shares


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
