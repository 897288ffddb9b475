"""The conditional variance: a GARCH model, fitted by maximum likelihood."""

import warnings
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy.special import loggamma

from copulalib.finance._polish import polish

Errors = Literal["normal", "t"]


@dataclass(frozen=True)
class Garch:
    """h[t] = omega + sum of alpha[i] e[t-i]^2 + sum of beta[j] h[t-j]."""

    omega: float
    alpha: np.ndarray
    beta: np.ndarray
    df: float | None  # None for normal errors
    presample: float  # stands for h and e^2 before the first day
    converged: bool = True

    def variance(self, shocks: np.ndarray) -> np.ndarray:
        """Return h, each value computed from earlier shocks only."""
        from scipy.signal import lfilter

        # Measured from the presample value, h is a linear filter that starts at rest.
        drift = self.omega + self.presample * (self.alpha.sum() + self.beta.sum() - 1)
        news = np.convolve(shocks**2 - self.presample, np.append(0, self.alpha))[: shocks.size]
        return self.presample + lfilter([1], np.append(1, -self.beta), drift + news)

    def loglik(self, shocks: np.ndarray) -> Any:
        """Return the log-likelihood (complex if the parameters are)."""
        h, df = self.variance(shocks), self.df
        if df is None:
            return -0.5 * np.sum(_log(2 * np.pi * h) + shocks**2 / h)
        constant = loggamma((df + 1) / 2) - loggamma(df / 2) - 0.5 * np.log(np.pi * (df - 2))
        kernel = _log(h) + (df + 1) * _log(1 + shocks**2 / (h * (df - 2)))
        return shocks.size * constant - 0.5 * kernel.sum()

    def bic(self, shocks: np.ndarray) -> float:
        """Return the Bayesian information criterion of the variance model."""
        count = 1 + self.alpha.size + self.beta.size + (self.df is not None)
        return float(count * np.log(shocks.size) - 2 * self.loglik(shocks))


def fit_garch(shocks: np.ndarray, p: int, q: int, errors: Errors) -> Garch:
    """Fit shocks of about unit variance with arch, then polish its estimate."""
    from arch import arch_model

    model = arch_model(shocks, mean="zero", p=p, q=q, dist=errors, rescale=False)
    presample = float(model.volatility.backcast(shocks))
    with warnings.catch_warnings():  # arch edits the global filters; we judge convergence below
        rough = model.fit(disp="off", show_warning=False).params.to_numpy()

    # Coordinates in which every constraint is a box: omega, the persistence
    # sum(alpha) + sum(beta), the shares that divide it among the lags, and 1 / df.
    def garch(x: np.ndarray) -> Garch:
        shares = x[2 : 1 + p + q]
        weights = x[1] * np.append(shares, 1) * np.append(1, np.cumprod(1 - shares))
        df = 1 / x[-1] if errors == "t" else None
        return Garch(x[0], weights[:p], weights[p:], df, presample)

    weights = np.maximum(rough[1 : 1 + p + q], 1e-6)
    remaining = np.cumsum(weights[::-1])[::-1]
    start = [rough[0], remaining[0], *(weights / remaining)[:-1]]
    bounds = [(1e-6, 10.0)] + [(0.0, 1.0)] * (p + q)
    if errors == "t":
        start.append(1 / rough[-1])
        bounds.append((1 / 500, 1 / 2.05))

    def loss(x: np.ndarray) -> Any:
        return -garch(x).loglik(shocks) / shocks.size

    best, converged = polish(loss, np.array(start), bounds)
    if not garch(best).alpha.any():
        # With no alpha, beta only sets a drift away from the presample value, and is
        # barely identified. Keep the drift only if it is worth a parameter by BIC.
        bounds[1] = (0.0, 0.0)
        flat, flat_converged = polish(loss, np.append([1, 0], best[2:]), bounds)
        if 2 * shocks.size * (loss(flat) - loss(best)) < np.log(shocks.size):
            best, converged = flat, flat_converged
    return replace(garch(best), converged=converged)


def _log(z: np.ndarray) -> np.ndarray:
    """Take a logarithm; to first order in the imaginary part, which is far quicker."""
    return np.log(z.real) + 1j * (z.imag / z.real) if np.iscomplexobj(z) else np.log(z)
