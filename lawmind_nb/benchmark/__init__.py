"""The paper's benchmark, and the means to run many problems and measure them."""

from lawmind_nb.benchmark.paper import CATEGORIES, Row, row, rows

__all__ = ["CATEGORIES", "Row", "row", "rows"]
