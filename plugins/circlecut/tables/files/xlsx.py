"""The second look at an xlsx or xlsm workbook.

Tabs are searched as bytes, since parsing their XML again would cost several times the read itself.
"""

import html
import re
from collections.abc import Iterator, Mapping
from xml.etree import ElementTree
from zipfile import ZipFile

from circlecut.tables.cells.grid import Fault, Merge, Position, Tab, address, position
from circlecut.tables.errors import FileError
from circlecut.tables.files.marks import PERCENT_FORMATS, Marks, Style, read_marked, shown_unit
from circlecut.tables.files.package import read_part, related_parts
from circlecut.tables.limits import MAX_CELLS

_PREFIXED_ROOT = re.compile(rb"<(\w+:)(?:worksheet|sst)\b")
_UNADDRESSED = re.compile(rb'<c(?! r="[A-Z]+\d+")[\s>/]')
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s>/])([^>]*)>")
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)["']""")
_CELL = re.compile(rb'<c r="(\w+)"([^>]*)>')
_FILLED = rb'"[^>/]*>(?!\s*</c>)'
# Up to column Z and row 199,999 a tab is within the limits, whatever it holds.
_FAR_CELL = re.compile(rb'<c r="(?:[A-Z]{2}|[A-Z](?:[2-9]\d{5}|\d{7}))\w*' + _FILLED)
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)' + _FILLED)
_HIDDEN = re.compile(rb' hidden="(?:1|true)"')
_ERROR = re.compile(rb' t="e"')
_FORMULA = rb"<f(?: [^>]*)?(?:/>|(?<!/)>[^<]*</f>)\s*+"
_NO_RESULT = re.compile(_FORMULA + rb"(?!<v(?: [^>]*)?>[^<]|<is>)")
_ZERO_RESULT = re.compile(_FORMULA + rb"<v>0</v>")
_STRIKE = re.compile(rb'<strike(?! val="(?:0|false)")')
_MERGE = re.compile(rb"<mergeCell\s+ref=.(\w+):(\w+)")


def read(data: bytes, archive: ZipFile) -> list[Tab]:
    workbook = ElementTree.fromstring(read_part(archive, "xl/workbook.xml"))
    stylesheet = ElementTree.fromstring(read_part(archive, "xl/styles.xml") or b"<none/>")
    styles = dict(_styles(stylesheet))
    struck_strings = _struck_strings(_unprefixed(read_part(archive, "xl/sharedStrings.xml")))
    # Programs that cannot calculate store 0 for every formula and leave the rest to Excel.
    stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in workbook.findall("{*}calcPr"))
    parts = related_parts(archive, "workbook.xml")
    marks: dict[str, Marks] = {}
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        relation = next(value for key, value in sheet.items() if key.endswith("}id"))
        xml = _regular(read_part(archive, parts.get(relation, "")))
        found = marks[sheet.attrib["name"]] = _layout(xml)
        found.faults.update(_faults(xml, stale=stale))
        found.styles += _styled_cells(xml, styles)
        found.styles += [(cell, Style(struck=True)) for cell in _struck_text(xml, struck_strings)]
        if _strikes_by_rule(xml, stylesheet):
            found.remarks.append("rows that only a conditional format strikes out are counted")
        del xml
    epochs = (entry.get("date1904") for entry in workbook.findall("{*}workbookPr"))
    return read_marked(data, marks, from_1904=any(flag in ("1", "true") for flag in epochs))


def _unprefixed(xml: bytes) -> bytes:
    if root := _PREFIXED_ROOT.search(xml, 0, 1000):
        return xml.replace(b"<" + root[1], b"<").replace(b"</" + root[1], b"</")
    return xml


def _regular(xml: bytes) -> bytes:
    """Spell a tab as Excel does: no prefixes, double quotes, and each cell's address first."""
    xml = _unprefixed(xml)
    if not _UNADDRESSED.search(xml):
        return xml
    row = column = -1

    def respell(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        attributes = dict(_ATTRIBUTE.findall(tag[2]))
        given = attributes.pop(b"r", b"").decode()
        if tag[1] == b"row":
            row, column = int(given) - 1 if given else row + 1, -1
            place = str(row + 1)
        else:
            row, column = position(given) if given else (row, column + 1)
            place = address(row, column)
        rest = b"".join(b' %b="%b"' % pair for pair in attributes.items())
        end = b"/>" if tag[2].endswith(b"/") else b">"
        return b'<%b r="%b"%b%b' % (tag[1], place.encode(), rest, end)

    return _ROW_OR_CELL.sub(respell, xml)


def _layout(xml: bytes) -> Marks:
    marks = Marks()
    if _FAR_CELL.search(xml):
        columns: set[bytes] = set()
        for cell in _FILLED_CELL.finditer(xml):
            columns.add(cell[1])
            marks.height = max(marks.height, int(cell[2]))
        marks.width = max(position(f"{column.decode()}1")[1] for column in columns) + 1
    for hidden in _HIDDEN.finditer(xml):
        tag = xml[xml.rfind(b"<", 0, hidden.start()) : xml.find(b">", hidden.end())]
        if row := re.match(rb'<row\b.*? r="(\d+)"', tag):
            marks.hidden_rows.add(int(row[1]) - 1)
    for first, last in _MERGE.findall(xml, max(0, xml.rfind(b"</sheetData>"))):
        marks.merges.append(Merge(*position(first.decode()), *position(last.decode())))
    return marks


def _cell_around(xml: bytes, offset: int) -> tuple[Position, bytes] | None:
    """The position and the XML of the cell that an offset lies in."""
    start = xml.rfind(b'<c r="', 0, offset)
    tag = _CELL.match(xml, max(start, 0))
    end = xml.find(b"</c>", start)
    if not tag or tag[2].endswith(b"/") or end < offset:
        return None
    return position(tag[1].decode()), xml[start:end]


def _cells_matching(pattern: re.Pattern[bytes], xml: bytes) -> Iterator[tuple[Position, bytes]]:
    return filter(None, (_cell_around(xml, found.start()) for found in pattern.finditer(xml)))


def _element(name: bytes, cell: bytes) -> str:
    found = re.search(rb"<%b(?: [^>]*)?>([^<]*)" % name, cell)
    return html.unescape(found[1].decode()) if found else ""


def _faults(xml: bytes, *, stale: bool) -> Iterator[tuple[Position, Fault]]:
    for place, cell in _cells_matching(_ERROR, xml):
        yield place, Fault(_element(b"v", cell) or "#N/A")
    for pattern in (_NO_RESULT, _ZERO_RESULT) if stale else (_NO_RESULT,):
        for place, cell in _cells_matching(pattern, xml):
            gives_empty_text = b' t="str"' in cell and b"<v" in cell
            if not gives_empty_text:
                yield place, Fault("=" + _element(b"f", cell))


def _is_struck(font: ElementTree.Element) -> bool:
    return any(strike.get("val") not in ("0", "false") for strike in font.findall(".//{*}strike"))


def _styles(stylesheet: ElementTree.Element) -> Iterator[tuple[int, Style]]:
    """The cell styles that strike out or show a unit, by index."""
    fonts = stylesheet.iterfind("{*}fonts/{*}font")
    struck = {index for index, font in enumerate(fonts) if _is_struck(font)}
    formats = PERCENT_FORMATS | {
        int(entry.attrib["numFmtId"]): entry.get("formatCode", "")
        for entry in stylesheet.iterfind("{*}numFmts/{*}numFmt")
    }
    for index, entry in enumerate(stylesheet.iterfind("{*}cellXfs/{*}xf")):
        unit = shown_unit(formats.get(int(entry.get("numFmtId", 0)), ""))
        if any(style := Style(int(entry.get("fontId", 0)) in struck, unit)):
            yield index, style


def _styled_cells(xml: bytes, styles: Mapping[int, Style]) -> Iterator[tuple[Position, Style]]:
    if styles:
        for found in re.finditer(rb' s="(%b)"' % b"|".join(b"%d" % s for s in styles), xml):
            tag = _CELL.match(xml, xml.rfind(b"<", 0, found.start()))
            if tag and not tag[2].endswith(b"/"):
                yield position(tag[1].decode()), styles[int(found[1])]


def _struck_strings(xml: bytes) -> set[bytes]:
    """The indices of the shared strings that have struck-out parts."""
    declared = re.search(rb"""uniqueCount\s*=\s*["'](\d+)""", xml)
    if declared and int(declared[1]) > MAX_CELLS:  # calamine sets memory aside for that many.
        raise FileError.damaged()
    strings = re.split(rb"<si\b", xml)[1:] if _STRIKE.search(xml) else []
    return {b"%d" % index for index, string in enumerate(strings) if _STRIKE.search(string)}


def _struck_text(xml: bytes, strings: set[bytes]) -> Iterator[Position]:
    yield from (place for place, _cell in _cells_matching(_STRIKE, xml))
    for found in re.finditer(rb' t="s"[^>]*>\s*<v>(\d+)', xml) if strings else ():
        if found[1] in strings and (cell := _cell_around(xml, found.start())):
            yield cell[0]


def _strikes_by_rule(xml: bytes, stylesheet: ElementTree.Element) -> bool:
    formats = enumerate(stylesheet.iterfind("{*}dxfs/{*}dxf"))
    return any(_is_struck(entry) and b' dxfId="%d"' % index in xml for index, entry in formats)
