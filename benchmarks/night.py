"""Nights of 20 and 200 materials on the two-worker cluster: the solver's time, Airflow's, memory.

It needs Debian's postgresql and redis-server, as `make test-cluster` does.
"""

import random
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import psutil

from benchmarks.common import table
from circlecut.stored.plan import read_plan
from devtools import local
from devtools.cluster import Cluster, cluster

SETTINGS = {"CIRCLECUT_SHEETS": "2000x1000"}


def order_file(materials: int, customer: str = "") -> str:
    """A small day's order for each material: two to five diameters, 10 to 120 discs of each."""
    draw = random.Random(0)
    lines = [
        f"{customer},M{material},{diameter},{draw.randint(10, 120)}"
        for material in range(materials)
        for diameter in draw.sample(range(100, 501), draw.randint(2, 5))
    ]
    return "\n".join(["Customer,Material,Diameter,Quantity", *lines, ""])


def megabytes(pid: int) -> float:
    """The memory of a process and its descendants, with shared pages counted once."""
    total = 0
    for member in [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            total += member.memory_full_info().pss
    return total / 1e6


def night(plant: Cluster, materials: int, tasks: int) -> tuple[object, ...]:
    root = Path(plant.env["CIRCLECUT_ROOT"])
    (root / "inbox" / "day.csv").write_text(order_file(materials, f"in {tasks} tasks"))
    address = local.trigger(plant.client, max_solve_tasks=tasks)
    worker_peaks, peaks = [], []

    def finished() -> dict[str, Any] | None:
        worker_peaks.append(max(megabytes(worker.pid) for worker in plant.workers))
        peaks.append(megabytes(psutil.Process().pid))
        run = plant.client.get(address).json()
        return run if run["end_date"] else None

    run = local.wait_for("the night", finished, 3600, pause=3)
    if run["state"] != "success":
        raise RuntimeError(f"the night ended as {run['state']}")
    start, end = (datetime.fromisoformat(run[key]) for key in ("start_date", "end_date"))
    wall = (end - start).total_seconds()
    jobs = read_plan(max(root.glob("schedules/*/plan.json"))).jobs
    solver = sum(job.solve_seconds for job in jobs)
    figures = wall, solver, wall - solver / len(plant.workers), max(worker_peaks), max(peaks)
    return len(jobs), tasks, *map(round, figures)


def rows() -> Iterator[tuple[object, ...]]:
    with tempfile.TemporaryDirectory() as home, cluster(Path(home), SETTINGS) as plant:
        local.wait_until_idle(plant.client)  # the night that was missed before the start
        for materials, tasks in (20, 20), (20, 8), (200, 8):
            yield night(plant, materials, tasks)


if __name__ == "__main__":
    heads = "Materials | Solve tasks | Night, s | Solver, s in all | Airflow and documents, s"
    table(f"{heads} | A worker, MB | Airflow and workers, MB", rows())
