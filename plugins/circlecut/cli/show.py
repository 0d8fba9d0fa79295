"""What the command prints. Users' text is never read as markup, and paths are never wrapped."""

from __future__ import annotations

import re
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from circlecut.model import sheets_in_patterns, verdict
from circlecut.nightly.delivery import schedule_path
from circlecut.stored.plan import job_label

if TYPE_CHECKING:
    from circlecut.nightly.folders import Folders
    from circlecut.nightly.status import Status, Trace
    from circlecut.orders import OrderLine
    from circlecut.planning.compare import Offer
    from circlecut.planning.jobs import Progress
    from circlecut.stored.plan import PlanFile
    from circlecut.stored.records import BookLine, Record

_MOST_ROWS = 200
_QUIET_SECONDS = 5
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(message: object) -> None:
    Console().print(_text(message), soft_wrap=True)


def warn(message: object) -> None:
    Console(stderr=True).print(_text(message), soft_wrap=True)


@contextmanager
def progress() -> Iterator[Progress]:
    """A live line on a terminal; in a log, a line every few seconds."""
    console, last = Console(stderr=True), time.monotonic()

    def log(news: str) -> None:
        nonlocal last
        if time.monotonic() - last > _QUIET_SECONDS:
            last = time.monotonic()
            warn(news)

    if console.is_terminal:
        with console.status("reading") as spinner:
            yield lambda news: spinner.update(_text(news))
    else:
        yield log


def plan(plan: PlanFile) -> None:
    for note in dict.fromkeys((*plan.flags, *plan.notes)):
        warn(note)
    for job in plan.jobs:
        say(
            f"{job.label}: {sheets_in_patterns(job.sheets, len(job.patterns))}, "
            f"utilisation {job.utilisation:.2%} "
            f"(LP {job.lp_sheets:.3f}, rounded upward {job.sheets_rounded_up})"
        )
        say(f"  {verdict(job.status, job.family)}; {job.solve_seconds:.1f} s")
    shortages(plan)


def shortages(plan: PlanFile) -> None:
    for job in plan.jobs:
        for blank in job.blanks:
            if blank.missing:
                warn(f"{job.label}: short of stock, {blank.missing} of {blank.id} are missing")


def ranking(label: str, offers: Sequence[Offer]) -> None:
    say(label)
    table(
        {
            "Rank": rank,
            "Sheet": sheet,
            "Sheets": result.sheets,
            "Area m²": round(result.plan.sheet_area / 1e6, 2),
            "Cost": result.plan.cost,
            "Utilisation": f"{result.utilisation:.2%}",
            "Above the best": f"{extra:.2%}",
        }
        for rank, (sheet, result, extra, _refusal) in enumerate(offers, 1)
        if result
    )
    for offer in offers:
        if offer.refusal:
            say(f"  {offer.sheet} is out: {offer.refusal}")


def run(record: Record, folders: Folders) -> None:
    for file in record.set_aside:
        warn(f"set aside in {folders.rejected / record.run}:\n  " + "\n  ".join(file.reasons))
    for problem in *record.flags, *(f"not planned: {job}" for job in record.failed):
        warn(problem)
    say(f"{record.run}: {record.summary}")
    if record.planned:
        say(schedule_path(folders, record))


def idle(status: Status) -> None:
    say("Nothing to plan.")
    for reason, lines in Counter(entry.reason for entry in status.open).items():
        say(f"Open lines, {reason}: {lines}")


def status(status: Status) -> None:
    for name in status.files:
        say(f"Waiting in the inbox: {name}")
    for record in status.owed:
        say(f"Not delivered yet, the next run will: {record.run}")
    say(f"Open lines: {len(status.open)}")
    table(
        {**line_cells(line), "Open": discs, "Why": reason + ", late" * late}
        | {"File": line.file, "Row": line.row}
        for line, discs, reason, late in status.open
    )
    say(f"Runs: {len(status.book.records)}")
    for record in status.book.records[-10:]:
        successor = status.book.successors.get(record.run)
        say(f"  {record.run}: {record.summary}" + (f"; see {successor}" if successor else ""))
    for record in status.flagged:
        say("\n  ".join([f"Flagged in {record.run}:", *record.flags[:_MOST_ROWS]]))


def trace(name: str, trace: Trace) -> None:
    for waiting in trace.waiting:
        say(f"{waiting}: waiting in the inbox")
    for run_name, file in trace.taken:
        say("\n  ".join([f"{file.name}: {file.outcome} in run {run_name}", *file.reasons]))
    for account in trace.accounts:
        x = account.line
        fates = [f"{discs} planned in {run}" for run, discs in account.planned.items()]
        fates += [f"{account.cancelled} of those cancelled since"] * bool(account.cancelled)
        fates += [f"{discs} withdrawn in {run}" for run, discs in account.withdrawn.items()]
        fates += [f"{account.open} open"] * bool(account.open)
        what = f"{x.quantity} of Ø{x.diameter:g}, {job_label(x.material, x.thickness)}"
        say(f"{x.order or '-'} ({x.file}, row {x.row}): {what}: {'; '.join(fates)}")
    if not any(trace):
        say(
            f"No order or file is called {name}. Orders in waiting or rejected files are not known."
        )


def _text(value: object) -> Text:
    text = "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
    return Text(_CONTROL.sub(" ", text))


def line_cells(line: OrderLine | BookLine) -> dict[str, object]:
    return {
        "Order": line.order,
        "Part": line.part,
        "Customer": line.customer,
        "Material": line.material,
        "Thickness mm": line.thickness,
        "Due": line.due,
        "Diameter mm": line.diameter,
    }


def table(rows: Iterable[Mapping[str, object]]) -> None:
    """Columns that are empty throughout are left out."""
    rows = iter(rows)
    cells = [
        {name: _text(value) for name, value in row.items()} for row in islice(rows, _MOST_ROWS)
    ]
    if not cells:
        return
    names = [name for name in cells[0] if any(row[name] for row in cells)]
    shown = Table(*(Column(name, overflow="fold") for name in names), box=box.SIMPLE_HEAD)
    for row in cells:
        shown.add_row(*(row[name] for name in names))
    console = Console()
    (console if console.is_terminal else Console(width=250)).print(shown)
    if more := sum(1 for _row in rows):
        say(f"... and {more} more")
