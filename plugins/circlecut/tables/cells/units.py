"""The units that may stand in a header or after a number, and how text is folded to find them."""

import re
import unicodedata

LENGTH = {
    **dict.fromkeys(["mm", "毫米", "millimeter", "millimeters", "millimetre", "millimetres"], 1.0),
    **dict.fromkeys(["cm", "厘米", "公分", "centimeters", "centimetres", "zentimeter"], 10.0),
    **dict.fromkeys(["m", "米", "meter", "meters", "metre", "metres"], 1000.0),
    **dict.fromkeys(["in", "inch", "inches", '"', "''", "zoll", "英寸"], 25.4),
    **dict.fromkeys(["ft", "feet"], 304.8),
}
_PIECES = "pcs pc pce pces piece pieces ea each no nos unit units x st stk stck stück stueck"
_COUNTERS = "件 个 個 片 只 张 張 块 枚"
PIECES = dict.fromkeys(f"{_PIECES} {_COUNTERS}".split(), 1.0)
DENSITY = {"kg/m3": 1.0, "kg/m^3": 1.0, "g/cm3": 1000.0, "kg/dm3": 1000.0, "t/m3": 1000.0}
CURRENCIES = ("€", "$", "£", "¥", "元", "eur", "usd", "gbp", "chf", "cny", "rmb")
WEIGHT = {"kg", "kgs", "g", "t", "to", "ton", "tons", "tonnes", "lb", "lbs", "公斤", "千克", "吨"}
ALL = {*LENGTH, *PIECES, *DENSITY, *CURRENCIES, *WEIGHT, "%"}

_FRACTION_SIGN = re.compile("[¼-¾⅐-⅞]")
_FOOTNOTE_SIGN = re.compile(r"(?<=\d)[²³¹⁰-₉①-⒛]")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("φϕ⌀∅ф", "ø")
    | dict.fromkeys("“”", '"')
    | dict.fromkeys("’′", "'")
    | dict.fromkeys("−–—‑‐", "-")
    | dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad", "")
    | {"⁄": "/", "×": "x"}
)


def fold(text: str) -> str:
    """Text in lower case, with one spelling for spaces, signs and full-width characters."""
    if not text.isascii():
        # Unless they are set apart, 6½ becomes 61/2 and 362¹ becomes 3621.
        apart = _FOOTNOTE_SIGN.sub(r"^\g<0>", _FRACTION_SIGN.sub(r" \g<0>", text))
        text = unicodedata.normalize("NFKC", apart).casefold().translate(_LOOKALIKES)
    return " ".join(text.lower().split())
