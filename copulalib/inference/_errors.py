"""The covariance of an estimate, in the coordinates of its search space."""

from collections.abc import Callable

import numpy as np

from copulalib.core._logs import Array
from copulalib.core._prob import Prob, from_logit
from copulalib.inference._sample import Margin, Sample
from copulalib.inference._space import Space


def slopes(function: Callable[[Array], Array], point: Array, steps: Array) -> Array:
    """Central differences of `function`, one row for each row of `steps`."""
    return np.array([(function(point + h) - function(point - h)) / (2 * h.sum()) for h in steps])


def steps_inside(point: Array, low: Array, high: Array) -> Array:
    """A small step along each coordinate, two of which stay inside the box."""
    return np.diag(np.minimum(1e-4, np.minimum(point - low, high - point) / 4))


def inverse_information(scores: Callable[[Array], Array], point: Array, steps: Array) -> Array:
    """The inverse of minus the mean slope of the scores; NaN on a flat ridge or a cliff."""
    information = -slopes(lambda z: scores(z).mean(axis=1), point, steps).T
    if not np.isfinite(information).all() or np.linalg.eigvals(information).real.min() < 1e-7:
        return np.full_like(information, np.nan)
    return np.asarray(np.linalg.inv(information), dtype=float)


def delta_method(
    values: Callable[[Array], Array], point: Array, steps: Array, covariance: Array
) -> Array:
    """The variance of each of `values`, given the covariance of the coordinates."""
    jacobian = slopes(values, point, steps)
    return np.einsum("ki,kl,li->i", jacobian, covariance, jacobian)


def mean_at_or_above(values: Array, margin: Margin) -> Array:
    """For each observation, the sum of `values` over those ranked at least as high, over n.

    Those tied with it count about half, since they share an average rank.
    """
    n, ranks = margin.ranks.size, margin.ranks
    totals = np.array([np.bincount(ranks, row, n + 1) for row in np.atleast_2d(values)])
    excess = totals[:, ranks] * (1 - 1 / np.bincount(ranks)[ranks]) / 2
    return (np.cumsum(totals[:, ::-1], axis=1)[:, n - ranks] - excess) / n


def likelihood_covariance(space: Space, point: Array, steps: Array, sample: Sample) -> Array:
    """The inverse information, widened by a sandwich if the margins were estimated.

    Moving one observation shifts the ranks of all those above it, and so their scores. Adding that
    effect to its own score gives the variance of Genest, Ghoudi and Rivest (1995).
    """

    def scores(z: Array, u: Prob = sample.u, v: Prob = sample.v) -> Array:
        return slopes(lambda y: space.copula(y)._reduced()._logpdf(u, v), z, steps)

    inverse = inverse_information(scores, point, steps)
    if sample.margins == "given":
        return inverse / sample.n
    influence, step = scores(point), 1e-3
    for name, margin in ("u", sample.first), ("v", sample.second):
        x = margin.values
        up, down = (scores(point, **{name: from_logit(x.logit + h)}) for h in (step, -step))
        influence = influence + mean_at_or_above((up - down) / (2 * step * x.p * x.q), margin)
    return inverse @ np.atleast_2d(np.cov(influence)) @ inverse / sample.n
