"""The ARMA-GARCH model of one series, and the choice of its orders."""

from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from ._arma import Arma, fit_arma
from ._variance import Errors, Garch, fit_garch

Order = tuple[int, int] | Literal["bic"]

ARMA_CANDIDATES = list(product((0, 1, 2), (0, 1, 2)))
GARCH_CANDIDATES = list(product((1, 2), (0, 1, 2)))


@dataclass(frozen=True)
class Margin:
    """A model of (returns - centre) / scale, so that units cannot affect the fit."""

    centre: float
    scale: float
    arma: Arma
    garch: Garch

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


def fit_margin(
    returns: np.ndarray, arma: Order, garch: Order, errors: Errors, centred: bool
) -> Margin:
    """Fit the mean, then the variance of what the mean leaves."""
    centre = float(returns.mean()) if centred else 0.0
    scale = float(np.sqrt(np.mean((returns - centre) ** 2)))
    x = (returns - centre) / scale
    mean_model = _choose_arma(x) if arma == "bic" else fit_arma(x, *arma)
    shocks = mean_model.shocks(x)
    orders = GARCH_CANDIDATES if garch == "bic" else [garch]
    fits = [fit_garch(shocks, p, q, errors) for p, q in orders]
    return Margin(centre, scale, mean_model, min(fits, key=lambda fit: fit.bic(shocks)))


def _choose_arma(x: np.ndarray) -> Arma:
    # Judged at constant variance, a few wild days would pass for autocorrelation.
    variance = fit_garch(x, 1, 1, "normal").variance(x)

    def bic(model: Arma) -> float:
        penalty = (model.ar.size + model.ma.size) * np.log(x.size)
        return float(np.sum(model.shocks(x) ** 2 / variance) + penalty)

    return min((fit_arma(x, p, q) for p, q in ARMA_CANDIDATES), key=bic)


def _numbered(name: str, values: np.ndarray) -> dict[str, float]:
    return {f"{name}{lag}": value for lag, value in enumerate(values, start=1)}
