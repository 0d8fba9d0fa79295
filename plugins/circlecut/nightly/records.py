"""The records on disk: one file each, numbered without gaps."""

from pathlib import Path

from pydantic import ValidationError

from circlecut.nightly import disk
from circlecut.stored.records import Record, RecordError


def read_records(folder: Path) -> list[Record]:
    records = []
    for number, path in enumerate(sorted(folder.glob("[0-9]*.json")), 1):
        try:
            records.append(Record.model_validate_json(path.read_bytes()))
        except ValidationError as error:
            cause = error.errors()[0]["msg"]
            raise RecordError(f"{path} is damaged, or from a newer release: {cause}") from None
        if records[-1].number != number:
            raise RecordError(f"{_path(folder, number)} is missing; restore it from a backup")
    return records


def commit(folder: Path, record: Record) -> None:
    """The one step that makes a run count. The caller holds the lock."""
    path = _path(folder, record.number)
    if path.exists():
        raise RecordError(f"{path} exists already: another run was faster")
    disk.write(path, record.model_dump_json(indent=1).encode())


def _path(folder: Path, number: int) -> Path:
    return folder / f"{number:06d}.json"
