"""The Cot family of Pirmoradian and Hamzah."""

import math
from dataclasses import dataclass

import numpy as np

from copulalib.core._logs import Array, log_norm, softplus
from copulalib.core._parameter import at_least
from copulalib.core._prob import Prob, from_tail
from copulalib.families._archimedean import Archimedean

_RIGHT_ANGLE = math.pi / 2


def _log_cot(t: Prob) -> Array:
    """log cot(pi t / 2), from whichever of t and 1 - t is known better."""
    return np.copysign(np.log(np.tan(_RIGHT_ANGLE * np.minimum(t.p, t.q))), t.q - t.p)


@dataclass(frozen=True)
class Cot(Archimedean):
    """The Archimedean copula with generator cot(pi t / 2)^theta, for theta >= 1.

    One parameter sets both tails: 2^(-1/theta) below and 2 - 2^(1/theta) above. Kendall's tau is
    1 - 8 / (pi^2 theta), at least 0.19, so the family does not contain independence.

    Source: Pirmoradian and Hamzah.

    Examples
    --------
    >>> round(Cot(1).kendall_tau(), 4)
    0.1894
    """

    theta: float = 1.5

    _domain = (at_least("theta", 1.0, starts=(1.03, 1.3, 1.8, 3, 7)),)

    def _log_generator(self, t: Prob) -> Array:
        return self.theta * _log_cot(t)

    def _log_slope(self, t: Prob) -> Array:
        log_cot = _log_cot(t)
        power = (self.theta - 1) * log_cot if self.theta > 1 else 0.0
        return math.log(self.theta * _RIGHT_ANGLE) + power + softplus(2 * log_cot)

    def _inverse(self, log_s: Array) -> Prob:
        return from_tail(np.arctan(np.exp(-np.abs(log_s) / self.theta)) / _RIGHT_ANGLE, log_s < 0)

    def _logpdf(self, u: Prob, v: Prob) -> Array:
        excess, log_x, log_y = self.theta - 1, _log_cot(u), _log_cot(v)
        log_s = log_norm(log_x, log_y, self.theta)
        slopes = softplus(2 * log_x) + softplus(2 * log_y) - softplus(2 * log_s) - log_s
        bend = np.logaddexp(np.log(excess), math.log(2) - softplus(-2 * log_s))
        return math.log(_RIGHT_ANGLE) + slopes + excess * (log_x + log_y - 2 * log_s) + bend

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        # W = C(U, V) has density 1 + cos(pi w) / theta: a uniform, mirrored with the right chance.
        # A uniform share of phi(W) then goes to phi(U), and the rest to phi(V).
        w, coin, share = rng.random((3, n))
        w = np.where(2 * coin < 1 + np.cos(np.pi * w) / self.theta, w, 1 - w)
        u, v = self._inverse(self._log_generator(Prob(w)) + np.log([share, 1 - share])).p
        return u, v

    def _tau(self) -> float:
        return 1 - 8 / (math.pi**2 * self.theta)

    def _tail_indices(self) -> tuple[float, float]:
        return self.theta, self.theta
