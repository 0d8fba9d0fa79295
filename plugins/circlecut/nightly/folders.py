"""Where a plant's files are."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from filelock import BaseFileLock, FileLock

from circlecut.nightly.disk import make_folder
from circlecut.nightly.records import Record
from circlecut.settings import Settings, SettingsError

_LOCK_WAIT_SECONDS = 1800


@dataclass(frozen=True)
class Folders:
    root: Path
    inbox: Path
    schedules: Path
    archive: Path
    rejected: Path

    @classmethod
    def of(cls, settings: Settings) -> Folders:
        if not (root := settings.root):
            raise SettingsError("no root folder: give --root, or set CIRCLECUT_ROOT")
        names = "inbox", "schedules", "archive", "rejected"
        folders = cls(root, *(getattr(settings, name) or root / name for name in names))
        if len({getattr(folders, name).resolve() for name in names}) < len(names):
            raise SettingsError(f"{', '.join(names)} must be four different folders")
        return folders

    @property
    def records(self) -> Path:
        return self.root / "records"

    @property
    def work(self) -> Path:
        return self.root / "work"

    @property
    def claimed(self) -> Path:
        """Inside the inbox, so that a file is claimed by one rename wherever the inbox is."""
        return self.inbox / ".claimed"

    def create(self) -> None:
        self.root.parent.mkdir(parents=True, exist_ok=True)
        shared = self.inbox, self.schedules, self.archive, self.rejected
        for folder in self.root, self.records, self.work, *shared:
            make_folder(folder)

    def owed(self, records: Sequence[Record]) -> list[Record]:
        """The runs that are committed, but not yet fully delivered."""
        unfinished = {path.name for path in self.work.glob("*")}
        return [record for record in records if record.token in unfinished]

    def lock(self) -> BaseFileLock:
        """Held by whoever changes the root. The system frees it when its holder dies."""
        return FileLock(self.root / ".lock", _LOCK_WAIT_SECONDS, mode=0o666, is_singleton=True)
