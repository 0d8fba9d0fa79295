"""What the command prints of a plant's root."""

from collections import Counter

from circlecut.cli.show import MOST_ROWS, line_cells, say, table, warn
from circlecut.nightly.delivery import schedule_path
from circlecut.nightly.folders import Folders
from circlecut.nightly.status import Status, StockStatus
from circlecut.stored.plan import job_label
from circlecut.stored.records import Record


def run(record: Record, folders: Folders) -> None:
    for file in record.set_aside:
        warn(f"set aside in {folders.rejected / record.run}:\n  " + "\n  ".join(file.reasons))
    for problem in *record.flags, *(f"not planned: {job}" for job in record.failed):
        warn(problem)
    if record.files or record.planned or record.replaces:
        say(f"{record.run}: {record.summary}")
    if record.planned:
        say(schedule_path(folders, record))


def open_lines(status: Status) -> None:
    for reason, lines in Counter(entry.reason for entry in status.open).items():
        say(f"Open lines, {reason or 'for the next night'}: {lines}")


def status(status: Status) -> None:
    if status.overdue:
        say(status.overdue)
    for name in status.files:
        say(f"Waiting in the inbox: {name}")
    for record in status.owed:
        say(f"Not delivered yet, the next run will: {record.run}")
    say(f"Open lines: {len(status.open)}")
    _orders(status)
    say(f"Records: {status.records}")
    for run in status.runs[9::-1]:
        name = run.record.run or f"{run.record.created:%Y-%m-%d %H:%M}"
        say(f"  {name}: {run.summary}" + (f"; see {run.successor}" if run.successor else ""))
    for record in status.recent:
        if record.flags:
            say("\n  ".join([f"Flagged in {record.run or 'a report'}:", *record.flags[:MOST_ROWS]]))


def found(search: str, status: Status) -> None:
    for name in status.files:
        say(f"{name}: waiting in the inbox")
    for taken in status.taken:
        file = taken.file
        say("\n  ".join([f"{file.name}: {file.outcome} in run {taken.run}", *file.reasons]))
    _orders(status)
    for entry in status.orders[:MOST_ROWS]:
        line = entry.line
        fates = [f"{discs} planned in {run}" for run, discs in entry.runs.items()]
        where = f"{line.order or '-'} ({line.file}, row {line.row}), Ø{line.diameter:g}"
        say(f"{where}: {'; '.join(fates) or 'none planned'}")
    if not (status.files or status.taken or status.orders):
        say(
            f"No order or file is called {search}. "
            "Orders in waiting or rejected files are not known."
        )


def stock(status: StockStatus) -> None:
    for flag in status.flags:
        warn(flag)
    table(
        {
            "Material": job_label(x.row.material, x.row.thickness),
            "Size": x.row.sheet,
            "Name": x.row.sheet.name,
            "On hand": x.amount(x.left) or "no limit",
            "Listed": x.amount(x.listed),
            "Counted": x.row.counted,
        }
        for x in status.rows
    )
    if status.rack:
        say("On the rack:")
        table(
            {"Name": x.name, "Material": job_label(x.material, x.thickness_mm), "Size": x.shape}
            | {"On hand": x.quantity, "From": x.run}
            for x in status.rack
        )
    say("To buy for the open lines:" if status.needs else "The stock covers the open lines.")
    for need in status.needs:
        say(f"  {need}")


def _orders(status: Status) -> None:
    table(
        line_cells(entry.line)
        | {"Ordered": entry.ordered, "Planned": entry.planned, "Cut": entry.cut}
        | {"Open": entry.open, "Why": status.why_open(entry)}
        for entry in status.orders
    )
