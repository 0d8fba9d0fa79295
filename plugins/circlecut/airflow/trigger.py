"""Fires once for each order file that arrives."""

import asyncio
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

from airflow.triggers.base import BaseEventTrigger, TriggerEvent


class InboxTrigger(BaseEventTrigger):
    """Waits until a file has stopped changing, and remembers what it has reported.

    Merely asking whether a file is there would fire for as long as one lies in the inbox.

    :param inbox: the folder to watch.
    :param interval: seconds between two looks.
    """

    def __init__(self, *, inbox: str, interval: float = 5.0) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.inbox = inbox
        self.interval = interval

    def serialize(self) -> tuple[str, dict[str, Any]]:
        return f"{__name__}.InboxTrigger", {"inbox": self.inbox, "interval": self.interval}

    async def run(self) -> AsyncIterator[TriggerEvent]:
        store = self.asset_state_store
        assert store is not None, "the trigger belongs under an AssetWatcher"
        stored = await store.aget("reported")
        reported = {*map(str, stored)} if isinstance(stored, list) else set()
        before: set[str] = set()
        while True:
            now = await asyncio.to_thread(self._look)
            arrived = (now & before) - reported
            if arrived or reported - now:
                reported = (reported & now) | arrived
                await store.aset("reported", [*sorted(reported)])
            if arrived:
                yield TriggerEvent({"files": len(arrived)})
                return
            before = now
            await asyncio.sleep(self.interval)

    def _look(self) -> set[str]:
        from circlecut.nightly.inbox import waiting

        try:
            return {ascii((path.name, *mark)) for path, mark in waiting(Path(self.inbox)).items()}
        except OSError as error:
            self.log.warning("The inbox cannot be read: %s", error)
            return set()
