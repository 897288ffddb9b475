"""From prices to the nearly independent observations that a copula models."""

from . import datasets
from ._garch import GarchResult, garch_filter
from ._returns import log_returns

__all__ = ["GarchResult", "datasets", "garch_filter", "log_returns"]
