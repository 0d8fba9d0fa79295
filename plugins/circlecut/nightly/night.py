"""The steps of a run: collect, read, solve, publish, archive.

A run is a folder in `work/`, named by a token. Until `publish` commits its record, it is a draft
that the next run may throw away. From then on it is a debt that any run will pay: the folder stays
until its schedule is published and its inputs are filed. Each step may run in another process.
"""

import logging
import uuid
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path

from circlecut.book.book import Book
from circlecut.model import ProblemError
from circlecut.nightly import delivery, disk, inbox
from circlecut.nightly.closing import close
from circlecut.nightly.draft import Commission, Draft, make_draft
from circlecut.nightly.folders import Folders
from circlecut.nightly.records import commit, read_records
from circlecut.planning.files import require_stock
from circlecut.planning.jobs import Job, Progress
from circlecut.settings import Settings, SettingsError
from circlecut.stored.faults import plan_faults
from circlecut.stored.plan import FailedJob, JobEntry, PlanFileError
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
        book = Book(read_records(folders.records))
        folders.check_recorded(len(book.records))
        if replan:
            book.replaceable(replan)
        debts = {record.token for record in book.records}
        for work in list(folders.work.iterdir()):
            if work.name not in debts and work.is_dir():
                disk.remove_folder(work)
        if not replan:
            inbox.claim(folders, settings)
        return disk.make_folder(folders.work / uuid.uuid4().hex).name


def read(settings: Settings, token: str, commission: Commission) -> list[Path]:
    """Draft the run, and return its job files."""
    folders = Folders.of(settings)
    work = folders.work / token
    with folders.lock():
        if not work.is_dir():
            raise OvertakenError
        if not (work / "draft.json").exists():
            book = Book(read_records(folders.records))
            files = [] if commission.replan else inbox.claimed(folders, book.records)
            draft, jobs = make_draft(book, files, settings, work, commission)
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
            book = Book(read_records(folders.records))
            owed = folders.owed(book.records)
            for record in owed:
                delivery.publish(folders, record)
        delivery.refresh_latest(folders, book)
        return owed


def archive(settings: Settings, announce: Callable[[Record], None] | None = None) -> list[Record]:
    """Finish every committed run. After a crash, a run may be announced a second time."""
    folders = Folders.of(settings)
    with folders.lock():
        owed = folders.owed(read_records(folders.records))
        for record in owed:
            delivery.publish(folders, record)
            delivery.file_away(folders, record)
            if announce:
                announce(record)
            disk.remove_folder(folders.work / record.token)
        return owed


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
    return Draft.model_validate_json((work / "draft.json").read_bytes())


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

    committed = any(record.token == work.name for record in read_records(folders.records))
    if committed or not (work / "draft.json").exists():
        return
    draft = _read_draft(work)
    record, plan = close(draft, [_result(path) for path in _job_files(work, draft)])
    if record.replaces and draft.lines and (record.failed or not record.planned):
        causes = "; ".join(map(str, record.failed)) or "there is no stock"
        raise RunError(f"{record.replaces} stays as it is: {causes}")
    if not (record.files or record.planned or record.failed or record.replaces):
        disk.remove_folder(work)
        return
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
    commit(folders.records, record)
