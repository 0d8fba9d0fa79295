"""The commands that work on a plant's root."""

import getpass
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Annotated

import typer

from circlecut.book.cutting import lot_name
from circlecut.cli import show, views
from circlecut.cli.options import plan_options, with_settings
from circlecut.nightly import reporting
from circlecut.nightly.folders import Folders
from circlecut.nightly.night import run_night
from circlecut.nightly.status import Status, StockStatus
from circlecut.settings import Settings
from circlecut.stored.records import Report

Today = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], help="Plan as if it were this day.")
]
Run = Annotated[str, typer.Argument(help="The name of the schedule's folder.")]
By = Annotated[str | None, typer.Option(metavar="NAME", help="Who says so, if not this user.")]


@with_settings("root", *plan_options)
def nightly(settings: Settings, today: Today = None) -> None:
    """Do one night's work without Airflow: plan the inbox, publish, and archive."""
    _run(settings, today, "")


@with_settings("root", *plan_options)
def replan(run: Run, settings: Settings) -> None:
    """Plan a published run's orders anew, and publish that as a marked revision."""
    _run(settings, None, run)


@with_settings("root", "config")
def status(
    settings: Settings,
    order: Annotated[
        str | None, typer.Argument(help="Part of an order number, part, customer or file name.")
    ] = None,
) -> None:
    """Show what is ordered, planned, cut and open, and the last runs; or search the orders."""
    if order:
        views.found(order, Status.read(settings, order))
    else:
        views.status(Status.read(settings))


@with_settings("root", "config")
def report(
    run: Run,
    settings: Settings,
    cut: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN=SHEETS", help="Sheets cut in all, as 1-2=4; repeatable."),
    ] = None,
    spoiled: Annotated[
        list[str] | None,
        typer.Option(metavar="JOB:DIAMETER=DISCS", help="Spoiled in all, as 1:362=5; repeatable."),
    ] = None,
    by: By = None,
) -> None:
    """Say what the floor really cut of a schedule. What is not named stays as it was."""
    lots = [(_lot(name), discs) for name, discs in _figures(spoiled, "1:362=5")]
    said = Report(run=run, cut=_once(_figures(cut, "1-2=4")), spoiled=_once(lots))
    record = reporting.report(settings, said, by or _user())
    for flag in record.flags:
        show.warn(flag)
    show.say(record.summary)
    views.open_lines(Status.read(settings))


@with_settings("root", "stock", "config")
def stock(
    settings: Settings,
    write_off: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[=DISCS]", help="Take a leftover off the rack; repeatable."),
    ] = None,
    by: By = None,
) -> None:
    """Show the sheets, coils, offcuts and spare discs on hand, and what must be bought."""
    if write_off:
        amounts: dict[str, int | None] = {name: None for name in write_off if "=" not in name}
        amounts |= _once(_figures([each for each in write_off if "=" in each], "D7-1=3"))
        show.say(reporting.write_off(settings, amounts, by or _user()).summary)
    views.stock(StockStatus.read(settings))


def _run(settings: Settings, today: datetime | None, replan: str) -> None:
    with show.progress() as progress:
        records = run_night(settings, today and today.date(), replan=replan, progress=progress)
    for record in records:
        views.run(record, Folders.of(settings))
    if not any(record.files or record.planned or record.replaces for record in records):
        show.say("Nothing to plan.")
        views.open_lines(Status.read(settings))
    if any(record.failed for record in records):
        raise typer.Exit(1)


def _figures(options: Sequence[str] | None, example: str) -> list[tuple[str, int]]:
    figures = []
    for option in options or ():
        if not (figure := re.fullmatch(r"\s*(\S+?)\s*=\s*(\d{1,12})\s*", option)):
            raise typer.BadParameter(f"{option!r} needs a whole number from 0, as in {example}")
        figures.append((figure[1].upper(), int(figure[2])))
    return figures


def _once(figures: Sequence[tuple[str, int]]) -> dict[str, int]:
    for name, times in Counter(name for name, _figure in figures).most_common(1):
        if times > 1:
            raise typer.BadParameter(f"{name} is named twice; give its total once")
    return dict(figures)


def _lot(name: str) -> str:
    job, _, diameter = name.partition(":")
    with suppress(ValueError):
        return lot_name(int(job), float(diameter.lstrip("ØD").replace(",", ".")))
    return name


def _user() -> str:
    with suppress(OSError, KeyError):  # a container's user may have no name
        return getpass.getuser()
    return "somebody"
