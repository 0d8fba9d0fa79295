import re
import shutil
import stat
import subprocess
import sys
from importlib.metadata import version

import pytest

from devtools.cluster import services
from devtools.local import PROJECT
from devtools.make_env import new_values

SERVICES = services(new_values(), {"/opt/airflow": "/opt/airflow"})


def test_the_file_follows_the_compose_specification():
    check = ["-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run(
        [sys.executable, *check, PROJECT / "docker-compose.yaml"], text=True, capture_output=True
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="needs docker-compose")
def test_compose_refuses_to_start_without_secrets_and_accepts_generated_ones(tmp_path):
    shutil.copy(PROJECT / "docker-compose.yaml", tmp_path)

    def config():
        return subprocess.run(
            ["docker-compose", "config", "-q"], cwd=tmp_path, capture_output=True, text=True
        )

    assert "run make compose-up" in config().stderr
    subprocess.run([sys.executable, PROJECT / "devtools" / "make_env.py"], cwd=tmp_path, check=True)
    assert (config().returncode, config().stderr) == (0, "")
    assert stat.S_IMODE((tmp_path / ".env").stat().st_mode) == 0o600


def test_only_the_ui_is_published_and_only_on_loopback():
    ports = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert ports == {"api-server": ["127.0.0.1:8080:8080"]}


@pytest.mark.parametrize("name", SERVICES)
def test_no_service_is_root_and_all_that_stay_up_are_checked(name):
    assert SERVICES[name]["user"].split(":")[0] not in ("0", "root")
    assert ("healthcheck" in SERVICES[name]) == (name != "init")


def test_the_image_has_the_pinned_airflow():
    (image,) = re.findall(r"AIRFLOW_VERSION=(\S+)", (PROJECT / "Dockerfile").read_text())
    assert f"apache-airflow=={image}" in (PROJECT / "requirements.txt").read_text().split()
    assert version("apache-airflow") == image
