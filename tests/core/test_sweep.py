"""What must hold for every copula: the axioms, the edges, the inverses and the sampler."""

import dataclasses
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import copulalib as cl
from tests.registry import COPULAS

pytestmark = pytest.mark.parametrize("copula", COPULAS, ids=repr)

GRID = np.array(
    [0, 5e-324, 1e-300, 1e-12, 1e-4, 0.1, 0.3, 0.5, 0.75, 0.99, 1 - 1e-12, 1 - 2**-53, 1]
)


def functions(copula):
    always = [copula.cdf, copula.hfunc1, copula.hfunc2, copula.hinv1, copula.hinv2]
    return [*always, copula.pdf, copula.logpdf] if copula.has_density else always


def test_axioms_on_the_closed_square(copula):
    cdf = copula.cdf(GRID[:, None], GRID)
    assert not cdf[0].any() and not cdf[:, 0].any()
    assert_array_equal(cdf[-1], GRID)
    assert_array_equal(cdf[:, -1], GRID)
    assert np.diff(np.diff(cdf, axis=0), axis=1).min() >= -1e-13


def test_h_functions_are_distribution_functions(copula):
    for h in copula.hfunc1(GRID[:, None], GRID), copula.hfunc2(GRID, GRID[:, None]):
        assert_array_equal(h[:, [0, -1]], [[0, 1]] * GRID.size)
        assert np.diff(h).min() >= -1e-9


def test_density_is_defined_on_the_closed_square_or_refused(copula):
    if copula.has_density:
        assert np.all(copula.pdf(GRID[:, None], GRID) >= 0)
        assert np.all(copula.logpdf(GRID[1:-1, None], GRID[1:-1]) < np.inf)
    else:
        for density in copula.pdf, copula.logpdf:
            with pytest.raises(ValueError, match="has no density"):
                density(0.3, 0.6)


def test_functions_broadcast_and_pass_nan(copula):
    for function in functions(copula):
        table = function([[0.2], [np.nan], [1]], [0.7, np.nan])
        assert_array_equal(np.isnan(table), [[False, True], [True, True], [False, True]])
        assert isinstance(single := function(0.2, 0.7), float)
        assert single == pytest.approx(table[0, 0], rel=1e-12)
        assert function(np.empty((0, 3)), 0.5).shape == (0, 3)
    assert copula.kendall_function([]).shape == (0,)
    assert np.isnan(copula.kendall_function(np.nan))


def test_points_outside_the_square_are_refused(copula):
    for function in functions(copula):
        for point in (-1e-300, 0.5), (0.5, [0.2, 1 + 1e-15]), (np.inf, 0.5):
            with pytest.raises(ValueError, match=r"must lie in \[0, 1\]"):
                function(*point)


def test_inverses_are_conditional_quantiles(copula):
    # Bracketing p, unlike equality, also holds where an h-function jumps.
    given = np.array([0, 1e-12, 0.03, 0.5, 0.8, 1 - 1e-9, 1])[:, None]
    p = np.array([0, 1e-7, 0.13, 0.52, 0.97, 1 - 1e-7, 1])
    for root, h in [
        (copula.hinv1(given, p), lambda x: copula.hfunc1(given, x)),
        (copula.hinv2(p, given), lambda x: copula.hfunc2(x, given)),
    ]:
        step = 1e-9 * np.minimum(root, 1 - root) + 1e-15
        assert np.all(h(np.maximum(root - step, 0)) <= p + 1e-9)
        assert np.all(h(np.minimum(root + step, 1)) >= p - 1e-9)


def test_sampler_draws_from_the_copula(copula):
    n = 20_000
    u, v = copula.sample(n, rng=1).T
    assert min(u.min(), v.min()) > 1e-10 and max(u.max(), v.max()) < 1 - 1e-10
    # Each bound has a chance below 1e-5 of failing a correct sampler.
    for uniform in u, v:
        assert stats.ks_1samp(uniform, lambda x: x, method="asymp").statistic < 2.6 / np.sqrt(n)
    if copula.has_density:
        p = np.array([0.2, 0.5, 0.8, 0.98])
        below = np.mean(copula.hfunc1(u, v)[:, None] <= p, axis=0)
        assert np.all(np.abs(below - p) < 5 * np.sqrt(p * (1 - p) / n))
    grid = np.array([0.02, 0.2, 0.5, 0.7, 0.97])
    empirical = (u <= grid[:, None]).astype(float) @ (v[:, None] <= grid) / n
    cdf = copula.cdf(grid[:, None], grid)
    assert np.all(np.abs(empirical - cdf) <= 5 * np.sqrt(cdf * (1 - cdf) / n) + 3 / n)
    tau = copula.kendall_tau()
    bound = 4 * np.sqrt(2 * max(1 - tau**2, 0) / n) + 1e-12
    assert_allclose(stats.kendalltau(u, v).statistic, tau, rtol=0, atol=bound)


def test_seeds(copula):
    assert_array_equal(copula.sample(5, rng=3), copula.sample(5, rng=3))
    generator = np.random.default_rng(3)
    assert not np.array_equal(copula.sample(5, generator), copula.sample(5, generator))
    assert copula.sample(0).shape == (0, 2)


def test_copulas_are_immutable_values(copula):
    for twin in eval(repr(copula), dict(vars(cl))), pickle.loads(pickle.dumps(copula)):
        assert twin == copula and hash(twin) == hash(copula)
    assert COPULAS.count(copula) == 1
    for name in [field.name for field in dataclasses.fields(copula)] + ["anything"]:
        with pytest.raises(AttributeError):
            setattr(copula, name, 0.5)


def test_flat_parameters_rebuild_the_copula(copula):
    names = [parameter.name for parameter in copula._parameters()]
    assert len(set(names)) == len(copula._values())
    assert pickle.loads(pickle.dumps(copula._parameters())) == copula._parameters()
    assert copula._with(copula._values())._values() == copula._values()
