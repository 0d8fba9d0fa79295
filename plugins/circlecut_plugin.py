"""Registers the plugin from Airflow's plugins folder, unless an installed package does so."""

from importlib.metadata import entry_points

if not entry_points(group="airflow.plugins", name="circlecut"):
    from circlecut.airflow.plugin import CircleCutPlugin  # noqa: F401
