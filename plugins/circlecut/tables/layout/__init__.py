"""Tabs of cells -> tables, each with its columns, lines and form fields. Start at `scan`."""
