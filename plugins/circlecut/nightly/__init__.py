"""The nightly job as plain functions, for the DAG and the command alike (see docs/nightly.md)."""
