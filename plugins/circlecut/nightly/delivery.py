"""Carries out a committed record. Every step can be repeated, and none alters a schedule."""

import logging
import shutil
from pathlib import Path

from circlecut.book.book import Book
from circlecut.nightly import disk, inbox
from circlecut.nightly.folders import Folders
from circlecut.stored.records import Record

log = logging.getLogger(__name__)

LATEST = "latest.xlsx"


def schedule_path(folders: Folders, record: Record) -> Path:
    return folders.schedules / record.run / "schedule.xlsx"


def publish(folders: Folders, record: Record) -> None:
    """Make the run's folder appear in one step."""
    source, target = folders.work / record.token / "schedule", folders.schedules / record.run
    staging = folders.schedules / ".incoming"
    if source.exists():
        if not target.exists():
            shutil.rmtree(staging, ignore_errors=True)
            disk.copy_folder(source, disk.make_folder(staging) / record.run)
            disk.rename(staging / record.run, target)
        shutil.rmtree(staging, ignore_errors=True)
        disk.remove_folder(source)
    if record.replaces and (old := folders.schedules / record.replaces).is_dir():
        why = f"See {record.run}" if record.planned else "All its orders are cancelled."
        disk.write(old / "REPLACED.txt", f"Do not cut from this. {why}\n".encode())


def refresh_latest(folders: Folders, book: Book) -> None:
    """A convenience, so it never fails a run. The next run tries again."""
    latest, schedules = folders.schedules / LATEST, book.schedules()
    try:
        if not schedules:
            if book.successors:
                latest.unlink(missing_ok=True)
        elif (source := schedule_path(folders, schedules[0])).exists() and not (
            latest.is_file() and disk.sha256(latest) == disk.sha256(source)
        ):
            disk.write(latest, source.read_bytes())
    except OSError as error:
        log.warning("%s was not updated; is it open in Excel? (%s)", latest, error.strerror)


def file_away(folders: Folders, record: Record) -> None:
    """Move the inputs to the archive, or to `rejected` with their reports."""
    if (reports := folders.work / record.token / "rejected").exists():
        disk.copy_folder(reports, folders.rejected / record.run)
    for file in record.files:
        folder = folders.archive if file.outcome == "accepted" else folders.rejected
        for path in (folders.claimed / file.claim).glob("*"):
            disk.move(path, disk.make_folder(folder / record.run) / file.stored_as)
    inbox.tidy(folders)
