"""The base class of all copulas, and the numerics that they share."""

from copulalib.core._copula import Copula, TailDependence

__all__ = ["Copula", "TailDependence"]
