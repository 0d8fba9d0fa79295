"""One process of Airflow's sends to real servers of each kind."""

import json
import ssl
import subprocess
import sys
from contextlib import ExitStack

import trustme
from aiosmtpd.smtp import AuthResult

from devtools import local
from tests.real_airflow import Mailbox

_SEND = """
import json, os, smtplib, sys
from circlecut.airflow import Hooks

smtplib.SMTP_SSL_PORT = int(sys.argv[1])  # 465 is not ours to listen on
for connection in json.loads(sys.argv[2]):
    os.environ["AIRFLOW_CONN_SMTP_DEFAULT"] = json.dumps(connection)
    Hooks.mail(["a@example.com"]).idle({"run_id": "a quiet night"}, "is not mailed")
    Hooks.mail(["a@example.com"], idle=True).idle({"run_id": "tonight"}, "hello")
"""


def test_mail_gets_through_whichever_way_the_server_encrypts(tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    login = {"authenticator": lambda *_: AuthResult(success=True)}
    boxes = {
        "plain": Mailbox(),
        "TLS": Mailbox(ssl_context=tls),
        "STARTTLS": Mailbox(tls_context=tls, require_starttls=True),
        "STARTTLS with a password": Mailbox(tls_context=tls, auth_required=True, **login),
        "TLS as declared": Mailbox(ssl_context=tls),
        "a password in the clear": Mailbox(auth_require_tls=False, **login),
    }
    boxes["TLS as declared"].fields["extra"]["disable_tls"] = True
    for name in "STARTTLS with a password", "a password in the clear":
        boxes[name].fields |= {"login": "planner", "password": "a test's own"}
    arguments = str(boxes["TLS"].server.port), json.dumps([box.fields for box in boxes.values()])
    env = local.environment(tmp_path, tmp_path) | {"SSL_CERT_FILE": str(tmp_path / "ca.pem")}

    with ExitStack() as stack:
        for box in boxes.values():
            stack.enter_context(box)
        subprocess.run([sys.executable, "-c", _SEND, *arguments], env=env, check=True)

    got = {name: len(box.mails) for name, box in boxes.items()}
    assert got == dict.fromkeys(boxes, 1) | {"a password in the clear": 0}
