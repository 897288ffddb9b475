"""From two columns of prices to a ranked, tested model, in one call."""

from copulalib.analysis._analyze import analyze
from copulalib.analysis._result import Analysis

__all__ = ["Analysis", "analyze"]
