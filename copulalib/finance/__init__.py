"""From prices to the nearly independent observations that a copula models."""

from . import datasets
from ._devolatilize import Devolatilized, devolatilize
from ._garch import GarchResult, garch_filter
from ._options import margrabe_price, terminal_prices
from ._reading import read_prices
from ._returns import log_returns
from ._risk import VarBacktest, backtest_var

__all__ = [
    "Devolatilized",
    "GarchResult",
    "VarBacktest",
    "backtest_var",
    "datasets",
    "devolatilize",
    "garch_filter",
    "log_returns",
    "margrabe_price",
    "read_prices",
    "terminal_prices",
]
