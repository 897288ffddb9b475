"""Where the table is: the header above it, its dated rows, and the footer to leave out."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ._date_columns import IsDate
from ._dates import is_spelled_date
from ._days import NOT_A_DATE
from ._grid import bad_cell, quoted, sample
from ._numbers import is_missing, is_number, shapes
from ._times import is_time
from ._words import ASSET, DATE, SUMMARY, TIME, names_dates, plain


@dataclass(frozen=True)
class Table:
    """One column of dates and the columns that it dates. Rows keep their numbers in the file."""

    above: pd.DataFrame
    body: pd.DataFrame
    date: int
    stamps: pd.Series


def find_tables(grid: pd.DataFrame, dates: dict[int, IsDate], separator: str) -> list[Table]:
    """Cut a grid into tables: usually one, but several may stand side by side."""
    starts = [min(dates)]
    for position in sorted(dates)[1:]:
        between = [n for n in range(starts[-1], position) if n not in dates]
        heading, first = (_heading(grid[n], dates[n]) for n in (position, starts[0]))
        words = re.findall(r"[^\W\d_]+", heading)
        alike = heading == first or not heading or any(plain(w) in DATE - TIME for w in words)
        if alike and any(_has_numbers(grid[n]) for n in between):
            starts.append(position)
    edges = [0, *starts[1:], grid.shape[1]]
    headings = {_heading(grid[n], dates[n]) for n in starts}
    if len(starts) > 1 and len(headings) == 1 and starts[-1] == grid.shape[1] - 1:
        edges = [0, *(n + 1 for n in starts)]  # each date follows its prices

    tables = []
    for left, right in zip(edges, edges[1:]):
        inside = [n for n in dates if left <= n < right]
        date = min(inside, key=lambda n: _rank(_heading(grid[n], dates[n])))
        block = grid.iloc[:, left:right].drop(columns=[n for n in inside if n != date])
        if left == 0 or any(_has_numbers(block[n]) for n in block.columns if n != date):
            tables.append(_table(block, date, dates[date], separator))
    return tables


def _rank(heading: str) -> tuple[bool, bool]:
    return plain(heading) not in ("date", "datetime", "datum"), not names_dates(heading)


def _heading(cells: pd.Series, is_date: IsDate) -> str:
    heading = ""
    for cell in cells.dropna():
        if is_date(cell):
            break
        heading = cell or heading
    return heading


def _has_numbers(cells: pd.Series) -> bool:
    return any(map(is_number, sample(cells)))


def _table(grid: pd.DataFrame, date: int, is_date: IsDate, separator: str) -> Table:
    dated = _dated(grid[date].fillna(""), is_date)
    others = grid.drop(columns=date)
    candidates = np.flatnonzero(dated)
    priced = (n for n in candidates if any(map(is_number, others.iloc[n])))
    if (start := next(priced, None)) is None:
        raise ValueError(
            f"No prices stand beside the dates, as in row {grid.index[candidates[0]]}: "
            f"{quoted(' '.join(grid.iloc[candidates[0]].dropna()))}. Each needs a plain number."
        )
    while start > 0 and dated[start - 1] and any(others.iloc[start - 1]):
        start -= 1
    above = _aligned(grid.iloc[:start], grid[dated & (np.arange(len(grid)) >= start)], date)
    heading = next((cell for cell in above[date].dropna()[::-1] if names_dates(cell)), date + 1)
    stamps = grid[date].fillna("").rename(heading)

    stray = np.zeros(len(grid), dtype=bool)
    stray[:start] = _stray_above(above.fillna(""), date)
    headers = {tuple(row) for row in grid.iloc[:start].to_numpy()}
    rows, column = grid.to_numpy(), grid.columns.get_loc(date)
    for n in start + np.flatnonzero(~dated[start:]):
        cells = [cell for cell in rows[n] if not is_missing(cell)]
        if not cells or tuple(rows[n]) in headers or cells[0].startswith("#"):
            continue
        apart = grid.index[n] - grid.index[candidates[-1]] > n - candidates[-1]
        stray[n] = n < candidates[-1] or not _is_footer(rows[n][column] or "", cells, apart)
        if stray[n]:
            break
    if stray.any():
        raise bad_cell(stamps, stray, NOT_A_DATE)

    dated[:start] = False
    body = grid[dated]
    if separator:
        _check_row_lengths(above, body, date)
    return _with_times(Table(above.fillna(""), body.fillna(""), date, stamps[dated]))


def _dated(cells: pd.Series, is_date: IsDate) -> np.ndarray:
    """Flag the cells that look like dates. One that shares the shape of a date counts too."""
    texts = cells.to_numpy()
    _, which = shapes(texts)
    _, first = np.unique(which, return_index=True)
    flags = np.array([is_date(text) for text in texts[first]])[which]
    flags[~flags] = [is_date(text) for text in texts[~flags]]
    return flags


def _is_unsplit(cell: str) -> bool:
    """Tell whether a cell is a whole row of data, written with another separator."""
    return any(
        is_spelled_date(parts[0]) and is_number(parts[1])
        for separator in ";\t|, "
        if len(parts := cell.split(separator)) > 1
    )


def _stray_above(above: pd.DataFrame, date: int) -> np.ndarray:
    """Flag rows of prices that would pass for a header because their date is wrong."""
    stray = np.array([any(map(_is_unsplit, row)) for row in above.to_numpy()], dtype=bool)
    for n in reversed(range(len(above))):
        label, cells = above[date].iloc[n], above.drop(columns=date).iloc[n]
        numbers = [cell for cell in cells if is_number(cell)]
        if not numbers or names_dates(label) or plain(label) in ASSET:
            break
        # Tickers such as 7203 may head the columns, but only at the very top.
        stray[n] |= n > 0 or bool(label) or not all(map(str.isdecimal, numbers))
    return stray


def _is_footer(label: str, cells: list[str], apart: bool) -> bool:
    if any(map(_is_unsplit, cells)):
        return False
    if not any(map(is_number, cells)):
        return True
    words = {plain(word) for word in cells[0].split()}
    prose = len(label.split()) > 1 and sum(map(str.isalpha, label)) > 9
    return bool(words & SUMMARY) or prose or (apart and bool(re.fullmatch(r"\D+", label)))


def _aligned(above: pd.DataFrame, body: pd.DataFrame, date: int) -> pd.DataFrame:
    """Move a header one cell right if it has none for the row names, as R writes it."""
    if above.empty:
        return above
    filled = np.flatnonzero(body.head(100).to_numpy().astype(bool).any(axis=0))
    header = above.iloc[-1]
    if header.notna().sum() != filled[-1] or header.notna().sum() == 0:
        return above
    shifted = header.shift(1, fill_value="")
    after = sample(body.iloc[:, 1])
    if date == body.columns[0] and not all(map(is_time, after)):
        # A comma inside every number also makes the rows one cell longer than the header.
        split = all(re.fullmatch(r"\D?\d+", cell) for cell in after)
        if header.notna().sum() == 1 and not header.iloc[0].isidentifier():
            return above  # a title
        if split or names_dates(header.iloc[0]):
            return above
    elif names_dates(header[date] or ""):
        if date != body.columns[0]:
            return above
    above = above.copy()
    above.iloc[-1] = shifted
    return above


def _check_row_lengths(above: pd.DataFrame, body: pd.DataFrame, date: int) -> None:
    """Refuse rows with too many or too few cells: their numbers would be in the wrong columns."""
    lengths = body.notna().sum(axis=1).to_numpy()
    header = int(above.notna().sum(axis=1).iloc[-1]) if len(above) else 0
    width = header if header > 1 else int(np.bincount(lengths).argmax())
    width = max(width, int(above.tail(3).notna().sum(axis=1).max())) if header > 1 else width
    cells = body.to_numpy().astype(bool)
    last = max(
        (n for n in range(min(width, body.shape[1])) if _has_numbers(body.iloc[:, n])), default=0
    )
    bare = cells.sum(axis=1) == 1
    wrong = cells[:, width:].any(axis=1) | ((lengths <= last) & ~bare)
    if wrong.any():
        n = int(wrong.argmax())
        raise ValueError(
            f"Row {body.index[n]} ({quoted(body[date].iloc[n])}) has {lengths[n]} cells where the "
            f"table has {width} columns. Give each column one cell, and put quotation marks "
            "around a number that contains the separator."
        )


def _with_times(table: Table) -> Table:
    """Append a separate column of times to the dates."""
    for position in table.body.columns.drop(table.date):
        times = table.body[position]
        some = sample(times)
        headed = any(plain(cell) in TIME for cell in table.above[position].tail(2))
        if headed and some and all(cell.isdecimal() and len(cell) <= 6 for cell in some):
            size = 6 if max(map(len, some)) > 4 else 4  # 93000 or 930
            times = times.map(lambda cell: ":".join(re.findall("..", cell.zfill(size))))  # noqa: B023
        elif 2 * sum(map(is_time, some)) <= len(some):
            continue
        stamps = table.stamps
        if not all(":" in cell and "00:00" not in cell for cell in sample(stamps)):
            if (unread := times.map({t: not is_time(t) for t in set(times)})).any():
                raise bad_cell(times.rename(position + 1), unread, "is not a time. Correct it.")
            days = stamps.str.replace(r"[ T]00:00(:00)?$", "", regex=True)
            stamps = (days + " " + times).rename(stamps.name)
        above, body = (part.drop(columns=position) for part in (table.above, table.body))
        return Table(above, body, table.date, stamps)
    return table
