"""What an order file changes in the book. That depends on the kind of its source: a file each."""

from collections.abc import Callable

from circlecut.book.sources import additions, open_list, orders
from circlecut.book.sources.intake import DuplicateError, Entry, Intake
from circlecut.orders import OrderFile
from circlecut.settings import Kind
from circlecut.stored.records import FileEntry

__all__ = ["DuplicateError", "Intake", "enter"]

_KINDS: dict[Kind, Callable[[Entry], None]] = {
    "orders": orders.enter,
    "additions": additions.enter,
    "open list": open_list.enter,
}


def enter(intake: Intake, file: OrderFile, filed: FileEntry) -> FileEntry:
    """Returns `filed`, complete. Raises `InputError`, before anything has changed, to refuse it."""
    entry = Entry(intake, file)
    _KINDS[entry.kind](entry)
    intake.flags += [*file.flags, *(f"{file.name}: {flag}" for flag in entry.flags)]
    notes = *file.notes, *entry.notes
    filed = filed.model_copy(
        update={"content": entry.content, "notes": notes, "groups": entry.together}
    )
    intake.book.take(intake.run, filed)
    return filed
