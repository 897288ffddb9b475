"""Check a user's prices, and turn them into returns."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from copulalib.finance import log_returns
from copulalib.finance._tables import as_table, row_label

#: With fewer returns, neither a GARCH model nor a tail can be estimated.
FEWEST = 100


def pair_returns(prices: pd.DataFrame) -> pd.DataFrame:
    table = as_table(prices, "prices")
    if table.shape[1] != 2:
        raise ValueError(
            f"A copula here joins two assets, but the prices have the columns "
            f"{list(table.columns)}. Choose two, as in prices[[first, second]]."
        )
    shared = table.dropna()
    if len(shared) <= FEWEST:
        spans = "; ".join(_span(column.dropna()) for _, column in table.items())
        raise ValueError(
            f"Only {len(shared)} rows have both prices, and more than {FEWEST} are needed "
            f"({spans}). Use a longer common period."
        )
    returns = log_returns(table, drop_overnight=_is_intraday(shared.index))
    for name, column in shared.items():
        if column.nunique() == 1:
            raise ValueError(
                f"Column {name!r} is constant, at {column.iloc[0]:g} from row "
                f"{row_label(column.index[0])} on. Choose a price that moves."
            )
    if abs(returns.corr().to_numpy()[0, 1]) > 1 - 1e-9:
        raise ValueError(
            f"The returns of {list(table.columns)} determine each other exactly, so there is "
            "nothing to fit. Choose two different assets."
        )
    return returns


def cautions(returns: pd.DataFrame) -> Iterator[str]:
    """What was left out, and signs of prices that are not what they seem."""
    if count := returns.attrs["dropped_days"]:
        yield f"Rows dropped because a price was missing: {count}."
    if count := returns.attrs["dropped_overnight"]:
        yield f"Overnight returns dropped from these intraday prices: {count}."
    for name, column in returns.items():
        if (still := (column == 0).mean()) > 0.1:
            yield (
                f"{name} does not move in {still:.0%} of the rows. Stale or coarse prices "
                "hide dependence."
            )
        if column.abs().max() > np.log(1.45):
            row = int(column.abs().argmax())
            yield (
                f"{name} moves by {np.expm1(column.iloc[row]):+.0%} at "
                f"{row_label(column.index[row])}. If that is a split or an error, use adjusted prices."
            )


def _span(column: pd.Series) -> str:
    if column.empty:
        return f"{column.name!r} is empty"
    first, last = row_label(column.index.min()), row_label(column.index.max())
    return f"{column.name!r} runs from {first} to {last}"


def _is_intraday(times: pd.Index) -> bool:
    return isinstance(times, pd.DatetimeIndex) and times.normalize().duplicated().mean() > 0.5
