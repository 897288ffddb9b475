"""One of our copulas, as each of the two peers writes it."""

from dataclasses import astuple
from typing import Any

import numpy as np
import pyvinecopulib as pv
import rcopula as rc

_NAMES = {"StudentT": "Student"}


def _name(copula: Any) -> str:
    return _NAMES.get(type(copula).__name__, type(copula).__name__)


def in_vinecopulib(copula: Any) -> Any:
    family = getattr(pv.BicopFamily, _name(copula).lower())
    return pv.Bicop(family=family, parameters=np.array(astuple(copula))[:, None])


def in_rcopula(copula: Any) -> Any:
    family, values = getattr(rc, f"{_name(copula)}Copula"), astuple(copula)
    return family(values[0], df=values[1]) if _name(copula) == "Student" else family(*values)
