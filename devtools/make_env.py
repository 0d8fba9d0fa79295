"""Writes the secrets and folders that docker-compose.yaml needs. It runs without the venv."""

import base64
import os
import secrets
from pathlib import Path

_IMAGE_UID = 50000
_SECRETS = (
    *("ADMIN_PASSWORD", "PLANNER_PASSWORD", "VIEWER_PASSWORD"),
    *("POSTGRES_PASSWORD", "REDIS_PASSWORD", "API_SECRET_KEY", "JWT_SECRET"),
)


def new_values() -> dict[str, str]:
    return {
        "PLANT_DIR": "./var/plant",
        "WORKERS": "2",
        "WEB_PORT": "8080",
        "WEB_URL": "http://127.0.0.1:8080",
        "AIRFLOW_UID": str(os.getuid() or _IMAGE_UID),
        "FERNET_KEY": base64.urlsafe_b64encode(secrets.token_bytes(32)).decode(),
        **{name: secrets.token_hex(12 if "PASSWORD" in name else 32) for name in _SECRETS},
    }


def main() -> None:
    values = new_values()
    # Docker would create missing folders for root, and the services could not write to them.
    for name in "var/plant", "var/plant/inbox", "var/compose/logs", "var/compose/kernels":
        Path(name).mkdir(parents=True, exist_ok=True)
        os.chown(name, int(values["AIRFLOW_UID"]), -1)
    Path(".env").touch(mode=0o600, exist_ok=False)
    Path(".env").write_text("".join(f"{name}={value}\n" for name, value in values.items()))


if __name__ == "__main__":
    main()
