"""`make run`: the real DAG, once, on the sample orders. The last line is the schedule's path."""

import shutil
import sys
import tempfile
from pathlib import Path

from circlecut.nightly.delivery import schedule_path
from circlecut.nightly.folders import Folders
from circlecut.nightly.records import read_records
from circlecut.settings import Settings
from circlecut.stored.plan import job_label
from devtools.local import PROJECT, airflow, environment


def main() -> None:
    demo = PROJECT / "var" / "demo"
    demo.mkdir(parents=True, exist_ok=True)
    # Each run gets a root of its own: the same root would refuse the samples as duplicates.
    folders = Folders.of(Settings(root=Path(tempfile.mkdtemp(prefix="run-", dir=demo))))
    shutil.copytree(PROJECT / "include" / "sample-orders", folders.inbox)
    folders.root.chmod(0o755)
    env = environment(demo / "airflow", folders.root)
    env |= {f"CIRCLECUT_{name.upper()}": str(path) for name, path in vars(folders).items()}

    print("Running the DAG: about a minute, if the kernels must be compiled.", flush=True)
    airflow(env, "db", "migrate")
    log = folders.root / "airflow.log"
    log.write_text(airflow(env, "dags", "test", "circlecut_nightly"))
    records = [record for record in read_records(folders.records) if record.planned]
    if not records:
        sys.exit(f"Nothing was published; see {log}")
    for job in records[0].jobs:
        print(f"{job_label(job.material, job.thickness_mm)}: {job.sheets} sheets")
    print(schedule_path(folders, records[0]))


if __name__ == "__main__":
    main()
