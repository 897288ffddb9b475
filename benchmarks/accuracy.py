"""Compare the three libraries with the textbook formulas in high precision, on the same points."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import rcopula as rc

import copulalib as cl
from benchmarks._peers import in_rcopula, in_vinecopulib
from benchmarks._results import save
from benchmarks.speed import COPULAS
from tests.core.test_accuracy import exact_values

#: Kendall's tau is about 0.9, and each is within the range that all three libraries accept.
STRONG = [
    cl.Gaussian(0.99),
    cl.StudentT(0.99, 2.5),
    cl.Clayton(18),
    cl.Gumbel(10),
    cl.Frank(34),
    cl.Joe(19),
    cl.BB1(3, 4),
    cl.BB7(5.5, 15),
]
BODY, EDGES = [0.05, 0.3, 0.55, 0.9], [1e-12, 1e-8, 1e-4, 1 - 1e-4, 1 - 1e-8, 1 - 1e-12]
POINTS = np.array(list(product(BODY + EDGES, repeat=2)))
#: The largest error that counts as right, given the true value.
ALLOWED: dict[str, Callable[[np.ndarray], Any]] = {
    "cdf": lambda true: 1e-13 + 1e-8 * true,
    "h-function": lambda true: 1e-9,
    "log-density": lambda true: 1e-8 * np.maximum(1, np.abs(true)),
}


def values(copula: cl.Copula) -> dict[str, list[np.ndarray]]:
    """Each library's cdf, dC/du and log-density at the points."""
    vine, other = in_vinecopulib(copula), in_rcopula(copula)
    with np.errstate(all="ignore"):  # a peer's overflow is a result here, and is counted
        return {
            "copulalib": [f(*POINTS.T) for f in (copula.cdf, copula.hfunc1, copula.logpdf)],
            "pyvinecopulib": [vine.cdf(POINTS), vine.hfunc1(POINTS), np.log(vine.pdf(POINTS))],
            "rcopula": [
                other.cdf(POINTS),
                rc.conditional_cdf(other, POINTS, given=0),
                other.logpdf(POINTS),
            ],
        }


def main() -> None:
    region = np.where(np.isin(POINTS, BODY).all(axis=1), "body", "edges")
    parts = []
    for copula in COPULAS + STRONG:
        cdf, hfunc1, _, logpdf = exact_values(copula, POINTS)
        for library, computed in values(copula).items():
            for name, found, true in zip(ALLOWED, computed, (cdf, hfunc1, logpdf)):
                right = np.abs(found - true) <= ALLOWED[name](true)
                labels = {"region": region, "function": name, "library": library}
                parts.append(pd.DataFrame(labels | {"right": right}))
    groups = pd.concat(parts).groupby(["region", "function", "library"])["right"]
    save("accuracy", groups.agg(right="sum", points="size").reset_index())


if __name__ == "__main__":
    main()
