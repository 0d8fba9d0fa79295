from datetime import date
from pathlib import Path

from openpyxl import load_workbook

from circlecut.model import Sheet
from circlecut.orders import write_template
from circlecut.stock import Stock, StockRow
from circlecut.tables import write_rejection

SHIPPED_TEMPLATE = Path(__file__).parents[2] / "include" / "order-template.xlsx"


def red_cells(sheet):
    return [c.coordinate for row in sheet for c in row if c.fill.fgColor.rgb.endswith("FFC7CE")]


def contents(path):
    return [
        (sheet.title, list(sheet.values), [vars(v) for v in sheet.data_validations.dataValidation])
        for sheet in load_workbook(path)
    ]


def test_the_report_lists_and_marks_every_bad_cell(book, rejection, tmp_path):
    header = ["Diameter", "Quantity"]
    source = book([header, [100, -1], [200, 2]], Problems=[header, [300, None]])
    write_rejection(source, rejection(source), tmp_path / "report.xlsx")
    problems, first, second = load_workbook(tmp_path / "report.xlsx")
    assert [row[:4] for row in list(problems.values)[4:]] == [
        ("Orders", "B2", "-1", "The quantity is negative"),
        ("Problems", "B2", None, "The quantity is missing"),
    ]
    assert problems["B6"].hyperlink.location == f"'{second.title}'!B2"
    assert red_cells(first) == red_cells(second) == ["B2"]
    assert first["A3"].value == 200


def test_text_stays_text_in_the_report(text, rejection, tmp_path):
    source = text("Part,Dia,Qty\nLid\x07,100,=1+1\n")
    write_rejection(source, rejection(source), tmp_path / "report.xlsx")
    problems, copy = load_workbook(tmp_path / "report.xlsx")
    assert {(c.value, c.data_type) for c in (problems["C5"], copy["C2"])} == {("=1+1", "s")}
    assert copy["A2"].value == "Lid\ufffd"


def test_a_file_that_cannot_be_opened_has_a_report_too(text, rejection, tmp_path):
    source = text(b"PK\x03\x04")
    write_rejection(source, rejection(source), tmp_path / "report.xlsx")
    (problems,) = load_workbook(tmp_path / "report.xlsx")
    assert problems["D5"].value == "The file is cut short"


def test_a_filled_template_reads_back(stock, read, tmp_path):
    path = tmp_path / "orders.xlsx"
    write_template(path, stock)
    workbook = load_workbook(path)
    workbook["Orders"].append(["007", "Lid", "North", "1.4301", 0.8, 198, 40, date(2027, 1, 4), 6])
    workbook.save(path)
    (line,) = read(path, stock).lines
    assert line[:9] == (198, 40, "007", "Lid", "North", "1.4301", 0.8, date(2027, 1, 4), 6)


def test_the_drop_down_holds_the_materials_as_text(tmp_path):
    rows = [StockRow(name, None, Sheet(2000, 1000)) for name in ("=1+1", "A, B", "*", "")]
    write_template(tmp_path / "template.xlsx", Stock(rows))
    orders, materials = load_workbook(tmp_path / "template.xlsx")
    rules = {rule.type: rule for rule in orders.data_validations.dataValidation}
    assert rules.keys() == {"decimal", "whole", "date", "list"}
    assert rules["list"].formula1 == "Materials!$A$2:$A$3"
    assert [(c.value, c.data_type) for c in materials["A"][1:]] == [("=1+1", "s"), ("A, B", "s")]


def test_a_template_without_stock_has_no_drop_down(tmp_path):
    write_template(tmp_path / "template.xlsx", None)
    assert load_workbook(tmp_path / "template.xlsx").sheetnames == ["Orders"]


def test_the_shipped_template_is_current(stock, tmp_path):
    write_template(tmp_path / "template.xlsx", stock)
    assert contents(SHIPPED_TEMPLATE) == contents(tmp_path / "template.xlsx")
