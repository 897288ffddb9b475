"""The families of copulas: the bounds, and the elliptical, Archimedean and extreme-value ones."""

from copulalib.families._amh import AMH
from copulalib.families._bb1 import BB1, Nelsen12
from copulalib.families._bb6 import BB6
from copulalib.families._bb7 import BB7, JoeClayton
from copulalib.families._bounds import Comonotone, Countermonotone, Independence
from copulalib.families._clayton import Clayton
from copulalib.families._cot import Cot
from copulalib.families._frank import Frank
from copulalib.families._galambos import BB5, Galambos
from copulalib.families._gaussian import Gaussian
from copulalib.families._gumbel import Gumbel
from copulalib.families._joe import Joe
from copulalib.families._student import StudentT

__all__ = [
    "AMH",
    "BB1",
    "BB5",
    "BB6",
    "BB7",
    "Clayton",
    "Comonotone",
    "Cot",
    "Countermonotone",
    "Frank",
    "Galambos",
    "Gaussian",
    "Gumbel",
    "Independence",
    "Joe",
    "JoeClayton",
    "Nelsen12",
    "StudentT",
]
