"""Which columns hold prices, and of what: wide, long or open-high-low-close."""

import re
from collections import defaultdict
from typing import NamedTuple

import pandas as pd

from ._grid import bad_cell, quoted, sample
from ._header import PRICE_FIELDS, Heading, field_of, read_headings
from ._layout import Table
from ._numbers import is_missing, is_number, shapes
from ._words import ASSET, COUNTER, REMARK, plain


class Column(NamedTuple):
    heading: Heading
    cells: pd.Series


def price_columns(table: Table, side_by_side: bool) -> list[tuple[str, pd.Series]]:
    """Return each asset's name and cells. The name is "" if only the file can give it."""
    headings = read_headings(table, side_by_side)
    columns = {
        n: Column(heading, table.body[n].rename(heading.text or n + 1))
        for n, heading in headings.items()
    }
    key = _asset_column(columns, table.stamps)
    values = [
        column
        for n, column in columns.items()
        if n != key and _may_hold_prices(column, before_dates=n < table.date)
    ]
    if key is None:
        return _select(values)

    tickers = columns[key].cells
    priced = [column for column in values if column.heading.field in PRICE_FIELDS]
    chosen = _select([_best(priced)[0]] if priced and tickers.nunique() > 1 else values)
    if (unnamed := tickers == "").any():
        raise bad_cell(tickers, unnamed, "names no asset. Fill it in, or remove the row.")
    if tickers.nunique() == 1 and len(chosen) > 1:
        return [(name or tickers.iloc[0], cells) for name, cells in chosen]
    # In a table that was melted, the "tickers" are the fields of one asset.
    return _select(
        [
            Column(_long_heading(str(ticker), name if len(chosen) > 1 else ""), cells)
            for name, column in chosen
            for ticker, cells in column.groupby(tickers, sort=False)
        ]
    )


def _long_heading(ticker: str, detail: str) -> Heading:
    text = f"{ticker} {detail}".strip()
    return Heading(text, "", field_of(text))


def _asset_column(columns: dict[int, Column], stamps: pd.Series) -> int | None:
    """Find the column of tickers in a long table, if this is one."""
    repeats = stamps.duplicated().sum()
    ranks = {}
    for n, (heading, cells) in columns.items():
        some, word = sample(cells), plain(heading.text)
        if not some or heading.field or word in REMARK:
            continue
        text = not any(map(is_number, some)) and not all(map(is_missing, some))
        if not text and not (word in ASSET and all(map(str.isalnum, some))):
            continue
        left = pd.MultiIndex.from_arrays([stamps, cells]).duplicated().sum() if repeats else 0
        explains = 2 * left < repeats and (word in ASSET or 10 * repeats > len(stamps))
        few = cells.nunique() == 1 or 2 * cells.nunique() <= len(cells)
        if explains and (few or word in ASSET or text):
            ranks[n] = (0, left, ASSET.index(word) if word in ASSET else len(ASSET))
        elif word in ASSET and (few if text else cells.nunique() == 1 and word != "stock"):
            ranks[n] = (1, 0, ASSET.index(word))
    return min(ranks, key=lambda n: ranks[n], default=None)


def _may_hold_prices(column: Column, before_dates: bool) -> bool:
    """Rule out row numbers and labels. A column with any number in it is not a label."""
    heading, cells = column
    some, word = sample(cells), plain(heading.text)
    if not some:
        return bool(heading.text) and word not in REMARK
    if all(cell.isdecimal() for cell in some):
        counts = cells.iloc[0] in ("0", "1") and cells.iloc[-1] in map(
            str, (len(cells) - 1, len(cells))
        )
        if before_dates and (not word or word in COUNTER or counts):
            return False
        if word in ("year", "month", "day", "weekday", "week", "quarter"):
            return False
    if word in REMARK:
        return all(is_number(cell) or is_missing(cell) for cell in some) and any(
            map(is_number, some)
        )
    if heading.field in PRICE_FIELDS or any(map(is_number, some)):
        return True
    # Numbers in a form that we cannot read must raise an error, not vanish as labels.
    filled = [shape for shape in shapes(cells.to_numpy())[0] if not is_missing(shape)]
    numeric = re.compile(r"=.*|\D{0,4}\d+[.,]\d.*|[-+]?[\d /-]+[%KMB]?")
    return not filled or any(is_number(shape) or numeric.fullmatch(shape) for shape in filled)


def _select(columns: list[Column]) -> list[tuple[str, pd.Series]]:
    """Keep one price from each asset's export, and every column that is not part of one."""
    groups = defaultdict(list)
    for column in columns:
        if column.heading.field:
            groups[column.heading.asset].append(column)
    exports = {asset: group for asset, group in groups.items() if _is_export(group)}
    # Beside a full open-high-low-close export, unknown columns are its indicators and counts.
    full = any(
        sum(column.heading.field == "range" for column in group) >= 2
        for asset, group in exports.items()
        if not any(asset and asset in column.heading.text for column in group)
    )

    chosen = []
    for column in columns:
        _, asset, field, _ = column.heading
        if field and asset in exports:
            if any(column is best for best in _best(exports[asset])):
                chosen.append((asset, column.cells))
        elif not full and not _is_side_column(column):
            chosen.append((_name(column.heading, len(groups.get(asset, []))), column.cells))
    if len(groups.get("", [])) == len(columns) > 1 and not exports:
        if sum(column.heading.field == "range" for column in columns) >= 3:
            names = ", ".join(quoted(column.heading.text) for column in columns[:6])
            raise ValueError(f"None of the columns {names} is a closing price. Add or rename one.")
    return chosen


def _is_export(group: list[Column]) -> bool:
    """Tell fields from names: alone, LOW is a ticker and "High Yield" is an index."""
    fields = {column.heading.field for column in group}
    return len(fields) > 1 and not fields.isdisjoint(PRICE_FIELDS)


def _best(group: list[Column]) -> list[Column]:
    """Return the adjusted close if it is filled in, else the close, else the price."""
    priced = [column for column in group if column.heading.field in PRICE_FIELDS]
    filled = [column for column in priced if not all(map(is_missing, sample(column.cells)))]
    field = min((column.heading.field for column in filled or priced), key=PRICE_FIELDS.index)
    best = [column for column in filled or priced if column.heading.field == field]
    return [column for column in best if column.heading.text == best[0].heading.text]


def _is_side_column(column: Column) -> bool:
    """Tell whether a column outside any export is plainly a volume or a percentage change."""
    text, _, field, _ = column.heading
    if field == "volume":
        return "volum" in text.lower() or not any(map(is_number, sample(column.cells)))
    return field == "extra" and "%" in text


def _name(heading: Heading, fields: int) -> str:
    """Name a lone price after its asset, but leave a name such as "Gold price" alone."""
    text, asset, field, certain = heading
    if not text or (field in PRICE_FIELDS and fields == 1 and (not asset or certain)):
        return asset
    return text
