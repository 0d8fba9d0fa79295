"""How large a file may be. The limits on what can be planned are in `circlecut.model`."""

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 400 * MEGABYTE
MAX_TAB_ROWS = 500_000
MAX_TAB_COLUMNS = 16_384
MAX_CELLS = 10_000_000
"""Counted from A1 to the last row and column with a value, over all tabs of a file."""

MAX_FINDINGS = 10_000
