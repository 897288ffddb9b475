"""The backtest of value at risk, against likelihoods, SciPy's G-tests and a known truth."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import copulalib as cl


def first_days(count, days):
    return np.arange(days) < count


@pytest.mark.parametrize("level", [0.9, 0.95, 0.99])
@pytest.mark.parametrize("count", [0, 1, 7, 40, 250])
def test_coverage_is_a_ratio_of_binomial_likelihoods(count, level):
    best, promised = stats.binom.logpmf(count, 250, [count / 250, 1 - level])
    result = cl.backtest_var(first_days(count, 250), level)
    assert (result.nobs, result.exceptions) == (250, count)
    assert result.expected == pytest.approx(250 * (1 - level))
    assert result.coverage_statistic == pytest.approx(2 * (best - promised))
    assert result.coverage_pvalue == pytest.approx(stats.chi2.sf(2 * (best - promised), 1))


def test_independence_by_hand():
    # After a quiet day, 2 exceptions in 6; after an exception, 1 in 3: no memory at all.
    assert cl.backtest_var([0, 0, 1, 1, 0, 0, 0, 1, 0, 0]).independence_pvalue == 1
    # Strict alternation is certain under the Markov chain, and four coin tosses otherwise.
    result = cl.backtest_var([0, 1, 0, 1, 0])
    assert result.independence_statistic == pytest.approx(8 * math.log(2))


@pytest.mark.parametrize("seed", range(5))
def test_independence_is_the_g_test_of_consecutive_days(seed):
    hits = np.random.default_rng(seed).random(400) < 0.1
    steps = pd.crosstab(hits[:-1], hits[1:])
    g_test = stats.chi2_contingency(steps, correction=False, lambda_="log-likelihood")
    result = cl.backtest_var(hits, 0.9)
    assert result.independence_statistic == pytest.approx(g_test.statistic)
    assert result.independence_pvalue == pytest.approx(g_test.pvalue)


@pytest.mark.parametrize("hits", [[0] * 9, [1] * 9, [0] * 8 + [1], [1] + [0] * 8])
def test_an_empty_row_or_column_is_no_evidence_of_dependence(hits):
    assert cl.backtest_var(hits).independence_pvalue == 1


def test_a_cluster_fails_independence_only():
    result = cl.backtest_var(first_days(10, 1000))
    assert result.coverage_pvalue == pytest.approx(1)
    assert result.independence_pvalue < 1e-10


def test_correct_forecasts_are_rejected_at_the_stated_rate():
    histories = np.random.default_rng(1).random((1000, 2000)) < 0.1
    results = pd.DataFrame([cl.backtest_var(hits, 0.9) for hits in histories])
    rejected = (results[["coverage_pvalue", "independence_pvalue"]] < 0.05).mean()
    assert rejected.to_numpy() == pytest.approx(0.05, abs=3 * math.sqrt(0.05 * 0.95 / 1000))


@pytest.mark.parametrize("dtype", [bool, int, float, object, "boolean"])
def test_a_dated_series_of_any_type_gives_the_same(dtype):
    hits = [False, True, True, False, False]
    dated = pd.Series(hits, pd.date_range("2020-01-01", periods=5)).astype(dtype)
    assert cl.backtest_var(dated) == cl.backtest_var(hits)


@pytest.mark.parametrize("level", [0.01, 1, 99, np.nan, "99%", None])
def test_a_bad_level_is_refused(level):
    with pytest.raises(ValueError, match=r"pass 0\.99"):
        cl.backtest_var([True, False], level)


@pytest.mark.parametrize(
    ("hits", "message"),
    [
        (True, "one series"),
        ([True], "at least two days"),
        (np.zeros((5, 2), bool), "one portfolio at a time"),
        ([0.0, -0.02], r"row 1 holds -0\.02.*returns < -var"),
        ([1, np.nan], "row 1 holds nan"),
        (pd.Series([True, None], dtype="boolean"), "row 1 holds <NA>"),
        (["yes", "no"], "row 0 holds 'yes'"),
        (pd.Series([True, False], pd.to_datetime(["2020-01-02", "2020-01-01"])), "oldest first"),
    ],
)
def test_bad_exceptions_are_refused(hits, message):
    with pytest.raises(ValueError, match=message):
        cl.backtest_var(hits)
