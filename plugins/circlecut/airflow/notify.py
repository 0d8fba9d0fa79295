"""Tells people what happened, through any Airflow notifier."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from airflow.sdk import Context

    from circlecut.nightly.folders import Folders
    from circlecut.stored.records import Record

Notifier = Callable[[Any], None]


@dataclass(frozen=True, kw_only=True)
class Hooks:
    """Notifiers by event. Their templates can use `circlecut.event`, `.subject` and `.text`."""

    on_published: Sequence[Notifier] = ()
    on_rejected: Sequence[Notifier] = ()
    on_failed: Sequence[Notifier] = ()

    @classmethod
    def mail(cls, to: Sequence[str]) -> Hooks:
        """Mail on every event, through the connection `smtp_default`; none if `to` is empty."""
        if not to:
            return cls()
        from airflow.providers.smtp.notifications.smtp import SmtpNotifier

        body = "<pre>{{ circlecut.text | e }}</pre>"
        mail = [SmtpNotifier(to=list(to), subject="{{ circlecut.subject }}", html_content=body)]
        return cls(on_published=mail, on_rejected=mail, on_failed=mail)

    def failed(self, context: Context) -> None:
        """For a task's `on_failure_callback`."""
        subject = f"circlecut: {context['ti'].task_id} failed in {context['run_id']}"
        cause = str(context.get("exception") or "See the task's log.")
        _tell(self.on_failed, context, "failed", subject, [cause])

    def announce(self, context: Context, record: Record, folders: Folders) -> None:
        """For `ArchiveOperator`, once a run is delivered."""
        if record.planned:
            lines = [record.summary, str(folders.schedules / record.run), *record.flags]
            subject = f"circlecut: published {record.run}"
            _tell(self.on_published, context, "published", subject, lines)
        elif record.flags:  # no schedule carries them, so they would go unseen
            subject = f"circlecut: orders need attention after {record.run}"
            _tell(self.on_rejected, context, "rejected", subject, record.flags)
        if record.set_aside:
            lines = [reason for file in record.set_aside for reason in file.reasons]
            subject = f"circlecut: files were rejected in {record.run}"
            lines.append(str(folders.rejected / record.run))
            _tell(self.on_rejected, context, "rejected", subject, lines)


def _tell(
    notifiers: Sequence[Notifier], context: Context, event: str, subject: str, lines: Sequence[str]
) -> None:
    news = {"event": event, "subject": subject, "text": "\n".join(lines)}
    for notifier in notifiers:
        copy.copy(notifier)({**context, "circlecut": news})  # a notifier overwrites its templates
