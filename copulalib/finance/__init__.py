"""From prices to the nearly independent observations that a copula models."""

from . import datasets
from ._devolatilize import Devolatilized, devolatilize
from ._garch import GarchResult, garch_filter
from ._options import margrabe_price, terminal_prices
from ._returns import log_returns

__all__ = [
    "Devolatilized",
    "GarchResult",
    "datasets",
    "devolatilize",
    "garch_filter",
    "log_returns",
    "margrabe_price",
    "terminal_prices",
]
