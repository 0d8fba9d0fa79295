"""What is wrong with a file, said so that a planner can mend it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """One problem. `tab`, `cell` and `value` are empty where they do not apply."""

    file: str
    tab: str
    cell: str
    value: str
    cause: str
    remedy: str

    def __str__(self) -> str:
        place = [self.file, self.tab and f"tab {self.tab}", self.cell and f"cell {self.cell}"]
        value = f' "{self.value}"' if self.value else ""
        text = f"{', '.join(filter(None, place))}{value}: {self.cause}. {self.remedy}."
        return "".join(char if char.isprintable() else " " for char in text)


class InputError(ValueError):
    """A file is rejected. `incomplete` marks one that is empty or cut short, as during a copy.

    `unmapped` are headers that the plant could map or ignore, each with its likely role or "".
    """

    def __init__(
        self,
        findings: Sequence[Finding],
        incomplete: bool = False,
        unmapped: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(tuple(findings), incomplete, unmapped)
        self.unmapped = unmapped or {}
        self.findings = tuple(findings)
        self.incomplete = incomplete

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


class CellError(ValueError):
    """A value cannot be used. Whoever knows its address makes a `Finding` of it."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy


class FileError(CellError):
    """A file cannot be opened as tabs of cells. Whoever knows its name makes a `Finding` of it."""

    def __init__(self, cause: str, remedy: str, *, tab: str = "", incomplete: bool = False) -> None:
        super().__init__(cause, remedy)
        self.tab = tab
        self.incomplete = incomplete

    @classmethod
    def cut_short(cls) -> FileError:
        return cls("the file is cut short", "Save or copy it again", incomplete=True)

    @classmethod
    def damaged(cls) -> FileError:
        return cls("the workbook is damaged", "Open it in Excel and save it again")

    @classmethod
    def protected(cls) -> FileError:
        return cls("the file is password-protected", "Save a copy without the password")

    @classmethod
    def foreign(cls, kind: str) -> FileError:
        return cls(f"the file is {kind}, not a workbook", "Save the table as .xlsx or .csv")
