"""A grid of cells, and what one cell may spell: a number, a unit, a date."""
