"""A table -> the sheets of each material."""

from circlecut.stock.reader import load_stock
from circlecut.stock.sheets import Stock, StockRow, material_key

__all__ = ["Stock", "StockRow", "load_stock", "material_key"]
