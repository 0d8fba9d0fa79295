"""Fixtures that run DAGs in a real Airflow."""

import json
import subprocess
import sys

import pytest

from devtools import local

_RUN = """
import json, sys
from airflow.dag_processing.dagbag import DagBag
from airflow.models.asset import AssetEvent
from airflow.utils.session import create_session

dag_id, options, answer = sys.argv[1], json.loads(sys.argv[2]), sys.argv[3]
bag = DagBag()
assert not bag.import_errors, bag.import_errors
loaded = sorted({"numba", "highspy", "openpyxl", "reportlab", "ezdxf"} & sys.modules.keys())
run = bag.dags[dag_id].test(**options)
with create_session() as session:
    tasks = run.get_task_instances(session=session)
    events = session.query(AssetEvent).filter_by(source_run_id=run.run_id)
    json.dump({
        "state": run.state,
        "logical_date": run.logical_date and str(run.logical_date),
        "tasks": sorted(f"{task.task_id}: {task.state}" for task in tasks),
        "most_tries": max(task.try_number for task in tasks),
        "events": [event.extra for event in events],
        "loaded_by_parsing": loaded,
    }, open(answer, "w"))
"""


@pytest.fixture(scope="session")
def airflow_home(tmp_path_factory):
    home = tmp_path_factory.mktemp("airflow")
    local.airflow(local.environment(home, home), "db", "migrate")
    return home


@pytest.fixture
def run_dag(airflow_home, tmp_path):
    """Runs a DAG in a real Airflow, in a process of its own, on the root `tmp_path / "root"`."""

    def run(dag_id="circlecut_nightly", env=None, **options):
        quick = {"CIRCLECUT_SETTLE_SECONDS": "0", "CIRCLECUT_RETRY_SECONDS": "0"}
        env = local.environment(airflow_home, tmp_path / "root") | quick | (env or {})
        words = [sys.executable, "-c", _RUN, dag_id, json.dumps(options), tmp_path / "run.json"]
        done = subprocess.run(words, env=env, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads((tmp_path / "run.json").read_text())

    return run
