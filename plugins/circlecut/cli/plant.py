"""The commands that work on a plant's root."""

from datetime import datetime
from typing import Annotated

import typer

from circlecut.cli import show
from circlecut.cli.options import plan_options, with_settings
from circlecut.nightly.folders import Folders
from circlecut.nightly.night import run_night
from circlecut.nightly.status import Status
from circlecut.settings import Settings

Today = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], help="Plan as if it were this day.")
]


@with_settings("root", *plan_options)
def nightly(settings: Settings, today: Today = None) -> None:
    """Do one night's work without Airflow: plan the inbox, publish, and archive."""
    _run(settings, today, "")


@with_settings("root", *plan_options)
def replan(
    run: Annotated[str, typer.Argument(help="The name of the schedule's folder.")],
    settings: Settings,
) -> None:
    """Plan a published run's lines anew, and publish that as a marked revision."""
    _run(settings, None, run)


@with_settings("root", "config")
def status(
    settings: Settings,
    order: Annotated[str | None, typer.Argument(help="An order number or a file name.")] = None,
) -> None:
    """Show what is open and the last runs, or where an order went."""
    found = Status.read(settings)
    if order is None:
        show.status(found)
    else:
        show.trace(order, found.trace(order))


def _run(settings: Settings, today: datetime | None, replan: str) -> None:
    with show.progress() as progress:
        records = run_night(settings, today and today.date(), replan=replan, progress=progress)
    for record in records:
        show.run(record, Folders.of(settings))
    if not records:
        show.idle(Status.read(settings))
    if any(record.failed for record in records):
        raise typer.Exit(1)
