"""From a downloaded file to a table of prices.

A file passes through the modules in this order:

- `_file`, with `_text` or `_workbook`: from bytes to a grid of text cells;
- `_layout` and `_header`: where the dated rows are, and what the columns are called;
- `_assets`: which columns hold prices, and of what;
- `_numbers`, `_dates` and `_times`: what the cells mean;
- `_joining`: one row per date and one column per asset.

Each step either knows or raises a ValueError that says where it stopped and why.
"""

from ._read_prices import read_prices

__all__ = ["read_prices"]
