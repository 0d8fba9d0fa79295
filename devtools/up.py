"""`make up`: Airflow with its web UI on 127.0.0.1, watching an inbox, until Ctrl-C."""

import os
import signal
import socket
import sys
from contextlib import suppress

from circlecut.nightly.folders import Folders
from circlecut.settings import load_settings
from devtools.local import PROJECT, environment, passwords, serving


def main() -> None:
    port = int(os.environ.get("PORT") or 8080)
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        sys.exit(f"Port {port} is in use; choose another, as in: make up PORT={port + 1}")
    folders = Folders.of(load_settings(root=load_settings().root or PROJECT / "var" / "trial"))
    folders.create()
    env = {"CIRCLECUT_PLAN_ON_ARRIVAL": "true"} | environment(
        PROJECT / "var" / "airflow", folders.root, port
    )

    for stop in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(stop, signal.default_int_handler)
    print("Starting Airflow ...", flush=True)
    with suppress(KeyboardInterrupt), serving(env):
        print(f"Address:  http://127.0.0.1:{port}/plugin/circlecut")
        for user, password in passwords(env).items():
            print(f"Login:    {user} / {password}")
        print(f"Inbox:    {folders.inbox}\nStop it with Ctrl-C.", flush=True)
        signal.pause()


if __name__ == "__main__":
    main()
