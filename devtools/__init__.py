"""Runs Airflow from a checkout, for the Makefile, the tests and the benchmarks."""
