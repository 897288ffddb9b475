"""The ARMA-GARCH model of one series, and the choice of its orders."""

from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from copulalib.finance._arma import Arma, fit_arma
from copulalib.finance._variance import Errors, Garch, fit_garch

Order = tuple[int, int] | Literal["bic"]

_ARMA_CANDIDATES = list(product((0, 1, 2), (0, 1, 2)))
_GARCH_CANDIDATES = list(product((1, 2), (0, 1, 2)))


@dataclass(frozen=True)
class ArmaGarch:
    """A model of (returns - centre) / scale, so that units cannot affect the fit."""

    centre: float
    scale: float
    arma: Arma
    garch: Garch

    @property
    def converged(self) -> bool:
        return self.arma.converged and self.garch.converged

    def moments(self, returns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each day's mean and volatility given the days before it."""
        x = (returns - self.centre) / self.scale
        shocks = self.arma.shocks(x)
        mean = self.centre + self.scale * (x - shocks)
        return mean, self.scale * np.sqrt(self.garch.variance(shocks))

    def params(self) -> dict[str, float]:
        """Return the parameters by name, in the units of the returns."""
        return {
            "mu": self.centre,
            **_numbered("ar", self.arma.ar),
            **_numbered("ma", self.arma.ma),
            "omega": self.garch.omega * self.scale**2,
            **_numbered("alpha", self.garch.alpha),
            **_numbered("beta", self.garch.beta),
            **({} if self.garch.df is None else {"df": self.garch.df}),
        }


def fit_arma_garch(
    returns: np.ndarray, arma: Order, garch: Order, errors: Errors, centred: bool
) -> ArmaGarch:
    """Fit the mean, then the variance of what the mean leaves."""
    centre = float(returns.mean()) if centred else 0.0
    scale = float(np.sqrt(np.mean((returns - centre) ** 2)))
    x = (returns - centre) / scale
    mean_model = _choose_arma(x) if arma == "bic" else fit_arma(x, *arma)
    shocks = mean_model.shocks(x)
    orders = _GARCH_CANDIDATES if garch == "bic" else [garch]
    fits = [fit_garch(shocks, p, q, errors) for p, q in orders]
    return ArmaGarch(centre, scale, mean_model, min(fits, key=lambda fit: fit.bic(shocks)))


def _choose_arma(x: np.ndarray) -> Arma:
    # Judged at constant variance, a few wild days would pass for autocorrelation.
    variance = fit_garch(x, 1, 1, "normal").variance(x)

    def bic(model: Arma) -> float:
        penalty = (model.ar.size + model.ma.size) * np.log(x.size)
        return float(np.sum(model.shocks(x) ** 2 / variance) + penalty)

    return min((fit_arma(x, p, q) for p, q in _ARMA_CANDIDATES), key=bic)


def _numbered(name: str, values: np.ndarray) -> dict[str, float]:
    return {f"{name}{lag}": value for lag, value in enumerate(values, start=1)}
