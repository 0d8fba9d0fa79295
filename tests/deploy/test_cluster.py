import contextlib
from pathlib import Path

import psutil
import pytest

from benchmarks.night import SETTINGS, order_file
from circlecut.planning.files import plan_files
from circlecut.settings import Settings
from circlecut.stored.plan import read_plan
from devtools import local
from devtools.cluster import cluster

pytestmark = pytest.mark.cluster


def is_solving(worker):
    """Only a solve loads numba."""
    for member in psutil.Process(worker.pid).children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            if "llvmlite" in Path(f"/proc/{member.pid}/maps").read_text():
                return True
    return False


def test_twenty_materials_on_two_workers_survive_the_death_of_one(tmp_path):
    order = tmp_path / "day.csv"
    order.write_text(order_file(20))
    home = tmp_path / "airflow"
    with cluster(home, SETTINGS) as plant:
        local.wait_until_idle(plant.client)
        compiled = {path: path.stat().st_mtime_ns for path in (home / "kernels").rglob("*.nb?")}
        (home / "plant" / "inbox" / "day.csv").write_bytes(order.read_bytes())
        run = local.trigger(plant.client)

        def solves():
            tasks = plant.client.get(f"{run}/taskInstances").json()["task_instances"]
            return [task for task in tasks if task["task_id"] == "solve"]

        local.wait_for("solves", lambda: sum(task["state"] == "success" for task in solves()) >= 2)
        local.wait_for(
            "both workers to solve", lambda: all(map(is_solving, plant.workers)), pause=0.05
        )
        local.kill_tree(plant.workers[0].pid)

        assert local.wait_until_idle(plant.client, 900)[-1]["state"] == "success"
        assert max(task["try_number"] for task in solves()) == 2

    assert compiled
    assert compiled == {path: path.stat().st_mtime_ns for path in (home / "kernels").rglob("*.nb?")}
    (published,) = (home / "plant" / "schedules").glob("*/plan.json")
    alone = plan_files([order], Settings(sheets=SETTINGS["CIRCLECUT_SHEETS"]))
    assert len(alone.jobs) == 20
    assert [(job.material, job.patterns) for job in read_plan(published).jobs] == [
        (job.material, job.patterns) for job in alone.jobs
    ]
