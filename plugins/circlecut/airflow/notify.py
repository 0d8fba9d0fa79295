"""Tells people how each night ended, through any Airflow notifier. Nothing here raises."""

from __future__ import annotations

import copy
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from circlecut.airflow.links import base_url, run_url

if TYPE_CHECKING:
    from airflow.sdk import DAG, Context

    from circlecut.nightly.folders import Folders
    from circlecut.stored.records import Record

log = logging.getLogger(__name__)

Notifier = Callable[[Any], None]
Event = Literal["published", "rejected", "failed", "idle"]

_TOLD = "circlecut_told"
_LOST = "It may have been killed for its memory, or have lost or never got a worker. See its log."


@dataclass(frozen=True, kw_only=True)
class Hooks:
    """Notifiers by event. Their templates can use `circlecut.event`, `.subject` and `.text`.

    Every run ends in at least one event. `on_rejected` hears of rejected files, and of the flags
    of a night with no schedule; `on_idle` of a night that had nothing to cut or to tell.
    """

    on_published: Sequence[Notifier] = ()
    on_rejected: Sequence[Notifier] = ()
    on_failed: Sequence[Notifier] = ()
    on_idle: Sequence[Notifier] = ()

    @classmethod
    def mail(cls, to: Sequence[str], *, idle: bool = False) -> Hooks:
        """Mail through the connection `smtp_default`; of idle nights only if asked."""
        if not to:
            return cls()
        from circlecut.airflow.mail import Mail

        body = "<pre>{{ circlecut.text | e }}</pre>"
        mail = [Mail(to=list(to), subject="{{ circlecut.subject }}", html_content=body)]
        return cls(on_published=mail, on_rejected=mail, on_failed=mail, on_idle=mail * idle)

    def failed(self, context: Context) -> None:
        """For the `on_failure_callback` of tasks and of their DAG.

        A task knows its cause, but calls nobody if it is killed or its run times out. The DAG's
        callback, the only one to get a `reason`, tells what no task has told.
        """
        dag, task, run = context.get("dag"), context.get("ti"), context["run_id"]
        reason, error = {**context}.get("reason"), context.get("exception")
        if not reason and not error and dag and self.failed in _callbacks(dag):
            return
        if reason == "timed_out":
            what, cause = "the night timed out", "It was given up. The next run plans its files."
        elif task and reason in (None, "task_failure"):
            what, cause = f"{task.task_id} failed", str(error or _LOST)
            with suppress(Exception):  # better twice than never
                if reason and task.xcom_pull(task.task_id, key=_TOLD, map_indexes=task.map_index):
                    return
        else:
            what, cause = "the night failed", f"Airflow gives the reason {reason}."
        link = [run_url(dag.dag_id, run)] if dag and base_url() else []
        if self._tell(context, "failed", f"{what} in {run}", [cause, *link]) and task and error:
            with suppress(Exception):
                task.xcom_push(_TOLD, True)

    def watch(self, dag: DAG) -> None:
        """Add `failed` to the DAG's own callbacks."""
        if self.on_failed and self.failed not in _callbacks(dag):
            dag.on_failure_callback = [*_callbacks(dag), self.failed]
            dag.has_on_failure_callback = True

    def announce(self, context: Context, record: Record, folders: Folders) -> None:
        """For `ArchiveOperator`, once a run is delivered."""
        if record.planned:
            lines = [record.summary, str(folders.schedules / record.run), *record.flags]
            self._tell(context, "published", f"published {record.run}", lines)
        elif record.flags:  # no schedule carries them, so they would go unseen
            subject = f"orders need attention after {record.run}"
            self._tell(context, "rejected", subject, record.flags)
        elif not (record.set_aside or record.failed):
            self.idle(context, f"{record.run} had nothing to cut. {record.summary}")
        if record.set_aside:
            lines = [reason for file in record.set_aside for reason in file.reasons]
            lines.append(str(folders.rejected / record.run))
            self._tell(context, "rejected", f"files were rejected in {record.run}", lines)

    def idle(self, context: Context, text: str) -> None:
        self._tell(context, "idle", f"nothing to cut in {context['run_id']}", [text])

    def _tell(self, context: Context, event: Event, subject: str, lines: Sequence[str]) -> bool:
        """News that a notifier fails to deliver goes to `on_failed`, which may have another way."""
        news = {"event": event, "subject": f"circlecut: {subject}", "text": "\n".join(lines)}
        errors = []
        for notifier in getattr(self, f"on_{event}"):
            try:
                # A notifier overwrites its templates with their values, so each call gets a copy.
                copy.copy(notifier)({**context, "circlecut": news})
            except Exception as error:
                log.exception("Not delivered: %s\n%s", news["subject"], news["text"])
                errors.append(repr(error))
        if errors and event != "failed":
            self._tell(context, "failed", f"not delivered: {subject}", [*errors, *lines])
        return not errors


def _callbacks(dag: DAG) -> list[Callable[[Context], None]]:
    given = dag.on_failure_callback or []
    return given if isinstance(given, list) else [given]
