from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from circlecut.orders.schema import ORDERS
from circlecut.stock.reader import STOCK
from circlecut.tables.cells import dates
from circlecut.tables.cells.grid import address, position
from circlecut.tables.cells.numbers import MARKS
from circlecut.tables.errors import CellError

SCALES = {**ORDERS.scales, **STOCK.scales}

DIAMETER, QUANTITY = SCALES["diameter"], SCALES["quantity"]
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
DAYS = st.dates(date(2000, 1, 1), date(2099, 12, 31))


@given(
    hundredths=st.integers(100, 300_000),
    mark=st.sampled_from(MARKS),
    prefix=st.sampled_from(["", "Ø", "ø ", "Φ", "φ", "⌀", "dia. ", " "]),
    unit=st.sampled_from([("", 1), ("mm", 1), (" MM", 1), ("\xa0cm", 10), ("毫米", 1)]),
    wide=st.booleans(),
)
def test_a_typed_length_reads_back(hundredths, mark, prefix, unit, wide):
    typed = f"{prefix}{hundredths // 100}{mark}{hundredths % 100:02}{unit[0]}"
    typed = typed.translate(FULL_WIDTH) if wide else typed
    assert DIAMETER.read(typed, "", mark) == pytest.approx(hundredths / 100 * unit[1])


@given(
    count=st.integers(0, 10**9),
    marks=st.sampled_from([",.", ".,", " .", "'.", "\u202f,"]),
    unit=st.sampled_from(["", " pcs", " Stk.", "件", "x"]),
)
def test_a_grouped_quantity_reads_back(count, marks, unit):
    assert QUANTITY.read(f"{count:,}".replace(",", marks[0]) + unit, "", marks[1]) == count


@given(st.integers(1, 99), st.integers(1, 63), st.sampled_from(" -"), st.sampled_from('"″”'))
def test_inch_fractions_are_exact(whole, above, joint, sign):
    millimetres = DIAMETER.read(f"{whole}{joint}{above}/64{sign}", "", ".")
    assert millimetres == pytest.approx((whole + above / 64) * 25.4, abs=1e-4)


@given(st.integers(10, 20_000), st.floats(-1e-9, 1e-9))
def test_float_noise_is_dropped(tenths, noise):
    assert DIAMETER.read(tenths / 10 + noise, "", ".") == tenths / 10
    assert QUANTITY.read(tenths + noise, "", ".") == tenths


@given(st.text() | st.text("0123456789.,/ -+e'\"xØ½²٣") | st.floats(), st.sampled_from(["", "in"]))
def test_any_cell_gives_a_value_in_range_or_a_cell_error(cell, unit):
    for scale in SCALES.values():
        with suppress(CellError):
            assert scale.least <= scale.read(cell, unit * (scale is DIAMETER), ".") <= scale.most
    assert all(2000 <= day.year < 2100 for day in dates.readings(cell).values())


def test_a_fraction_sign_is_no_digit():
    assert DIAMETER.read("6½", "in", ".") == 165.1


@pytest.mark.parametrize(
    "typed", ["362¹", "300-400", "6 1/2", "1,2,3", "12 34", "362/80", "200x300", "50%", "1e999"]
)
def test_what_is_not_one_length_is_refused(typed):
    assert DIAMETER.readings(typed, "") == {}


@given(
    DAYS,
    st.sampled_from(
        [
            *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y年%m月%d日", "%Y-%m-%dT08:30:00Z"),
            *("%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%A, %d %B %Y", "%Y-%m-%d 8:30 AM"),
        ]
    ),
)
def test_a_plain_date_has_one_reading(day, spelling):
    assert dates.readings(day.strftime(spelling)) == {"dmy": day, "mdy": day}


@given(DAYS, st.sampled_from("./-"))
def test_day_and_month_are_told_apart_only_by_a_day_above_twelve(day, joint):
    found = dates.readings(f"{day.day}{joint}{day.month}{joint}{day.year}")
    assert found["dmy"] == day
    assert ("mdy" in found) == (day.day <= 12)


@pytest.mark.parametrize("cell", ["21. Dez. 2026", "Mo, 21.12.26", "Dec 21st 2026", 46377.0])
def test_more_spellings_of_a_date(cell):
    assert set(dates.readings(cell).values()) == {date(2026, 12, 21)}


@pytest.mark.parametrize("cell", ["21 Dec", "KW 51", "2026-02-30", 51.0, date(1900, 1, 5)])
def test_what_is_no_date_has_no_reading(cell):
    assert dates.readings(cell) == {}


@given(st.integers(0, 1_048_575), st.integers(0, 16_383))
def test_addresses_read_back(row, column):
    assert position(address(row, column)) == (row, column)
