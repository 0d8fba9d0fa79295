"""The commands that help to get an order file right."""

from pathlib import Path
from typing import Annotated

import typer

from circlecut.cli import show
from circlecut.cli.options import Files, plan_options, with_settings
from circlecut.model import counted
from circlecut.orders import OrderFile, write_template
from circlecut.planning.files import read_all
from circlecut.settings import Settings, SettingsError
from circlecut.stock import load_stock


@with_settings(*plan_options)
def check(files: Files, settings: Settings) -> None:
    """Show what is read from order files, without planning."""
    stock = load_stock(settings)
    for file in read_all(files, settings, stock):
        _show(file)
    if not stock:
        show.say("No sheet size or stock list is set, so materials and sizes were not checked.")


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


def _show(file: OrderFile) -> None:
    discs = sum(line.quantity for line in file.lines)
    show.say(f"{file.name}: {counted(len(file.lines), 'line')}, {counted(discs, 'disc')}")
    for item in *file.columns, *file.notes:
        show.say(f"  {item}")
    show.table(
        {"Tab": line.tab, "Row": line.row, **show.line_cells(line), "Quantity": line.quantity}
        | {"Allowance mm": line.allowance}
        for line in file.lines
    )
