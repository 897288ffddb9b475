"""Sample measures of dependence: one number for a whole sample."""

import numpy as np

from copulalib.core._logs import Array
from copulalib.empirical._data import Data, as_pairs
from copulalib.empirical._ranks import rank_range


def _centred_ranks(column: Array) -> Array:
    """Average ranks, less their mean (n + 1) / 2."""
    lowest, highest = rank_range(column)
    return (lowest + highest - column.size - 1) / 2


def pearson_r(data: Data) -> float:
    """Pearson's linear correlation, Cov(X, Y) / sqrt(Var X Var Y). It depends on the margins.

    Examples
    --------
    >>> round(pearson_r([[1, 1], [2, 4], [3, 9], [4, 100]]), 3)
    0.816
    """
    x, y = as_pairs(data).T
    return float(np.corrcoef(x, y)[0, 1])


def kendall_tau(data: Data) -> float:
    """Kendall's tau: the share of concordant pairs of rows less the share of discordant ones.

    Under ties this is tau-b, which divides by the geometric mean of the numbers of pairs that are
    untied in each column.

    Examples
    --------
    >>> round(kendall_tau([[1, 10], [2, 30], [3, 20], [4, 40]]), 3)
    0.667
    """
    from scipy.stats import kendalltau  # slow to import

    return float(kendalltau(*as_pairs(data).T).statistic)


def spearman_rho(data: Data) -> float:
    """Spearman's rho: Pearson's correlation of the ranks. Tied values share their average rank.

    Examples
    --------
    >>> round(spearman_rho([[1, 10], [2, 30], [3, 20], [4, 40]]), 3)
    0.8
    """
    return float(np.corrcoef([_centred_ranks(column) for column in as_pairs(data).T])[0, 1])


def blest_nu(data: Data) -> float:
    """Blest's rank correlation, which stresses agreement where the first column is small.

    With ranks R and S, nu = (2n + 1) / (n - 1) - 12 / (n^2 - n) sum S (1 - R / (n + 1))^2. It lies
    in [-1, 1], and changes if the columns are swapped. Under ties it is the mean over all ways of
    breaking them, so independence still gives 0 on average, but -1 and 1 are out of reach.

    Source: Blest (2000), as cited in Kolev, Ferreira and Aguilera.

    Examples
    --------
    Swapping the first two ranks costs more than swapping the last two.

    >>> round(blest_nu([[1, 2], [2, 1], [3, 3], [4, 4]]), 2)
    0.72
    >>> round(blest_nu([[1, 1], [2, 2], [3, 4], [4, 3]]), 2)
    0.88
    """
    x, y = as_pairs(data).T
    n = x.size
    lowest, highest = rank_range(x)
    # The mean square over a run of tied ranks is their squared mean plus their variance.
    weights = (n + 1 - (lowest + highest) / 2) ** 2 + ((highest - lowest + 1.0) ** 2 - 1) / 12
    nu = -12 * (weights @ _centred_ranks(y)) / (n * (n - 1) * (n + 1) ** 2)
    return float(np.clip(nu, -1, 1)) + 0.0


def gini_correlation(data: Data) -> float:
    """The Gini correlation Cov(Y, F(X)) / Cov(Y, G(Y)), for columns X and Y with cdfs F and G.

    It uses the ranks of the first column and the values of the second, so it depends on the margin
    of Y. It is not the copula measure called Gini's gamma. Tied values share their average rank.

    Source: Kolev, Ferreira and Aguilera.

    Examples
    --------
    >>> round(gini_correlation([[1, 10], [2, 30], [3, 20], [4, 100]]), 3)
    0.929
    """
    x, y = as_pairs(data).T
    deviations = y - y.mean()
    return float(np.clip(deviations @ _centred_ranks(x) / (deviations @ _centred_ranks(y)), -1, 1))
