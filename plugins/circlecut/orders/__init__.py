"""A table -> order lines."""

from circlecut.orders.lines import OrderFile, OrderLine, blank_for, order_key
from circlecut.orders.reader import read_orders
from circlecut.orders.template import write_template

__all__ = ["OrderFile", "OrderLine", "blank_for", "order_key", "read_orders", "write_template"]
