"""The package, installed away from the checkout."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from devtools.local import PROJECT, environment

pytestmark = pytest.mark.install

UV = Path(sys.executable).with_name("uv")
FIND_IN_AIRFLOW = """
from airflow import plugins_manager
from circlecut.airflow import CircleCutOperator
from circlecut.airflow.page.render import _templates
plugins, errors = plugins_manager._get_plugins()
assert "circlecut" in [plugin.name for plugin in plugins] and not errors, (plugins, errors)
assert _templates.get_template("overview.html") and _templates.get_template("style.css")
assert CircleCutOperator(task_id="cut", orders="a.xlsx", out="out").orders == "a.xlsx"
"""


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_command_plans_an_order_and_airflow_finds_the_operator(source, tmp_path):
    env = environment(tmp_path / "airflow", tmp_path / "root")
    del env["AIRFLOW__CORE__PLUGINS_FOLDER"]

    def run(*words):
        done = subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    if source == "wheel":
        run("git", "clone", "-q", PROJECT, "clone")
        run(UV, "build", "--wheel", "--out-dir", "dist", "clone")
        shutil.rmtree(tmp_path / "clone")
        url = next((tmp_path / "dist").glob("*.whl")).as_uri()
    else:
        url = f"git+{PROJECT.as_uri()}"
    run(UV, "venv", "--python", sys.executable, "venv")
    install = (
        UV,
        "pip",
        "install",
        "--python",
        "venv/bin/python",
        "-c",
        PROJECT / "requirements.txt",
    )

    run(*install, f"circlecut @ {url}")
    assert not (tmp_path / "venv/bin/airflow").exists()
    order = shutil.copy(PROJECT / "tests/data/orders/laminations.xlsx", tmp_path)
    run("venv/bin/circlecut", "plan", order, "--sheet", "2000x1000", "--out", "out")
    run("venv/bin/circlecut", "verify", "out/plan.json")
    assert (
        json.loads((tmp_path / "out/plan.json").read_text())["jobs"][0]["blanks"][0]["demand"]
        == 900
    )

    run(*install, f"circlecut[airflow] @ {url}")
    run("venv/bin/python", "-c", FIND_IN_AIRFLOW)
