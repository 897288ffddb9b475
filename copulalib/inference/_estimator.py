"""Estimators: each turns a sample into a point of a model's parameter space."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from copulalib.constructions import Mixture, Reflected
from copulalib.constructions._derived import Derived
from copulalib.core._copula import Copula
from copulalib.core._logs import Array, ieee
from copulalib.core._memory import remembering
from copulalib.inference import _search
from copulalib.inference._distances import Distance
from copulalib.inference._errors import likelihood_covariance
from copulalib.inference._sample import Sample
from copulalib.inference._search import WORST, Minimum, Objective
from copulalib.inference._space import Space
from copulalib.inference._starts import combinations, mixture_starts


@dataclass(frozen=True)
class Estimator:
    """A recipe that can be repeated on every replicate of a bootstrap."""

    space: Space

    def estimate(self, sample: Sample) -> Minimum:
        if not self.space.free:
            return Minimum(np.empty(0), np.nan, True)
        with ieee(), remembering():
            return self._estimate(sample)

    def refit(self, sample: Sample) -> Copula:
        return self.space.copula(self.estimate(sample).point)

    def _estimate(self, sample: Sample) -> Minimum:
        raise NotImplementedError

    def covariance(self, point: Array, steps: Array, sample: Sample) -> Array | None:
        """The asymptotic covariance along `steps`, if there is a formula for it."""
        return None

    def _minimise(self, loss: Callable[[Copula], float], sample: Sample, smooth: bool) -> Minimum:
        space = self.space
        objective = _search.finite(lambda point: loss(space.copula(point)))
        if len(space.free) == 1:
            starts = [space.point(x)[0] for x in (*combinations(space.grids()), space.values)]
            one_dip = smooth and sample.margins == "ranks" and _is_plain(space.model)
            return _search.on_line(objective, starts, space.low[0], space.high[0], one_dip=one_dip)
        descend = _search.smooth if smooth else _search.ragged
        minima = [
            descend(objective, z, space.low, space.high) for z in self._starts(objective, sample)
        ]
        best = min(minima, key=lambda minimum: minimum.value)
        return _search.snapped(objective, best, space.low, space.high)

    def _starts(self, objective: Objective, sample: Sample) -> list[Array]:
        space, grids = self.space, self.space.grids()
        own = space.point(space.values)
        peaks = mixture_starts(space.model, grids, sample.u, sample.v)
        if peaks:
            starts = list({tuple(z): z for z in map(space.point, peaks)}.values())
            return [*starts, own] if objective(own) < max(map(objective, starts)) else starts
        ranked = sorted([*map(space.point, combinations(grids)), own], key=objective)
        return ranked[: 1 if _is_plain(space.model) else 3]


def _is_plain(model: Copula) -> bool:
    """Whether `model` is a family or its reflection, with no parts to trade against each other."""
    if isinstance(model, Reflected):
        return _is_plain(model.base)
    return not isinstance(model, Derived | Mixture)


class Likelihood(Estimator):
    """Maximise the sum of log c(u, v) over the sample."""

    def _estimate(self, sample: Sample) -> Minimum:
        def loss(copula: Copula) -> float:
            reduced = copula._reduced()
            if reduced._singular():
                return WORST
            return -float(reduced._logpdf(sample.u, sample.v).sum()) / sample.n

        return self._minimise(loss, sample, smooth=True)

    def covariance(self, point: Array, steps: Array, sample: Sample) -> Array:
        return likelihood_covariance(self.space, point, steps, sample)


@dataclass(frozen=True)
class MinimumDistance(Estimator):
    """Bring the copula as near to the sample as `distance` can tell."""

    distance: Distance

    def _estimate(self, sample: Sample) -> Minimum:
        return self._minimise(self.distance.to(sample), sample, smooth=self.distance.name == "cvm")


def log_likelihood(copula: Copula, sample: Sample) -> float:
    """NaN for a copula without a density."""
    if not copula.has_density:
        return np.nan
    with ieee():
        return float(copula._reduced()._logpdf(sample.u, sample.v).sum())
