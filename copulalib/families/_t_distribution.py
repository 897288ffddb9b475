"""The univariate t distribution, in a form that cannot overflow however small df is.

A value x is held as its hyperbolic angle a, with x = sqrt(df) sinh(a). Then 1 + x^2 / df is
cosh(a)^2, and a quantile of 1e400 is just an angle of about 920.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from copulalib.core._logs import Array
from copulalib.core._prob import Prob

#: Beyond this angle the tail is a pure power, to the last digit.
_FAR = 20.0
_NODES = chebyshev.chebpts1(28)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1))


class Quantile(NamedTuple):
    """x / sqrt(df) = tanh * exp(log_cosh)."""

    tanh: Array
    log_cosh: Array


def _log_tail_constant(df: float) -> float:
    """Far out, the tail probability is exp(this) / cosh(a)^df."""
    return -math.log(df) - special.betaln(df / 2, 0.5)


def _exact_angle(df: float, tail: Array) -> Array:
    angle = (_log_tail_constant(df) - np.log(tail)) / df + math.log(2)
    near = angle < _FAR
    angle[near] = np.arcsinh(-special.stdtrit(df, tail[near]) / math.sqrt(df))
    return angle


def _angle(df: float, u: Prob) -> Array:
    """The signed angle of the u-quantile.

    Exact quantiles are slow. But angle / z is a smooth function of z^2, where z is the normal
    quantile, so for many points a short Chebyshev series serves, if it converges to rounding error.
    """
    z = u.normal
    if z.size > 8 * _NODES.size and 0 < (reach := float(np.max(z * z))) < 40:
        z_nodes = np.sqrt(reach * (_NODES + 1) / 2)
        series = _TO_COEFFICIENTS @ (_exact_angle(df, special.ndtr(-z_nodes)) / z_nodes)
        needed = np.flatnonzero(np.abs(series) > 2e-14 * series[0]).max() + 1
        if needed < series.size - 1:
            return z * chebyshev.chebval(2 / reach * z * z - 1, series[:needed])
    return np.copysign(_exact_angle(df, np.minimum(u.p, u.q)), z)


def quantile(df: float, u: Prob) -> Quantile:
    angle = _angle(df, u)
    size = np.abs(angle)
    if size.max(initial=0) < 300:
        sinh = np.sinh(angle)
        return Quantile(sinh / np.sqrt(1 + sinh * sinh), np.log1p(sinh * sinh) / 2)
    log_cosh = np.where(size > _FAR, size - math.log(2), np.log1p(np.sinh(size) ** 2) / 2)
    return Quantile(np.tanh(angle), log_cosh)


def tail_probability(df: float, log_size: Array) -> Array:
    """P(X > x), given log(x / sqrt(df))."""
    far = np.exp(_log_tail_constant(df) - df * log_size)
    return np.where(log_size > _FAR, far, special.stdtr(df, -math.sqrt(df) * np.exp(log_size)))
