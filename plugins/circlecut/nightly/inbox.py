"""The inbox: which files are orders, which of those are complete, and claiming them."""

import contextlib
import logging
import re
import signal
import sys
import time
import uuid
from collections.abc import Sequence
from pathlib import Path

from circlecut.nightly import disk
from circlecut.nightly.folders import Folders
from circlecut.orders import read_orders
from circlecut.settings import Settings
from circlecut.stored.records import Record
from circlecut.tables import InputError

log = logging.getLogger(__name__)

_NOT_AN_ORDER = re.compile(
    r"[~.].*|thumbs\.db|desktop\.ini|.*~|.*\.(tmp|temp|part|partial|filepart|crdownload|swp|lck)"
    r"|(?-i:[0-9A-F]{8})",  # what Excel calls a workbook while it saves it
    re.IGNORECASE | re.DOTALL,
)
_STALLED_SECONDS = 600
"""For this long, a file that is open or cut short counts as still being copied."""

Signature = tuple[int, int]


def is_order_name(name: str) -> bool:
    return not _NOT_AN_ORDER.fullmatch(name)


def waiting(inbox: Path) -> dict[Path, Signature]:
    """The order files, each with its size and time. Lock files and the like are no orders."""
    found = {}
    for path in sorted(inbox.iterdir()):
        with contextlib.suppress(FileNotFoundError):
            if is_order_name(path.name) and path.is_file() and not path.is_symlink():
                status = path.stat()
                found[path] = status.st_size, status.st_mtime_ns
    return found


def claimed(folders: Folders, records: Sequence[Record]) -> list[Path]:
    """The claimed files that no record covers, the one saved first coming first."""
    settled = {file.claim for record in records for file in record.files}
    files = [path for path in folders.claimed.glob("*/*") if path.parent.name not in settled]
    return sorted(files, key=lambda path: (path.stat().st_mtime_ns, path.name))


def claim(folders: Folders, settings: Settings) -> None:
    """Take the files that are complete out of the planners' reach."""
    for path in folders.inbox.iterdir():
        if is_order_name(path.name) and (path.is_dir() or path.is_symlink()):
            log.warning("%s is a folder or a link, and is not read", path)
    before = waiting(folders.inbox)
    if before:
        time.sleep(settings.settle_seconds)
    for path, signature in before.items():
        try:
            if _is_open_for_writing(path) or _is_unfinished(path, settings):
                log.warning("%s is still being written, and is left for the next run", path.name)
            elif (path.stat().st_size, path.stat().st_mtime_ns) != signature:
                log.warning("%s has just changed, and is left for the next run", path.name)
            else:
                folder = disk.make_folder(disk.make_folder(folders.claimed) / uuid.uuid4().hex)
                disk.rename(path, folder / path.name)
        except (FileNotFoundError, PermissionError, BlockingIOError) as error:
            log.warning("%s is left for the next run: %s", path.name, error.strerror)
    tidy(folders)


def tidy(folders: Folders) -> None:
    """Remove the claim folders that are empty."""
    for folder in *folders.claimed.glob("*"), folders.claimed:
        with contextlib.suppress(OSError):
            folder.rmdir()


def drop(folders: Folders, path: Path) -> None:
    """Move a file into the inbox, whole and under a name that is free."""
    name = disk.free_name(path.name, lambda name: (folders.inbox / name).exists())
    disk.move(path, folders.inbox / name)


def _is_recent(path: Path) -> bool:
    return time.time() - path.stat().st_mtime < _STALLED_SECONDS


def _is_unfinished(path: Path, settings: Settings) -> bool:
    if not _is_recent(path):
        return False
    try:
        read_orders(path, settings)
    except InputError as error:
        return error.incomplete
    return False


def _is_open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on such a file. Windows refuses to rename it."""
    with path.open("rb") as file:
        if sys.platform == "linux":
            import fcntl

            try:
                fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # a signal that does no harm
                fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            except OSError as error:
                # A network share may refuse every lease, so a refusal only counts for a while.
                return isinstance(error, BlockingIOError) and _is_recent(path)
    return False
