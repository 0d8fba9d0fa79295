"""`circlecut check` says how files are read, and prints settings that end their flags."""

import pytest
from typer.testing import CliRunner

from circlecut.cli import app
from circlecut.orders import read_orders
from circlecut.settings import load_settings
from circlecut.stock import load_stock


def advised(tmp_path, *arguments):
    """What is printed, and the settings that it advises."""
    output = CliRunner().invoke(app, ["check", *map(str, arguments)]).output
    blocks = [block for block in output.split("\n\n") if block.startswith("# For circlecut.toml")]
    (tmp_path / "advised.toml").write_text("\n".join(blocks), encoding="utf-8")
    return output, tmp_path / "advised.toml"


@pytest.mark.parametrize(
    "content",
    [
        'Dia,Qty,"Say ""when""",\n100,5,3,9\n',
        "Mått,Antal,Pall\n100,5,3\n",
        "Dia,Antal\n100,5\n",
        "Dia,Qty,Quantity\n100,5,3\n",
    ],
)
def test_the_block_for_an_export_is_ready(content, text, tmp_path):
    _, config = advised(tmp_path, text(content, name="Öppna order 2027-01-04.csv"))
    tomorrow = read_orders(text(content, name="Öppna order 2027-01-05.csv"), load_settings(config))
    assert ([line[:2] for line in tomorrow.lines], tomorrow.flags) == ([(100, 5)], [])


def test_a_block_keeps_what_its_source_says(text, tmp_path):
    config = text('[sources.erp]\nfiles = "o*"\nkind = "additions"\nignore = "A"\n', name="c.toml")
    _, config = advised(tmp_path, text("Dia,Qty,A,B\n100,5,3,9\n"), "--config", config)
    source = load_settings(config).sources["erp"]
    assert (source.kind, source.ignore) == ("additions", ("A", "B"))


def test_the_stock_list_is_shown_with_its_block(text, tmp_path):
    path = text("Description,Size,QOH\nSUS304,2000x1000,7\n", name="stock.csv")
    output, config = advised(tmp_path, "--stock", path)
    assert 'on_hand = C "QOH" in sheets' in output
    stock = load_stock(load_settings(config, stock=path))
    assert (stock.materials, stock.flags) == (("SUS304",), ())


def test_a_file_that_needs_no_block_gets_none(text, tmp_path):
    assert "circlecut.toml" not in advised(tmp_path, text("Dia,Qty,Price\n100,5,3\n"))[0]
