"""Arithmetic on logarithms that neither overflows nor cancels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

#: Below this, exp(x) vanishes beside 1 in double precision.
NEGLIGIBLE = -40.0


def ieee() -> Any:
    """Let log 0 = -inf and the like pass: kernels use infinities as exact limits."""
    return np.errstate(divide="ignore", over="ignore", invalid="ignore", under="ignore")


def softplus(x: Array) -> Array:
    """log(1 + exp(x))."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def log1mexp(x: Array) -> Array:
    """log(1 - exp(x)) for x <= 0."""
    return np.where(x > -0.7, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def logexpm1(x: Array) -> Array:
    """log(exp(x) - 1) for x >= 0."""
    return x + np.log(-np.expm1(-x))


def log_norm(log_x: Array, log_y: Array, power: float) -> Array:
    """Logarithm of (x^power + y^power)^(1/power), for power > 0."""
    return np.maximum(log_x, log_y) + np.log1p(np.exp(-power * np.abs(log_x - log_y))) / power


# Each function below is f(s) ~ s near 0, taken from log s to log f(s): s itself may underflow.


def log_of_log1p(log_s: Array) -> Array:
    """Logarithm of log(1 + s)."""
    return np.where(log_s < NEGLIGIBLE, log_s, np.log(softplus(log_s)))


def log_of_expm1(log_s: Array) -> Array:
    """Logarithm of exp(s) - 1."""
    return np.where(log_s < NEGLIGIBLE, log_s, logexpm1(np.exp(log_s)))


def log_of_1mexp(log_s: Array) -> Array:
    """Logarithm of 1 - exp(-s)."""
    return np.where(log_s < NEGLIGIBLE, log_s, log1mexp(-np.exp(log_s)))


def log_of_neglog1m(log_s: Array) -> Array:
    """Logarithm of -log(1 - s)."""
    return np.where(log_s < NEGLIGIBLE, log_s, np.log(-log1mexp(log_s)))
