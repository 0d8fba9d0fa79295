import subprocess
import sys

from devtools import local

_NEXT_RUN = """
import pendulum
from airflow.dag_processing.dagbag import DagBag
from airflow.plugins_manager import _get_plugins
from airflow.serialization.encoders import coerce_to_core_timetable

assert _get_plugins()[1] == {}
timetable = coerce_to_core_timetable(DagBag().dags["circlecut_nightly"].timetable)
print(timetable._get_next(pendulum.datetime(2027, 1, 4)).isoformat())
"""


def test_the_night_follows_the_time_and_time_zone_of_the_settings(airflow_home):
    env = local.environment(airflow_home, airflow_home)
    env |= {"CIRCLECUT_NIGHTLY_AT": "23:30", "CIRCLECUT_TIMEZONE": "Asia/Shanghai"}
    done = subprocess.run(
        [sys.executable, "-c", _NEXT_RUN], env=env, capture_output=True, text=True
    )
    assert done.stdout.splitlines()[-1:] == ["2027-01-04T15:30:00+00:00"], done.stderr
