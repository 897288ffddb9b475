"""Minimise a smooth loss to nearly the last digit.

Copula methods rank the residuals, and neighbouring residuals can lie 1e-7 apart.
An optimiser that stops when the loss stops falling leaves errors of that size,
which differ between processors. Solving "gradient = 0" instead removes them.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.optimize import minimize

Loss = Callable[[np.ndarray], Any]


def polish(
    loss: Loss, start: np.ndarray, bounds: Sequence[tuple[float, float]]
) -> tuple[np.ndarray, bool]:
    """Return the minimum near `start`, and whether the gradient vanishes there.

    The loss should be of order one, and must accept complex arguments.
    """
    low, high = np.transpose(bounds)
    x = minimize(
        lambda x: _value_and_gradient(loss, x),
        np.clip(start, low, high),
        jac=True,
        method="SLSQP",
        bounds=bounds,
        options={"ftol": 1e-13, "maxiter": 300},
    ).x
    x = np.where(x - low < 1e-10, low, np.where(high - x < 1e-10, high, x))

    def slope(x: np.ndarray) -> np.ndarray:
        """Return the gradient, without the parts that push against a bound."""
        gradient = _value_and_gradient(loss, x)[1]
        held = ((x == low) & (gradient > 0)) | ((x == high) & (gradient < 0))
        return np.where(held, 0.0, gradient)

    gradient = slope(x)
    free = np.flatnonzero(gradient)
    if free.size:
        inverse = np.linalg.pinv(_hessian(loss, x, free), rcond=1e-11)
        for _ in range(10):  # Newton steps, for as long as they help
            trial = x.copy()
            trial[free] = np.clip(x[free] - inverse @ gradient[free], low[free], high[free])
            trial_gradient = slope(trial)
            if not np.abs(trial_gradient).max() < np.abs(gradient).max():
                break
            x, gradient = trial, trial_gradient
    return x, bool(np.abs(gradient).max() < 1e-6)


def _value_and_gradient(loss: Loss, x: np.ndarray) -> tuple[float, np.ndarray]:
    # Complex step: f(x + ih) = f(x) + ih f'(x), with no subtraction to lose digits.
    values = np.array([loss(x + 1e-30j * unit) for unit in np.eye(x.size)])
    return values[0].real, values.imag / 1e-30


def _hessian(loss: Loss, x: np.ndarray, free: np.ndarray) -> np.ndarray:
    here = _value_and_gradient(loss, x)[1]
    nearby = [_value_and_gradient(loss, x + 1e-8 * unit)[1] for unit in np.eye(x.size)[free]]
    return (np.array(nearby) - here)[:, free].T / 1e-8
