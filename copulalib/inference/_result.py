"""The result of a fit."""

from __future__ import annotations

import html
import math
from functools import cached_property

import numpy as np
import pandas as pd

from copulalib.core._copula import Copula
from copulalib.core._logs import Array, ieee
from copulalib.core._prob import Prob
from copulalib.inference._bootstrap import replicates
from copulalib.inference._errors import likelihood_covariance, slopes, steps_inside
from copulalib.inference._estimator import Estimator, Likelihood, log_likelihood
from copulalib.inference._sample import Sample


class Summary(str):
    """Text that a notebook shows as it is, without quotes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


class FitResult:
    """What `fit` returns.

    Attributes
    ----------
    copula : Copula
        The fitted copula.
    method : str
        How it was fitted.
    nobs : int
        The number of pairs.
    converged : bool
        Whether the search came to rest.

    Examples
    --------
    >>> import copulalib as cl
    >>> result = cl.fit(cl.Gumbel(), cl.Gaussian(-0.6).sample(500, rng=1))
    >>> result.copula, result.at_bound
    (Gumbel(theta=1.0), ('theta',))
    """

    def __init__(self, estimator: Estimator, sample: Sample, method: str) -> None:
        self._estimator, self._sample, self._space = estimator, sample, estimator.space
        self._point, _, converged = estimator.estimate(sample)
        self.copula: Copula = self._space.copula(self._point)
        self.method, self.nobs, self.converged = method, sample.n, bool(converged)

    @property
    def params(self) -> pd.Series:
        """All the parameters by name, fixed ones included."""
        return pd.Series(self.copula._values(), self._space.names, dtype=float, name="estimate")

    @property
    def n_params(self) -> int:
        """The number of parameters that were estimated."""
        return len(self._space.free)

    @cached_property
    def loglik(self) -> float:
        """The (pseudo-)log-likelihood at the estimate; NaN for a copula without a density."""
        return log_likelihood(self.copula, self._sample)

    @property
    def aic(self) -> float:
        """2k - 2 loglik, for k estimated parameters."""
        return 2 * self.n_params - 2 * self.loglik

    @property
    def bic(self) -> float:
        """k log(n) - 2 loglik, for k estimated parameters."""
        return math.log(self.nobs) * self.n_params - 2 * self.loglik

    @property
    def at_bound(self) -> tuple[str, ...]:
        """The names of the parameters that ended at an end of their range; empty if none did."""
        return self._named(self._space.at_bound(self._point) & ~self._idle)

    @property
    def unidentified(self) -> tuple[str, ...]:
        """The names of the parameters with no effect, as in a component of weight 0."""
        return self._named(self._idle)

    @property
    def std_errors(self) -> pd.Series:
        """Standard errors that allow for the estimated margins, computed on first use.

        They are asymptotic for the likelihood methods and for inverting tau or rho, and come from
        a seeded bootstrap of 200 refits for the others. A parameter that is fixed, at a bound or
        unidentified has NaN.
        """
        return pd.Series(self._errors, self._space.names, dtype=float, name="std. error", copy=True)

    @property
    def notes(self) -> tuple[str, ...]:
        """Reasons for care in reading this fit, in words."""
        notes = [] if self.converged else ["The search did not settle: try other starting values."]
        for name in self.at_bound:
            notes.append(f"{name} is at an end of its range, where it has no standard error.")
        if self.at_bound and self._data_lean_negative and self.copula.spearman_rho() > -1e-9:
            notes.append(
                "The data are negatively dependent and this model is not: "
                'try a reflection, Reflected(model, "u") or Reflected(model, "v").'
            )
        if self.unidentified:
            notes.append(f"Without effect on this fit: {', '.join(self.unidentified)}.")
        if self.loglik == -np.inf:
            notes.append("Some observations are impossible under the fitted copula.")
        return tuple(notes)

    def summary(self) -> str:
        """The estimates, their errors, the criteria and the notes, as text."""
        table = self._table().to_string() if self._space.names else "No parameters."
        return Summary("\n".join([self._heading(), table, self._criteria(), *self.notes]))

    def __repr__(self) -> str:
        return f"<FitResult: {self._heading()}; {self._criteria()}>"

    def _repr_html_(self) -> str:
        lines = "<br>".join(html.escape(line) for line in (self._criteria(), *self.notes))
        table = self._table().to_html() if self._space.names else ""
        return f"<div><p><b>{html.escape(self._heading())}</b></p>{table}<p>{lines}</p></div>"

    def _heading(self) -> str:
        return f'{self.copula._label()} fitted by "{self.method}" to {self.nobs} pairs'

    def _criteria(self) -> str:
        if math.isnan(self.loglik):
            return "no density, so no likelihood"
        return f"log-likelihood {self.loglik:z.2f}, AIC {self.aic:z.2f}, BIC {self.bic:z.2f}"

    def _table(self) -> pd.DataFrame:
        estimates = self.params.mask(self.params.index.isin(self.unidentified))
        table = pd.concat([estimates, self.std_errors], axis=1)
        return table.map(lambda value: "" if math.isnan(value) else f"{value:z.3f}")

    def _named(self, flags: np.ndarray) -> tuple[str, ...]:
        return tuple(self._space.names[self._space.free[k]] for k in np.flatnonzero(flags))

    @property
    def _data_lean_negative(self) -> bool:
        return bool(np.cov(self._sample.u.p, self._sample.v.p)[0, 1] < 0)

    @cached_property
    def _idle(self) -> np.ndarray:
        """Which coordinates can be moved a long way without changing the copula."""
        space, u, v = self._space, Prob(np.array([0.1, 0.4, 0.8])), Prob(np.array([0.15, 0.7, 0.9]))

        def changes(move: Array) -> bool:
            moved = space.copula(np.clip(self._point + move, space.low, space.high))._reduced()
            return bool(np.abs(moved._cdf(u, v) - self.copula._reduced()._cdf(u, v)).max() > 1e-13)

        with ieee():
            moves = np.diag((space.high - space.low) / 2)
            return np.array([not (changes(move) or changes(-move)) for move in moves], dtype=bool)

    @cached_property
    def _errors(self) -> Array:
        space, point = self._space, self._point
        errors = np.full(len(space.names), np.nan)
        moving = ~space.at_bound(point) & ~self._idle
        if not moving.any():
            return errors
        if isinstance(self._estimator, Likelihood):
            steps = steps_inside(space, point, moving)
            with ieee():
                covariance = likelihood_covariance(space, point, steps, self._sample)
            jacobian = slopes(lambda z: np.array(space.copula(z)._values()), point, steps)
            variances = np.einsum("ki,kl,li->i", jacobian, covariance, jacobian)
        else:
            refit = self._estimator.refit
            values = replicates(lambda s: refit(s)._values(), self.copula, self._sample, 200, 0, 1)
            variances = values.var(axis=0, ddof=1)
        reported = np.array(space.free)[moving]
        errors[reported] = np.sqrt(variances[reported])
        return errors
