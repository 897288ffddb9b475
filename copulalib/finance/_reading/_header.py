"""What each column is called: its asset and its field, from one header row or several."""

import re
from typing import NamedTuple

import pandas as pd

from ._dates import is_spelled_date
from ._layout import Table
from ._words import (
    ADJUSTED,
    ASSET,
    CLOSE,
    EXTRA,
    PRICE,
    RANGE,
    VOLUME,
    names_dates,
    plain,
)

PRICE_FIELDS = ("adjusted", "close", "price")  # the best first
_FIELDS = {
    **{"adjusted": ADJUSTED, "close": CLOSE, "price": PRICE},
    **{"range": RANGE, "volume": VOLUME, "extra": EXTRA},
}
_UNITS = re.compile(r"|\[.*\]|\(.*\)|[$€£%]|(?i:in .*|usd|eur|gbp|chf|jpy|points|index|percent)")


class Heading(NamedTuple):
    """For "AAPL.Adjusted": that text, the asset "AAPL" and the field "adjusted"."""

    text: str
    asset: str = ""
    field: str = ""
    certain: bool = False  # whether the asset's name was set apart from the field


def field_of(text: str) -> str:
    """Say which field a text names, or "" if it names none."""
    bare = re.sub(r"^\d+[a-z]?\. |\s*\(.*\)$", "", text)  # "5. close (USD)"
    if plain(bare) in CLOSE and re.search(r"(?i)(?<![a-z])adj", text):
        return "adjusted"
    spellings = {plain(text), plain(bare)}
    return next((field for field, words in _FIELDS.items() if spellings & words), "")


def split_heading(text: str) -> Heading:
    """Find a field at either end of a heading, the longest first."""
    if field := field_of(text):
        return Heading(text, "", field)
    found = []
    for gap in re.finditer(r"[\s._:|,-]+", text[:100]):
        left, right = (part.strip("()'\" ") for part in (text[: gap.start()], text[gap.end() :]))
        for asset, rest in ((left, right), (right, left)):
            if asset and (field := field_of(rest)):
                marked = gap[0] in (".", "_") and field != "price"
                found.append(Heading(text, asset, field, marked or text.startswith("('")))
    return min(found, key=lambda heading: len(heading.asset), default=Heading(text))


def read_headings(table: Table, side_by_side: bool) -> dict[int, Heading]:
    """Give each column beside the dates a heading, which is empty if there is no header."""
    above = table.above.tail(30).map(lambda cell: " ".join(cell.lstrip("#").split()))
    above = above.replace(r"^Unnamed: \d+(_level_\d+)?$", "", regex=True)
    columns = [n for n in table.body.columns if n != table.date]
    levels = above[columns][above[columns].to_numpy().astype(bool).any(axis=1)]
    if levels.empty:
        title = above[table.date].iloc[0] if side_by_side and len(above) else ""
        return dict.fromkeys(columns, Heading("", "" if names_dates(title) else title))

    labels = above[table.date]
    main = _main_row(levels, labels)
    own = levels.loc[main]
    near = [n for n in levels.index if n != main and abs(n - main) <= 2]
    if not _lists_fields(own):
        # Assets, perhaps with their fields in the row above or below.
        rows = [n for n in near if _lists_fields(levels.loc[n]) and _is_level(n, main, labels)]
        if rows:
            return _paired(_spread(own), _spread(levels.loc[rows[-1]]))
        if near and own[own != ""].duplicated().any():
            own = (_spread(levels.loc[near[-1]]) + " " + own).str.strip()
        return {n: split_heading(own[n]) for n in columns}

    repeated = own[own != ""].duplicated().any() or (own == "").any()
    for n in reversed(near):
        named = levels.loc[n]
        if plain(labels[n]) in ASSET and (named != "").sum() == 1 and not repeated:
            break
        if _is_level(n, main, labels) and (repeated or (named != "").all() or side_by_side):
            return _paired(_spread(named), _spread(own))
    asset = _asset_in_title(above.loc[: main - 1], side_by_side)
    headings = {n: split_heading(own[n]) for n in columns}
    return {
        n: heading if heading.asset else heading._replace(asset=asset, certain=True)
        for n, heading in headings.items()
    }


def _main_row(levels: pd.DataFrame, labels: pd.Series) -> int:
    """Choose the row that heads the dates, else the tickers, else the last that names things."""
    rows = list(levels.index[::-1])
    filled = (levels != "").sum(axis=1)

    def names_things(n: int) -> bool:
        cells = [cell for cell in levels.loc[n] if cell]
        return not all(_UNITS.fullmatch(cell) or is_spelled_date(cell) for cell in cells)

    full = [n for n in rows if filled[n] == filled.max()]
    for choice in (
        [n for n in rows if names_dates(labels[n]) and 2 * filled[n] >= filled.max()],
        [n for n in full if plain(labels[n]) in ASSET],
        [n for n in full if names_things(n)],
    ):
        if choice:
            return int(choice[0])
    return int(rows[0])


def _lists_fields(row: pd.Series) -> bool:
    fields = [field_of(cell) for cell in row if cell]
    return any(field in PRICE_FIELDS for field in fields) and 2 * fields.count("") <= len(fields)


def _is_level(row: int, main: int, labels: pd.Series) -> bool:
    """Tell a second row of headings from a title that happens to contain the separator."""
    label = plain(labels[row])
    known = label in ASSET or label in ("", "price", "field", "fields", "attributes")
    return known or row > main or not names_dates(labels[main]) or names_dates(labels[row])


def _spread(row: pd.Series) -> pd.Series:
    """Repeat a merged cell over the columns that it spans."""
    return row.where(row != "").ffill().fillna("")


def _paired(assets: pd.Series, fields: pd.Series) -> dict[int, Heading]:
    return {
        n: Heading(f"{asset} {field}".strip(), asset, field_of(field) or "extra", certain=True)
        for n, asset, field in zip(assets.index, assets, fields)
    }


def _asset_in_title(titles: pd.DataFrame, side_by_side: bool) -> str:
    """Find "Security | AAPL US Equity", or the lone name above one of several tables."""
    for row in titles.to_numpy()[::-1]:
        cells = [cell for cell in row if cell]
        if len(cells) == 2 and plain(cells[0]) in ASSET:
            return str(cells[1])
        if len(cells) == 1 and side_by_side:
            return str(cells[0])
    return ""
