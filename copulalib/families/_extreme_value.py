"""What all extreme-value copulas share."""

from numpy.typing import ArrayLike

from copulalib.core._copula import Copula
from copulalib.core._evaluation import probabilities
from copulalib.core._logs import Array


class ExtremeValue(Copula):
    """A copula with C(u^t, v^t) = C(u, v)^t for every t > 0."""

    def pickands(self, t: ArrayLike) -> Array:
        """The Pickands function A, with C(u, v) = (uv)^A(t) at t = log v / log(uv)."""
        t = probabilities(t, "t")
        return 1 - self.tail_copula(1 - t, t, "upper")
