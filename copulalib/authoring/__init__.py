"""What the book's chapters use to keep their prose, tables and results together."""

from ._chapter import Chapter
from ._slider import slider
from ._table import table

__all__ = ["Chapter", "slider", "table"]
