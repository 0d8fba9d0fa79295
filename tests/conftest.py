import os

import pytest
from hypothesis import HealthCheck, settings

from tests.plant import Plant

pytest_plugins = ["tests.reading", "tests.real_airflow"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_ambient_settings(monkeypatch):
    for name in [name for name in os.environ if name.startswith("CIRCLECUT_")]:
        monkeypatch.delenv(name)


@pytest.fixture
def plant(tmp_path):
    return Plant(tmp_path / "root")
