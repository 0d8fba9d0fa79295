"""The steps of a run: collect, read, solve, publish, archive.

A run is a folder in `work/`, named by a token. Until `publish` commits its record, it is a draft
that the next run may throw away. From then on it is a debt that any run will pay: the folder stays
until its schedule is published and its inputs are filed. Each step may run in another process.
"""

import json
import logging
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from pydantic import ValidationError

from circlecut.book.book import Book
from circlecut.book.order import disc_of
from circlecut.model import ProblemError
from circlecut.nightly import delivery, disk, inbox, taking
from circlecut.nightly.closing import close
from circlecut.nightly.draft import Commission, Draft, make_draft
from circlecut.nightly.folders import Folders
from circlecut.nightly.records import commit, open_book, owed, update_index
from circlecut.planning.files import require_stock
from circlecut.planning.jobs import Job, Progress
from circlecut.settings import Settings, SettingsError
from circlecut.stored.faults import plan_faults
from circlecut.stored.plan import FailedJob, JobEntry, PlanFile, PlanFileError
from circlecut.stored.records import Record, RecordError
from circlecut.tables import InputError

log = logging.getLogger(__name__)

BAD_DATA = (InputError, PlanFileError, ProblemError, RecordError, SettingsError)
"""Errors that name their cause, and that trying again does not cure."""


class OvertakenError(Exception):
    """The run is over, or a newer one has taken over its files. There is nothing left to do."""


class RunError(Exception):
    """The run cannot go on. Its files stay claimed, and the next run plans them."""


def collect(settings: Settings, *, replan: str = "") -> str:
    """Start a run, claim the inbox for it, and return its token."""
    folders = Folders.of(settings)
    require_stock(settings)
    folders.create()
    with folders.lock():
        update_index(folders)
        with open_book(folders) as book:
            folders.check_recorded(book.head.number)
            only = taking.concerns(book, replan, settings) if replan else None
            left = delivery.file_away(folders, book, ())
            debts = {record.token for record in owed(folders, book)}
        for work in list(folders.work.iterdir()):
            if work.name not in debts and work.is_dir():
                disk.remove_folder(work)
        left += inbox.claim(folders, settings, only)
        for path in inbox.waiting(folders.inbox) if replan else ():
            left.append(
                f"{disk.printable(path.name)} waits in the inbox, and is not in this revision"
            )
        work = disk.make_folder(folders.work / uuid.uuid4().hex)
        if left:
            disk.write(work / "left.json", json.dumps(left).encode())
        return work.name


def read(settings: Settings, token: str, commission: Commission) -> list[Path]:
    """Draft the run, and return its job files."""
    folders = Folders.of(settings)
    work = folders.work / token
    with folders.lock():
        if not work.is_dir():
            raise OvertakenError
        if not (work / "draft.json").exists():
            left = json.loads(path.read_bytes()) if (path := work / "left.json").exists() else []
            with open_book(folders) as book:
                files = inbox.claimed(folders, book)
                if commission.replan:
                    files = [*filter(taking.concerns(book, commission.replan, settings), files)]
                draft, jobs = make_draft(book, files, left, settings, work, commission)
            for path, job in zip(_job_files(work, draft), jobs, strict=True):
                disk.write(path, job.model_dump_json().encode())
            disk.write(work / "settings.json", settings.model_dump_json().encode())
            disk.write(work / "draft.json", draft.model_dump_json().encode())
        return _job_files(work, _read_draft(work))


def solve(job_files: Sequence[Path], progress: Progress | None = None) -> None:
    """Solve those that are not solved yet. If one fails, the others are still tried."""
    errors = []
    for path in job_files:
        try:
            _solve(path, progress)
        except Exception as error:
            if not path.exists() and path.parents[1].is_dir():
                raise OvertakenError from error
            log.error("%s was not solved: %s", path.name, error)
            errors.append(error)
    if errors:
        raise errors[0]


def publish(settings: Settings, token: str) -> list[Record]:
    """Commit the run with what has been solved, and publish it and any older run that is owed."""
    folders = Folders.of(settings)
    with folders.lock():
        try:
            _commit(folders, folders.work / token)
        finally:
            update_index(folders)
            with open_book(folders) as book:
                records = owed(folders, book)
                for record in records:
                    delivery.publish(folders, record)
                delivery.refresh_latest(folders, book)
        with suppress(OSError):
            disk.make_folder(folders.index)
            disk.write(folders.heartbeat, settings.now().isoformat().encode())
        return records


def archive(settings: Settings, announce: Callable[[Record], None] | None = None) -> list[Record]:
    """Finish every committed run. After a crash, a run may be announced a second time."""
    folders = Folders.of(settings)
    with folders.lock():
        with open_book(folders) as book:
            records = owed(folders, book)
            for record in records:
                delivery.publish(folders, record)
            for stuck in delivery.file_away(folders, book, records):
                log.warning("%s", stuck)
        for record in records:
            if announce:
                announce(record)
            disk.remove_folder(folders.work / record.token)
        return records


def run_night(
    settings: Settings,
    day: date | None = None,
    *,
    replan: str = "",
    progress: Progress | None = None,
) -> list[Record]:
    """All the steps. Returns the runs that it finished, whose `failed` jobs need attention."""
    folders = Folders.of(settings)
    require_stock(settings)
    folders.create()
    with folders.lock():
        token = collect(settings, replan=replan)
        jobs = read(settings, token, Commission(day or settings.today(), replan))
        try:
            solve(jobs, progress)
        except OSError:
            raise
        except Exception:
            log.debug("a failed solve goes into the record", exc_info=True)
        publish(settings, token)
        return archive(settings)


def _job_files(work: Path, draft: Draft) -> list[Path]:
    return [work / f"job-{index}.json" for index in range(1, draft.jobs + 1)]


def _read_draft(work: Path) -> Draft:
    try:
        return Draft.model_validate_json((work / "draft.json").read_bytes())
    except ValidationError:
        raise RunError("another release drafted this run; the next run drafts it again") from None


def _read_settings(work: Path) -> Settings:
    return Settings.model_validate_json((work / "settings.json").read_bytes())


def _solve(path: Path, progress: Progress | None) -> None:
    if path.with_suffix(".plan").exists():
        return
    job = Job.model_validate_json(path.read_bytes())
    settings = _read_settings(path.parent)
    try:
        entry = job.solve(settings, progress)
    except Exception as error:
        disk.write(path.with_suffix(".error"), (str(error) or repr(error)).encode())
        raise
    disk.write(path.with_suffix(".plan"), entry.model_dump_json().encode())


def _result(path: Path) -> tuple[Job, JobEntry | FailedJob]:
    job = Job.model_validate_json(path.read_bytes())
    if (plan := path.with_suffix(".plan")).exists():
        return job, JobEntry.model_validate_json(plan.read_bytes())
    note = path.with_suffix(".error")
    error = note.read_text("utf-8") if note.exists() else "its solve did not finish"
    return job, FailedJob(
        material=job.problem.material, thickness_mm=job.problem.thickness, error=error
    )


def _commit(folders: Folders, work: Path) -> None:
    from circlecut.reports.documents import write_documents

    with open_book(folders) as book:
        if book.runs.find(f"token:{work.name}") or not (work / "draft.json").exists():
            return
        draft = _read_draft(work)
        record, plan = close(draft, [_result(path) for path in _job_files(work, draft)])
        if record.replaces and (record.failed or (draft.jobs and not record.planned)):
            causes = "; ".join(map(str, record.failed)) or "there is no stock"
            raise RunError(f"{record.replaces} stays as it is: {causes}")
        if not (draft.news or record.planned or record.failed or _is_held_up(plan)):
            disk.remove_folder(work)
            return
        record = _after_reports(book, record)
    if faults := plan_faults(plan):
        raise RunError(f"the plan failed verification: {faults[0]}")
    for file in record.files:
        if [*map(disk.sha256, (folders.claimed / file.claim).glob("*"))] != [file.sha256]:
            raise RunError(f"{file.name} changed after it was read; the next run reads it again")
    if (work / "schedule").exists():  # from an attempt that had other results
        disk.remove_folder(work / "schedule")
    if record.planned:
        write_documents(plan, work / "schedule", _read_settings(work))
    disk.sync_tree(work)
    commit(folders, record)


def _is_held_up(plan: PlanFile) -> bool:
    return any(line.reason != "due later" for line in plan.waiting)


def _after_reports(book: Book, record: Record) -> Record:
    """People may have made entries since the draft. The run follows them, if it still holds."""
    if record.number == book.head.number + 1:
        return record
    record = record.model_copy(update={"number": book.head.number + 1})
    if record.replaces:
        book.replaceable(record.replaces)
    overdrawn = [entry.left for entry in book.rack.find("overdrawn")]
    book.apply(record)
    twice = (book.order_of(x).excess()[disc_of(book.account(x).line)] for x in record.planned)
    if any(twice) or overdrawn != [entry.left for entry in book.rack.find("overdrawn")]:
        raise RunError("a report came in that this run did not know of; the next run plans anew")
    return record
