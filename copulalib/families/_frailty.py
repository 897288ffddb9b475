"""Random variables behind the exact samplers of Archimedean copulas, on the log scale.

If phi^-1 is the Laplace transform of a positive "frailty" M, and E1 and E2 are independent
exponentials, then (phi^-1(E1 / M), phi^-1(E2 / M)) has the copula that phi generates.
"""

import numpy as np

from copulalib.core._logs import NEGLIGIBLE, Array


def log_gamma(shape: float | Array, n: int, rng: np.random.Generator) -> Array:
    """Gamma variables, which for a small shape would underflow if drawn directly."""
    return np.log(rng.standard_gamma(shape + 1, n)) - rng.standard_exponential(n) / shape


def log_sibuya(alpha: float, n: int, rng: np.random.Generator) -> Array:
    """Sibuya variables: geometric, with a Beta(alpha, 1 - alpha) chance of success."""
    if alpha == 1:
        return np.zeros(n)
    logit = log_gamma(alpha, n, rng) - log_gamma(1 - alpha, n, rng)
    wait = rng.standard_exponential(n)
    log_count = np.log(1 + np.floor(wait / np.log1p(np.exp(logit))))
    huge = logit < NEGLIGIBLE
    log_count[huge] = np.log(wait[huge]) - logit[huge]
    return log_count


def gumbel_exponentials(theta: float, n: int, rng: np.random.Generator) -> Array:
    """Two rows of exponentials, -log U and -log V, for a Gumbel pair (U, V).

    Using them as E1 and E2 raises the generator to the power theta. The total -log C(U, V) is a
    sum of one exponential, or with probability 1 / theta two, and it splits by a uniform share.
    """
    first, second = rng.standard_exponential((2, n))
    coin, share = rng.random((2, n))
    total = first + second * (coin < 1 / theta)
    return total * np.exp(np.log([share, 1 - share]) / theta)
