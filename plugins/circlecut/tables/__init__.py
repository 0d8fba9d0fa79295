"""Any file -> cells -> a table with typed columns. What the columns mean is the caller's `Schema`.

`files/` turns bytes into tabs of `cells/`, `layout/` finds the tables on them and their lines, and
`values/` reads those as numbers, dates and names.
"""

from circlecut.tables.errors import Finding, InputError
from circlecut.tables.rejection import write_rejection
from circlecut.tables.values.columns import Column, TableColumns

__all__ = ["Column", "Finding", "InputError", "TableColumns", "write_rejection"]
