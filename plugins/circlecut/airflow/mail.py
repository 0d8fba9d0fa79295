"""Airflow's SMTP notifier, for a connection that does not say how to encrypt.

By default the provider opens with TLS and then asks for STARTTLS as well, which no server accepts.
"""

import smtplib
from functools import cached_property

from airflow.providers.smtp.hooks.smtp import SmtpHook
from airflow.providers.smtp.notifications.smtp import SmtpNotifier


class _Hook(SmtpHook):
    """Unless the connection disables one of the two, the port and the server decide."""

    @property
    def _is_declared(self) -> bool:
        return any(self.conn.extra_dejson.get(key) for key in ("disable_ssl", "disable_tls"))

    @property
    def use_ssl(self) -> bool:
        return super().use_ssl if self._is_declared else self.port in (None, smtplib.SMTP_SSL_PORT)

    @property
    def smtp_starttls(self) -> bool:
        if self._is_declared:
            return super().smtp_starttls
        if self.use_ssl:
            return False
        client = self._smtp_client
        if self.smtp_password or not isinstance(client, smtplib.SMTP):
            return True  # a password never travels in the clear
        client.ehlo_or_helo_if_needed()
        return client.has_extn("starttls")


class Mail(SmtpNotifier):
    @cached_property
    def hook(self) -> SmtpHook:
        return _Hook(smtp_conn_id=self.smtp_conn_id, auth_type=self.auth_type)
