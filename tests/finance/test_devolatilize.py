import numpy as np
import pandas as pd
import pytest

import copulalib as cl

TIME = np.arange(1500)
SIGMA = 0.01 * (2 + np.sin(TIME / 60))
RETURNS = pd.Series(
    SIGMA * np.random.default_rng(1).normal(size=1500), pd.bdate_range("2001", periods=1500)
)


def test_the_smoother_is_the_weighted_mean():
    weights = np.exp(-(((TIME[:, None] - TIME) / 12) ** 2) / 2)
    variance = weights @ (RETURNS - RETURNS.mean()) ** 2 / weights.sum(axis=1)
    assert cl.devolatilize(RETURNS, 12).volatility.to_numpy() == pytest.approx(np.sqrt(variance))


@pytest.mark.parametrize("past_only", [False, True])
def test_cross_validation_finds_the_volatility(past_only):
    def error(bandwidth):
        volatility = cl.devolatilize(RETURNS, bandwidth, past_only=past_only).volatility
        return np.mean(np.log(volatility[-1400:] / SIGMA[-1400:]) ** 2)

    assert error(None) < min(error(3), error(200)) / 2


def test_past_only_knows_nothing_of_the_future():
    changed = RETURNS.where(TIME < 700, 5 * RETURNS + 1)
    first, second = (cl.devolatilize(x, past_only=True) for x in (RETURNS, changed))
    known = slice(None, RETURNS.index[700])
    pd.testing.assert_series_equal(first.volatility[known], second.volatility[known])
    pd.testing.assert_series_equal(first.mean[known], second.mean[known])
    pd.testing.assert_series_equal(
        first.mean + first.volatility * first.residuals, RETURNS[20:], check_names=False
    )


def test_units_and_labels_are_the_callers():
    result = cl.devolatilize(pd.DataFrame({"r": RETURNS, "per cent": 100 * RETURNS}))
    assert result.residuals["r"].to_numpy() == pytest.approx(result.residuals["per cent"])
    assert 100 * result.volatility["r"].to_numpy() == pytest.approx(result.volatility["per cent"])
    assert result.volatility.index.equals(RETURNS.index)


@pytest.mark.parametrize(
    ("returns", "bandwidth", "message"),
    [
        (pd.DataFrame({"flat": np.full(300, 0.01)}), None, "'flat' is constant"),
        (RETURNS[:10], None, "needs 40 returns"),
        (RETURNS, 0.05, "counts observations"),
        (RETURNS.where(TIME != 5), None, "missing"),
        (np.r_[np.zeros(100), np.tile([1, -1], 20)], 2, "no movement"),
    ],
)
def test_bad_input_is_explained(returns, bandwidth, message):
    with pytest.raises(ValueError, match=message):
        cl.devolatilize(returns, bandwidth)
