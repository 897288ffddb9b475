"""The empirical Kendall distribution."""

import numpy as np
from numpy.typing import ArrayLike

from copulalib.core._evaluation import probabilities
from copulalib.core._logs import Array
from copulalib.empirical._copula import count_below
from copulalib.empirical._data import Data
from copulalib.empirical._ranks import Counts, highest_ranks


def rows_dominated(data: Data) -> Counts:
    """For each row, how many rows (itself included) are at most as large in both columns."""
    first, second = highest_ranks(data)
    return count_below(first, second, first, second)


def empirical_kendall_function(data: Data, w: ArrayLike) -> Array:
    """K_n(w): the share of rows at which the empirical copula is at most w.

    It estimates K(w) = P(C(U, V) <= w), which is w - w log w under independence and w under
    perfect positive dependence. Tied values take their highest rank, as in `empirical_copula`.

    Source: Kolev, Ferreira and Aguilera.

    Examples
    --------
    >>> empirical_kendall_function([[1, 10], [2, 30], [3, 20], [4, 40]], [0.25, 0.5, 1])
    array([0.25, 0.75, 1.  ])
    """
    counts, w = np.sort(rows_dominated(data)), probabilities(w, "w")
    share = np.searchsorted(counts / counts.size, w, side="right") / counts.size
    return np.where(np.isnan(w), np.nan, share)[()]
