"""The commands that help to get an order file and the stock list right."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated

import typer

from circlecut.cli import show
from circlecut.cli.options import plan_options, with_settings
from circlecut.model import Coil, Sheet, counted
from circlecut.orders import OrderFile, read_orders, write_template
from circlecut.orders.status import RUSH
from circlecut.settings import Reading, Settings, SettingsError, Source
from circlecut.stock import Stock, load_stock
from circlecut.stock.supply import supply
from circlecut.tables import Finding, InputError

_FILES = typer.Argument(
    help="Order files; without any, the stock list.", exists=True, dir_okay=False
)


@with_settings(*plan_options)
def check(settings: Settings, files: Annotated[list[Path] | None, _FILES] = None) -> None:
    """Show what is read from order files and the stock list, without planning."""
    try:
        stock = load_stock(settings)
    except InputError as error:
        _advise(["[stock_list]"], settings.stock_list, error.unmapped)
        raise
    if stock and settings.stock and stock.columns:
        _show_stock(settings.stock.name, stock)
        _advise(["[stock_list]"], settings.stock_list, stock.unmapped)
    findings: list[Finding] = []
    for path in files or ():
        try:
            _show(file := read_orders(path, settings, stock))
            unmapped = file.unmapped
        except InputError as error:
            findings += error.findings
            unmapped = error.unmapped
        _advise(*_source(path, settings), unmapped)
    if findings:
        raise InputError(findings)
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
        {"Tab": line.tab, "Row": line.row, "Order": line.order, "Line": line.line}
        | {**show.line_cells(line), "Quantity": line.quantity, "Ordered": line.ordered}
        | {"Priority": "rush" if line.priority == RUSH else line.priority}
        | {"Allowance mm": line.allowance}
        for line in file.lines
    )


def _show_stock(name: str, stock: Stock) -> None:
    show.say(f"{name}: {counted(len(stock.rows), 'row')}")
    for item in *stock.columns, *(note.removeprefix(f"{name}: ") for note in stock.notes):
        show.say(f"  {item}")
    show.table(
        {"Material": row.material, "Thickness mm": row.thickness, "Size": row.sheet}
        | {"On hand": _on_hand(row.sheet)}
        | {"Price": row.sheet.price, "Counted": row.counted, "Name": row.sheet.name}
        for row in stock.rows
    )


def _on_hand(steel: Sheet | Coil) -> str:
    amount = supply(steel)
    return "no limit" if amount is None else f"{amount:.10g}" + " m" * isinstance(steel, Coil)


def _source(path: Path, settings: Settings) -> tuple[list[str], Reading]:
    """The first lines of a file's block in the settings, and what the block says so far."""
    # The next export will have another date or number in its name.
    stem = re.sub(r"[\W\d_]+$", "", path.stem)
    name = re.sub(r"\W+", "-", stem or path.stem).strip("-").lower() or "export"
    name += "-2" * (name in settings.sources)
    new = name, Source(files=(f"{stem}*" if stem else path.name,))
    name, source = settings.source_of(path.name) or new
    files = source.files if source.files[1:] else source.files[0]
    kind = [f"kind = {_toml(source.kind)}"] * (source.kind != "orders")
    return [f"[sources.{_key(name)}]", f"files = {_toml(files)}", *kind], source


def _advise(head: list[str], reading: Reading, unmapped: Mapping[str, str]) -> None:
    if unmapped:
        show.say("")
        show.say("# For circlecut.toml. Check each column before you use it.")
        for line in *head, *_block(reading, unmapped), "":
            show.say(line)


def _block(reading: Reading, unmapped: Mapping[str, str]) -> Iterator[str]:
    columns = {role: title for title, role in unmapped.items() if role} | reading.columns
    doubtful = [title for title in unmapped if title not in columns.values()]
    if columns:
        pairs = ", ".join(f"{role} = {_toml(title)}" for role, title in columns.items())
        yield f"columns = {{ {pairs} }}"
    if doubtful or reading.ignore:
        yield f"ignore = {_toml([*reading.ignore, *doubtful])}"
    if doubtful:
        role = "quantity" if isinstance(reading, Source) else "on_hand"
        yield f"# If one matters, map it instead: columns = {{ {role} = {_toml(doubtful[0])} }}"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: object) -> str:
    """Text and lists of text are written alike in JSON."""
    return json.dumps(value, ensure_ascii=False)
