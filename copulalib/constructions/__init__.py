"""Ways to make a new copula from any others, and the named families that are made so."""

from copulalib.constructions._mixture import Mixture
from copulalib.constructions._named import SJC, Frechet, MarshallOlkin
from copulalib.constructions._perturbed import Perturbed
from copulalib.constructions._power import Power
from copulalib.constructions._reflected import Reflected

__all__ = ["SJC", "Frechet", "MarshallOlkin", "Mixture", "Perturbed", "Power", "Reflected"]
