"""Any file -> cells -> a table with typed columns."""

from circlecut.tables.errors import Finding, InputError
from circlecut.tables.rejection import write_rejection
from circlecut.tables.values import Column, TableColumns

__all__ = ["Column", "Finding", "InputError", "TableColumns", "write_rejection"]
