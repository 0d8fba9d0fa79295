"""plan.json and the run records: their types, versions and migrations."""
