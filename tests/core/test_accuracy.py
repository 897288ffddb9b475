"""Every copula against its textbook formula in high precision, to 1e-12 from each corner."""

from functools import partial
from itertools import product

import numpy as np
import pytest

import copulalib as cl
from tests.exact import differentiate, settled
from tests.registry import COPULAS, FAMILIES, textbook_cdf

POINTS = [
    *product([1e-12, 1 - 3e-12], [2e-12, 1 - 1e-12]),
    *product([4e-6, 1 - 7e-5], [9e-6, 1 - 2e-8]),
    (1e-12, 0.41),
    (0.63, 1 - 1e-12),
    (1 - 1e-10, 0.07),
    (0.5, 3e-9),
    (0.013, 0.021),
    (0.37, 0.372),
    (0.5, 0.83),
    (0.91, 0.12),
]


def exact_values(copula, points):
    cdf = partial(textbook_cdf, copula)
    # Where there is no density to find, more digits would be sought in vain.
    return np.transpose(
        [
            settled(cdf, u, v)
            if copula.has_density and copula.logpdf(u, v) != -np.inf
            else differentiate(cdf, u, v, 600)
            for u, v in points
        ]
    )


def assert_accurate(copula, points):
    (u, v), (cdf, hfunc1, hfunc2, logpdf) = np.transpose(points), exact_values(copula, points)
    np.testing.assert_allclose(copula.cdf(u, v), cdf, rtol=1e-8, atol=1e-13)
    np.testing.assert_allclose(copula.hfunc1(u, v), hfunc1, rtol=0, atol=1e-9)
    np.testing.assert_allclose(copula.hfunc2(u, v), hfunc2, rtol=0, atol=1e-9)
    if copula.has_density:
        assert copula.logpdf(u, v) == pytest.approx(logpdf, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("copula", COPULAS, ids=repr)
def test_values_match_the_textbook_formula(copula):
    assert_accurate(copula, POINTS)


@pytest.mark.parametrize("df", [0.01, 0.4, 3, 80, 1e9])
@pytest.mark.parametrize("rho", [-0.99999, 0, 0.99999])
def test_long_arrays_of_the_t_copula_are_as_accurate(rho, df):
    # Many points at once take their quantiles from a series.
    copula = cl.StudentT(rho, df)
    u, v = np.random.default_rng(0).random((2, 500))
    points = [(0.5, 0.5), (1e-7, 1.001e-7), (0.3, 0.3001), (0.02, 0.9801), (0.5, 0.9)]
    u[:5], v[:5] = np.transpose(points)
    cdf, hfunc1, _, logpdf = exact_values(copula, points)
    np.testing.assert_allclose(copula.cdf(u, v)[:5], cdf, rtol=1e-8, atol=1e-13)
    np.testing.assert_allclose(copula.hfunc1(u, v)[:5], hfunc1, rtol=0, atol=1e-9)
    assert copula.logpdf(u, v)[:5] == pytest.approx(logpdf, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize(
    "copula", [cl.Gumbel(2).survival(), cl.StudentT(0.5, 4), cl.SJC(0.3, 0.6)], ids=repr
)
def test_small_probabilities_keep_their_leading_digits(copula):
    points = [(1e-12, 1e-12), (1e-15, 0.3), (2e-9, 1e-10)]
    np.testing.assert_allclose(
        copula.cdf(*np.transpose(points)), exact_values(copula, points)[0], rtol=1e-8
    )


def test_every_public_copula_is_in_the_registry():
    classes = [getattr(cl, name) for name in cl.__all__]
    public = {c for c in classes if isinstance(c, type) and issubclass(c, cl.Copula)}
    assert public - set(FAMILIES) == {cl.Copula, cl.Reflected, cl.Mixture, cl.Perturbed, cl.Power}
