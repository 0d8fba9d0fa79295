"""A table -> the sheets of each material."""

from circlecut.stock.sheets import Stock, StockRow, load_stock, material_key

__all__ = ["Stock", "StockRow", "load_stock", "material_key"]
