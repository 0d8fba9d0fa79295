"""A table -> typed values."""
