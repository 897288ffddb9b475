import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import copulalib as cl

MEASURES = [cl.pearson_r, cl.kendall_tau, cl.spearman_rho, cl.blest_nu, cl.gini_correlation]
TIED = np.array([[1, 5], [1, 3], [1, 3], [2, 4], [3, 5], [3, 9]])
SIGNS = {"lower": (1, 1), "upper": (-1, -1), "low_high": (1, -1), "high_low": (-1, 1)}


@pytest.fixture(params=[12, 0], ids=["untied", "tied"])
def data(request):
    return stats.norm.ppf(cl.Clayton(0.4).sample(150, rng=1)).round(request.param)


def tie_breaks(pairs):
    """Every pair of rankings that agrees with the order of both columns."""

    def rankings(column):
        orders = np.array(list(itertools.permutations(range(1, len(column) + 1))))
        return [r for r in orders if (np.diff(column[np.argsort(r)]) >= 0).all()]

    return list(itertools.product(*map(rankings, pairs.T)))


def test_measures_follow_their_definitions(data):
    x, y = data.T
    dx, dy = np.sign(x[:, None] - x), np.sign(y[:, None] - y)
    assert_allclose(cl.kendall_tau(data), (dx * dy).sum() / np.sqrt((dx**2).sum() * (dy**2).sum()))
    assert_allclose(cl.pearson_r(data), stats.pearsonr(x, y).statistic)
    assert_allclose(cl.spearman_rho(data), stats.spearmanr(x, y).statistic)
    gaps = y[:, None] - y
    assert_allclose(cl.gini_correlation(data), (gaps * dx).sum() / np.abs(gaps).sum())


def test_blest_is_its_formula_averaged_over_tie_breaks():
    n = len(TIED)
    sums = [np.sum(s * (1 - r / (n + 1)) ** 2) for r, s in tie_breaks(TIED)]
    assert_allclose(cl.blest_nu(TIED), (2 * n + 1) / (n - 1) - 12 / (n**2 - n) * np.mean(sums))


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("sign", [1, -1])
def test_perfect_dependence(measure, sign):
    assert_allclose(measure(np.outer(np.arange(9), [1, sign])), sign)


def test_large_samples_find_the_model():
    copula = cl.Reflected(cl.Clayton(2), "u")
    sample, w = copula.sample(200_000, rng=2), np.array([0.05, 0.2, 0.5])
    for name in ("kendall_tau", "spearman_rho", "blest_nu"):
        assert_allclose(getattr(cl, name)(sample), getattr(copula, name)(), atol=0.006)
    assert_allclose(
        cl.empirical_kendall_function(sample, w), copula.kendall_function(w), atol=0.005
    )
    assert_allclose(cl.empirical_tail_dependence(sample, 2000), copula.tail_dependence(), atol=0.04)


def test_local_correlation_of_a_normal_pair():
    r, x, y = 0.6, np.array([-1, 0, 1]), np.array([[-1], [0.5]])
    sample = stats.norm.ppf(cl.Gaussian(r).sample(200_000, rng=3))
    exact = (r + r**2 * x * y) / np.sqrt((1 + (r * x) ** 2) * (1 + (r * y) ** 2))
    assert_allclose(
        cl.local_correlation(sample * [1, 50] + 7, x + 7, 50 * y + 7), exact, atol=0.015
    )


def test_local_correlation_follows_its_definition(data):
    x, y = data.T
    dx = x - np.average(x, weights=stats.norm.pdf(y, -1, 0.7))
    dy = y - np.average(y, weights=stats.norm.pdf(x, 0.5, 0.3))
    expected = dx @ dy / np.sqrt((dx @ dx) * (dy @ dy))
    assert_allclose(cl.local_correlation(data, 0.5, -1, (0.3, 0.7)), expected)
    assert np.isfinite(cl.local_correlation(data, 1e4, -1e4))


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_kendall_test_agrees_with_scipy(data, alternative):
    expected = stats.kendalltau(*data.T, method="asymptotic", alternative=alternative)
    assert_allclose(cl.independence_test(data, alternative=alternative).pvalue, expected.pvalue)


@pytest.mark.parametrize("measure", ["kendall", "spearman", "pearson"])
def test_statistic_is_standardised_over_all_shuffles(measure):
    shuffles = (np.column_stack([TIED[:, 0], y]) for y in itertools.permutations(TIED[:, 1]))
    z = [cl.independence_test(pairs, measure).statistic for pairs in shuffles]
    assert_allclose([np.mean(z), np.var(z)], [0, 1], atol=1e-12)


def test_kendall_function_by_counting(data):
    heights, w = (data[:, None] >= data).all(axis=2).mean(axis=1), np.arange(151) / 150
    assert_allclose(cl.empirical_kendall_function(data, w), (heights <= w[:, None]).mean(axis=1))


@pytest.mark.parametrize("corner", SIGNS)
def test_tail_copula_is_the_count_averaged_over_tie_breaks(corner):
    sides, rankings = np.arange(0, 4, 0.25), tie_breaks(TIED * SIGNS[corner])
    limits = 2 * sides[:, None]
    counts = [(r <= limits).astype(int) @ (s <= limits).T for r, s in rankings]
    estimate = cl.empirical_tail_copula(TIED, sides[:, None], sides, 2, corner)
    assert_allclose(estimate, np.mean(counts, axis=0) / 2, atol=1e-15)


def test_default_tail_size_and_rounding(data):
    assert cl.empirical_tail_dependence(data) == cl.empirical_tail_dependence(data, 12)
    assert cl.empirical_tail_copula(np.outer(np.arange(200), [1, 1]), 0.29, 1, 100) == 0.29


def test_nan_points_give_nan():
    assert np.isnan(cl.local_correlation(TIED, np.nan, 4))
    assert np.isnan(cl.empirical_tail_copula(TIED, np.nan, 1))
    assert np.isnan(cl.empirical_kendall_function(TIED, np.nan))


@pytest.mark.parametrize("measure", [*MEASURES, cl.independence_test, cl.empirical_tail_dependence])
def test_bad_data(measure):
    with pytest.raises(ValueError, match="constant"):
        measure([[1, 2], [1, 3], [1, 4]])
    with pytest.raises(ValueError, match="Missing"):
        measure([[1, 2], [np.nan, 3], [2, 4]])


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (cl.independence_test, ["blest"], "measure"),
        (cl.independence_test, ["kendall", "both"], "alternative"),
        (cl.local_correlation, [1, 4, 0], "bandwidth"),
        (cl.local_correlation, [np.inf, 4], "finite"),
        (cl.empirical_tail_dependence, [0.05], "whole number"),
        (cl.empirical_tail_dependence, [7], "from 1 to 6"),
        (cl.empirical_tail_copula, [-1, 1], "at least 0"),
        (cl.empirical_tail_copula, [1, 1, 2, "left"], "corner"),
    ],
)
def test_bad_arguments(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(TIED, *arguments)
