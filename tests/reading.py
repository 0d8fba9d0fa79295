"""Fixtures for the tests of tables, orders and stock."""

from pathlib import Path

import pytest
from openpyxl import Workbook

from circlecut.orders import read_orders
from circlecut.settings import Settings
from circlecut.stock import load_stock
from circlecut.tables import InputError


@pytest.fixture(scope="session")
def stock():
    return load_stock(Settings(stock=Path(__file__).parents[1] / "include" / "stock.csv"))


@pytest.fixture
def text(tmp_path):
    """Write a text file."""

    def write(content, encoding="utf-8", name="orders.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def stock_of(text):
    def load(content, **settings):
        return load_stock(Settings(stock=text(content, name="stock.csv"), **settings))

    return load


@pytest.fixture
def book(tmp_path):
    """Write a workbook: rows for the tab Orders, a last touch to it, and more tabs by name."""

    def write(rows, touch=None, **tabs):
        workbook = Workbook()
        workbook.remove(workbook.active)
        for name, tab_rows in {"Orders": rows, **tabs}.items():
            sheet = workbook.create_sheet(name)
            for row in tab_rows:
                sheet.append(row)
        if touch:
            touch(workbook["Orders"])
        workbook.save(tmp_path / "orders.xlsx")
        return tmp_path / "orders.xlsx"

    return write


@pytest.fixture
def read():
    return lambda path, stock=None, **settings: read_orders(path, Settings(**settings), stock)


@pytest.fixture
def demand(read):
    """The diameter and quantity of each line."""
    return lambda *args, **settings: [line[:2] for line in read(*args, **settings).lines]


@pytest.fixture
def rejection(read):
    def reject(*args, **settings):
        with pytest.raises(InputError) as caught:
            read(*args, **settings)
        return caught.value

    return reject


@pytest.fixture
def causes(rejection):
    """The cause of each finding, by cell."""
    return lambda *args, **kw: {f.cell: f.cause for f in rejection(*args, **kw).findings}
