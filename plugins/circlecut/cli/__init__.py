"""The `circlecut` command. Exit 2 is bad input or usage, and 1 a failed run or a faulty plan."""

import logging
import sys
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from circlecut.cli import show
from circlecut.cli.options import plan_options, with_settings
from circlecut.jobs import plan_files, read_all
from circlecut.model import counted
from circlecut.nightly.folders import Folders
from circlecut.nightly.night import BAD_DATA, RunError, run_night
from circlecut.nightly.status import Status
from circlecut.orders import load_stock, write_template
from circlecut.reports.plan_json import plan_faults, read_plan
from circlecut.settings import Settings, SettingsError

app = typer.Typer(
    help="Cutting schedules for discs punched from sheared sheet metal.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

_WRONG_PATH = (FileExistsError, FileNotFoundError, IsADirectoryError, NotADirectoryError)

Files = Annotated[
    list[Path], typer.Argument(help="Order workbooks or CSV files.", exists=True, dir_okay=False)
]
Today = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], help="Plan as if it were this day.")
]


def _show_version(asked: bool) -> None:
    if asked:
        show.say(f"circlecut {version('circlecut')}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None: ...


@app.command()
@with_settings(*plan_options)
def plan(
    files: Files,
    out: Annotated[Path, typer.Option(help="The folder for the schedule.", file_okay=False)],
    settings: Settings,
) -> None:
    """Plan order files, and write the schedule, plan.json and the shop documents."""
    from circlecut.reports.documents import write_documents

    with show.progress() as progress:
        result = plan_files(files, settings, progress)
    write_documents(result, out, settings)
    show.plan(result)
    show.say(out / "schedule.xlsx")


@app.command()
@with_settings(*plan_options)
def check(files: Files, settings: Settings) -> None:
    """Show what is read from order files, without planning."""
    stock = load_stock(settings)
    for file in read_all(files, settings, stock):
        show.order_file(file)
    if not stock:
        show.say("No sheet size or stock list is set, so materials and sizes were not checked.")


@app.command()
def verify(
    file: Annotated[Path, typer.Argument(help="A plan.json.", exists=True, dir_okay=False)],
) -> None:
    """Exit 0 only if the plan can be cut and meets its demand."""
    stored = read_plan(file)
    if faults := plan_faults(stored):
        show.warn("\n".join(f"{file}: {fault}" for fault in faults))
        raise typer.Exit(1)
    show.shortages(stored)
    show.say(f"{file}: {counted(sum(job.sheets for job in stored.jobs), 'sheet')}, verified")


@app.command()
@with_settings(*plan_options)
def compare(files: Files, settings: Settings) -> None:
    """Rank sheet sizes (--sheet, or else those in stock) by what each alone would cost."""
    from circlecut.compare import compare_sizes

    with show.progress() as progress:
        rankings = compare_sizes(files, settings, progress)
    for label, offers in rankings.items():
        show.ranking(label, offers)


@app.command()
@with_settings("stock", "config")
def template(
    settings: Settings,
    file: Annotated[Path, typer.Argument(dir_okay=False)] = Path("order-template.xlsx"),
) -> None:
    """Write an empty order workbook, with the stock list's materials to choose from."""
    if file.exists():
        raise SettingsError(f"{file} exists already and may hold orders; name another file")
    write_template(file, load_stock(settings))
    show.say(file)


@app.command()
@with_settings("root", *plan_options)
def nightly(settings: Settings, today: Today = None) -> None:
    """Do one night's work without Airflow: plan the inbox, publish, and archive."""
    _run(settings, today, "")


@app.command()
@with_settings("root", *plan_options)
def replan(
    run: Annotated[str, typer.Argument(help="The name of the schedule's folder.")],
    settings: Settings,
) -> None:
    """Plan a published run's lines anew, and publish that as a marked revision."""
    _run(settings, None, run)


@app.command()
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


@app.command("compile")
def compile_() -> None:
    """Compile the solver's kernels into their cache now, and not during the first solve."""
    from circlecut.solver.run import compile_kernels

    compile_kernels()


def _run(settings: Settings, today: datetime | None, replan: str) -> None:
    with show.progress() as progress:
        records = run_night(settings, today and today.date(), replan=replan, progress=progress)
    for record in records:
        show.run(record, Folders.of(settings))
    if not records:
        show.idle(Status.read(settings))
    if any(record.failed for record in records):
        raise typer.Exit(1)


def main() -> None:
    logging.basicConfig(format="%(message)s", level=logging.WARNING)
    for stream in sys.stdout, sys.stderr:  # a Windows console or a pipe may lack Ø or Chinese
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        app()
    except BAD_DATA as error:
        show.warn(error)
        sys.exit(2)
    except (OSError, RunError) as error:
        show.warn(error)
        sys.exit(2 if isinstance(error, _WRONG_PATH) else 1)
