import numpy as np
import pytest
from scipy import integrate, stats

import copulalib as cl

SPOT, VOL = np.array([50.0, 48.0]), np.array([0.01, 0.03])


def agrees(draws, truth):
    mean = cl.MonteCarloEstimate.of(draws)
    return abs(mean.value - truth) < 4 * mean.std_error


@pytest.mark.parametrize("rho", [-0.7, 0.0, 0.6])
def test_margrabe_matches_quadrature(rho):
    a, b = VOL * 5
    left = a * np.sqrt(1 - rho**2)

    def call_given_second(z):
        strike = SPOT[1] * np.exp(b * z - b**2 / 2)
        forward = SPOT[0] * np.exp(rho * a * z - (rho * a) ** 2 / 2)
        d = np.log(forward / strike) / left + left / 2
        return (forward * stats.norm.cdf(d) - strike * stats.norm.cdf(d - left)) * stats.norm.pdf(z)

    truth = integrate.quad(call_given_second, -10, 10)[0]
    assert cl.margrabe_price(SPOT, VOL, rho, 25) == pytest.approx(truth)


def test_discounted_garch_prices_are_martingales():
    garch = [[1e-5, 9e-5], [0.1, 0.1], [0.8, 0.8]]
    ends = cl.terminal_prices(cl.Clayton(2), SPOT, VOL, 25, 20_000, garch=garch, rate=1e-3, rng=1)
    assert all(map(agrees, np.exp(-0.025) * ends.T, SPOT))


def test_simulation_matches_margrabe():
    first, second = cl.terminal_prices(cl.Gaussian(0.6), SPOT, VOL, 25, 20_000, rng=1).T
    assert agrees(np.maximum(first - second, 0), cl.margrabe_price(SPOT, VOL, 0.6, 25))


def test_without_drift_prices_gain_half_the_variance():
    ends = cl.terminal_prices(cl.Gaussian(0.6), SPOT, VOL, 25, 20_000, rate=None, rng=1)
    assert all(map(agrees, ends.T, SPOT * np.exp(25 * VOL**2 / 2)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"spot": [50, -1]}, "spot must be two positive"),
        ({"volatility": 0.01}, "volatility must be two positive"),
        ({"days": 2.5}, "whole numbers"),
        ({"rate": np.nan}, "finite daily rate"),
        ({"garch": [[1e-5, 0.1, 0.8]] * 2}, "a column per share"),
    ],
)
def test_simulation_names_a_bad_argument(change, message):
    arguments = {"spot": SPOT, "volatility": VOL, "days": 5, "n": 10} | change
    with pytest.raises(ValueError, match=message):
        cl.terminal_prices(cl.Gaussian(0.5), **arguments)


def test_margrabe_at_maturity_is_the_payoff():
    assert cl.margrabe_price(SPOT, VOL, 0.3, days=0) == 2
    with pytest.raises(ValueError, match="rho"):
        cl.margrabe_price(SPOT, VOL, 1.5, days=5)
