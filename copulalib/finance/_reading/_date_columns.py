"""Which columns of a grid hold the dates."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ._dates import is_compact_date, is_counted_date, is_spelled_date
from ._grid import SAMPLE_ROWS
from ._numbers import is_missing
from ._words import names_dates, plain

IsDate = Callable[[str], bool]
_PARTS = (("year", "jahr", "yyyy"), ("month", "monat", "mm"), ("day", "tag", "dd"))


def date_columns(grid: pd.DataFrame, fits_format: IsDate | None) -> dict[int, IsDate]:
    """Find the columns of dates, each with the test that its dates pass."""
    head = {int(n): list(cells.fillna("")) for n, cells in grid.head(SAMPLE_ROWS).items()}  # type: ignore[call-overload]
    tests: dict[int, IsDate] = {}
    for position, cells in head.items():
        test = fits_format or is_spelled_date
        if _is_column_of(cells, test):
            tests[position] = test
    for position, cells in head.items():
        first = not tests and position == min(head)
        if position not in tests and not fits_format and _counts_days(cells, not tests, first):
            tests[position] = lambda cell: is_counted_date(cell) or is_spelled_date(cell)
    counts = {position: sum(map(test, head[position])) for position, test in tests.items()}
    # A title may hold a date or two in a column of prices.
    return {
        n: tests[n] for n in sorted(tests) if counts[n] > 2 or counts[n] == max(counts.values())
    }


def _is_column_of(cells: list[str], test: IsDate) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    if not any(map(test, filled[:100] + filled[100::20])):
        return False
    flags = list(map(test, filled))
    span = flags[flags.index(True) : len(flags) - flags[::-1].index(True)]
    return 2 * sum(span) >= len(span)


def _counts_days(cells: list[str], no_other: bool, first: bool) -> bool:
    """Tell bare numbers that are dates from prices, by their heading or by their steady march."""
    if not _is_column_of(cells, is_counted_date):
        return False
    counts = [cell for cell in cells if is_counted_date(cell)]
    above = cells[: cells.index(counts[0])]
    heading = next((cell for cell in reversed(above) if cell), "")
    if names_dates(heading) and plain(heading) != "index":
        return no_other or plain(heading) not in ("time", "zeit")
    if not no_other:
        return False
    if sum(map(is_compact_date, counts)) > 0.9 * len(counts):
        return True
    values = np.array([float(cell.replace(",", ".")) for cell in counts])
    steps = np.diff(values)
    steady = len(steps) >= 2 and ((steps > 0).all() or (steps < 0).all())
    return first and bool(steady and (values.min() > 1e8 or np.median(np.abs(steps)) in (1, 7)))


def with_joined_dates(grid: pd.DataFrame) -> pd.DataFrame:
    """Merge columns headed Year, Month and Day into one column of dates."""
    for number, row in grid.head(30).fillna("").iterrows():
        found = [[n for n, cell in enumerate(row) if plain(cell) in names] for names in _PARTS]
        if all(found):
            year, month, day = (grid[positions[0]].fillna("") for positions in found)
            dates = (year + "-" + month + "-" + day).where(month != "", year)
            grid = grid.copy()
            grid[found[0][0]] = dates.where(dates.index != number, "Date")
            grid[[found[1][0], found[2][0]]] = ""
            break
    return grid
