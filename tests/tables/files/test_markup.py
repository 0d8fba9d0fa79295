"""Web pages and Excel 2003 XML, whatever the file is called."""

import quopri
from datetime import date

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from circlecut.tables.cells import grid

PAGE = """<!DOCTYPE html><html><head><meta charset="windows-1251"><title>Dia</title>
<style>.gone {text-decoration: line-through}</style><script>var a = "<td>9";</script></head>
<body><h1>Orders</h1><p>Material: <b>SUS304</b></p>
<table><tr><td><table>
<TR><TH>Customer<TH colspan=2>Remark<TH>Dia<br>(mm)<TH>Qty
<tr><td rowspan=2>Север &amp; Co<td><td><td x:num="152.45">152.5<td>1&nbsp;200
<tr style="display:none"><td colspan="2">x</td><td><font>200</td><td>30</td></tr>
</table></td></tr></table></body></html>"""
BOOK = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="gone"><Font ss:StrikeThrough="1"/></Style></Styles>
<Worksheet ss:Name="Empty"><Table/></Worksheet>
<Worksheet ss:Name="Orders"><Table>
<Row ss:Index="3"><Cell ss:MergeAcross="1"><Data ss:Type="String">Due</Data></Cell>
<Cell><Data ss:Type="String">Dia</Data></Cell><Cell><Data ss:Type="String">Qty</Data></Cell></Row>
<Row><Cell ss:MergeDown="1"><Data ss:Type="DateTime">2027-01-11T00:00:00.000</Data></Cell>
<Cell ss:Index="3"><Data ss:Type="Number">152.400</Data></Cell>
<Cell ss:Formula="=2*3"><Data ss:Type="Number">6</Data></Cell></Row>
<Row><Cell ss:Index="3"><Data ss:Type="Number">200</Data></Cell>
<Cell><Data ss:Type="Number">7</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


def single_file(page):
    head = 'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\n'
    part = "Content-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
    return (head + part).encode() + quopri.encodestring(page) + b"\n--b--\n"


@pytest.mark.parametrize(
    "data", [PAGE.encode("cp1251"), PAGE.encode("utf-16"), single_file(PAGE.encode("cp1251"))]
)
def test_a_web_page(data, text, read):
    file = read(text(data, name="orders.xls"))
    assert [(*line[:2], line.customer, line.material) for line in file.lines] == [
        (152.45, 1200, "Север & Co", "SUS304"),
        (200, 30, "Север & Co", "SUS304"),
    ]
    assert "hidden" in file.flags[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_excel_2003_xml(encoding, text, read):
    lines = read(text(BOOK, encoding, name="orders.xls")).lines
    assert [(*line[:2], line.due, line.tab, line.row) for line in lines] == [
        (152.4, 6, date(2027, 1, 11), "Orders", 4),
        (200, 7, date(2027, 1, 11), "Orders", 5),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PAGE.replace("<font>", "<s>"), "struck out"),
        (PAGE.replace('style="display:none"', 'class="gone"'), "struck out"),
        (PAGE.replace("colspan=2", "colspan=99999999"), "limit"),
        (PAGE[:-40], "cut short"),
        ("<table>" + "<a " * 20_000, "cut short"),
        (BOOK.replace("<Cell ss:Formula", '<Cell ss:StyleID="gone" ss:Formula'), "struck out"),
        (BOOK.replace('<Data ss:Type="Number">6</Data>', ""), "not been calculated"),
        (BOOK.replace('"Number">7', '"Error">#REF!'), "error value"),
        (BOOK.replace('<Row ss:Index="3">', '<Row ss:Index="99999999">'), "limit"),
        (BOOK.replace("<Workbook", '<!DOCTYPE a [<!ENTITY b "c">]><Workbook'), "damaged"),
        (BOOK.replace("</Row>", "</Cell>"), "damaged"),
        (BOOK[:-40], "cut short"),
    ],
    ids=lambda value: value[:20],
)
def test_the_checks_of_other_formats_hold(content, cause, text, rejection):
    error = rejection(text(content))
    assert cause in str(error)
    assert error.incomplete == (cause == "cut short")


@pytest.mark.parametrize("content", [PAGE, BOOK], ids=["page", "book"])
def test_the_limit_on_cells_holds(content, text, causes, monkeypatch):
    monkeypatch.setattr(grid, "MAX_CELLS", 10)
    assert "limit" in causes(text(content))[""]


def test_dates_count_from_the_workbooks_epoch(book, text, read):
    rows = [["Dia", "Qty", "Due"], [100, 5, 44936], [100, 5, date(2027, 1, 11)]]
    path = book(rows, lambda tab: setattr(tab.parent, "epoch", CALENDAR_MAC_1904))
    assert {line.due for line in read(path).lines} == {date(2027, 1, 11)}
    xml = BOOK.replace("<Styles>", "<ExcelWorkbook><Date1904/></ExcelWorkbook><Styles>")
    xml = xml.replace('"DateTime">2027-01-11T00:00:00.000', '"Number">44936')
    assert read(text(xml)).lines[0].due == date(2027, 1, 11)
