"""Families with names of their own that are constructions underneath."""

from dataclasses import dataclass

from copulalib.constructions._mixture import Mixture, remainder
from copulalib.constructions._power import Power
from copulalib.core._copula import Copula
from copulalib.core._parameter import fraction
from copulalib.families import Comonotone, Countermonotone, Independence, JoeClayton
from copulalib.families._extreme_value import ExtremeValue


@dataclass(frozen=True)
class Frechet(Copula):
    """C = positive M + negative W + (1 - positive - negative) uv, for the Frechet bounds M and W.

    Spearman's rho is positive - negative. There is no density unless both weights are 0.

    Source: Lennartsson and Shu, Section 3.3.

    Examples
    --------
    >>> round(Frechet(0.5, 0.2).spearman_rho(), 6)
    0.3
    """

    positive: float = 0.25
    negative: float = 0.25

    _domain = (fraction("positive", "bounds"), fraction("negative", "bounds"))

    def __post_init__(self) -> None:
        super().__post_init__()
        if remainder(self._values()) < 0:
            raise ValueError(
                f"Frechet needs positive + negative <= 1, not {self.positive + self.negative:g}."
            )

    def _reduced(self) -> Copula:
        weights = [self.positive, self.negative, remainder(self._values())]
        return Mixture([Comonotone(), Countermonotone(), Independence()], weights)._reduced()


@dataclass(frozen=True)
class SJC(Copula):
    """The symmetrised Joe-Clayton copula, given by its two tail coefficients in [0, 1).

    It averages ``JoeClayton(upper, lower)`` with the survival copula of
    ``JoeClayton(lower, upper)``, so that equal coefficients give equal tails.

    Source: Kolev, Ferreira and Aguilera, who print the second term without swapping the
    coefficients.

    Examples
    --------
    >>> tails = SJC(upper=0.6, lower=0.2).tail_dependence()
    >>> round(tails.upper, 6), round(tails.lower, 6)
    (0.6, 0.2)
    """

    upper: float = 0.3
    lower: float = 0.3

    _domain = JoeClayton._domain

    def _reduced(self) -> Copula:
        mirrored = JoeClayton(self.lower, self.upper).survival()
        return Mixture([JoeClayton(self.upper, self.lower), mirrored])._reduced()


@dataclass(frozen=True)
class MarshallOlkin(ExtremeValue):
    """C(u, v) = min(u v^theta2, u^theta1 v): ``Power(Comonotone(), theta1, theta2)``.

    It is the copula of two lifetimes that a common shock can end at once, so it has no density.

    Source: Kolev, Ferreira and Aguilera.

    Examples
    --------
    >>> round(MarshallOlkin(0.5, 0.25).tail_dependence().upper, 6)
    0.5
    """

    theta1: float = 0.5
    theta2: float = 0.5

    _domain = Power._domain

    def _reduced(self) -> Copula:
        return Power(Comonotone(), self.theta1, self.theta2)._reduced()
