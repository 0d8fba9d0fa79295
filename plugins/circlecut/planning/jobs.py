"""From order lines to one job per material and thickness, and from a job to its plan."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial

from circlecut.model import Blank, Problem, ProblemError, Result, Sheet, Work
from circlecut.orders import OrderLine, blank_for
from circlecut.planning.entries import job_entry
from circlecut.planning.shares import share_stock
from circlecut.settings import Settings
from circlecut.solver import solve
from circlecut.stock import Stock, material_key
from circlecut.stored.plan import FailedJob, JobEntry, LineEntry, Stored, job_label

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
        keep_leftovers=settings.keep_leftovers,
        progress=progress and (lambda news: progress(f"{label}: {news}")),
    )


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
            [*blanks.values()],
            sheets,
            settings.rules(),
            material=material,
            thickness=thickness,
            work=Work(**dict(settings.work)),
        ),
        lines=tuple(
            LineEntry(blank=blanks[kinds[line.diameter, line.allowance]].id, **line._asdict())
            for line in group.values()
        ),
        positions=tuple(group),
        counted={row: stock.rows[row].sheet for row in on_hand},
        density=stock.density(material),
    )
