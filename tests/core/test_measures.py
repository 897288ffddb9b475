"""Measures of dependence, against their definitions and against closed forms."""

from functools import partial

import numpy as np
import pytest
from mpmath import mp, mpf
from numpy.testing import assert_allclose
from scipy import integrate, stats

import copulalib as cl
from tests.exact import Jet, lift
from tests.registry import COPULAS, textbook_cdf

every_copula = pytest.mark.parametrize("copula", COPULAS, ids=repr)


@every_copula
def test_rho_and_nu_match_their_integrals(copula):
    # The midpoint rule is crude, but no kink or ridge can put it out by more than 1 / n^2.
    n = 100
    u, v = (np.arange(n)[:, None] + 0.5) / n, (np.arange(n) + 0.5) / n
    excess = copula.cdf(u, v) - u * v
    assert copula.spearman_rho() == pytest.approx(12 * excess.mean(), abs=3 / n**2)
    assert copula.blest_nu() == pytest.approx(24 * ((1 - u) * excess).mean(), abs=3 / n**2)


@every_copula
def test_kendall_function_is_the_law_of_the_cdf(copula):
    n, w = 4000, np.array([1e-9, 0.04, 0.35, 0.8, 1])
    levels = copula.cdf(*copula.sample(n, rng=2).T)
    kendall = copula.kendall_function(w)
    assert kendall[-1] == 1 and np.all(kendall >= w) and np.diff(kendall).min() >= -1e-9
    observed = np.mean(levels[:, None] <= w, axis=0)
    assert np.all(np.abs(observed - kendall) <= 5 * np.sqrt(kendall * (1 - kendall) / n) + 3 / n)


@pytest.mark.parametrize("copula", [cl.Gaussian(0.5), cl.StudentT(0, 4), cl.SJC()], ids=repr)
def test_kendall_function_ends_at_levels_below_rounding_noise(copula):
    w = np.array([1e-300, 1e-14, 1 - 1e-14])
    assert_allclose(copula.kendall_function(w), w, rtol=0, atol=1e-9)


def box_probability(copula, x, y, corner):
    def cdf(u, v):
        return lift(textbook_cdf(copula, Jet(u), Jet(v))).value

    return {
        "lower": lambda: cdf(x, y),
        "upper": lambda: x + y - 1 + cdf(1 - x, 1 - y),
        "low_high": lambda: x - cdf(x, 1 - y),
        "high_low": lambda: y - cdf(1 - x, y),
    }[corner]()


@pytest.mark.parametrize("corner", cl.TailDependence._fields)
@every_copula
def test_tail_copula_is_the_limit_that_defines_it(copula, corner):
    limit = copula.tail_copula(0.7, 1.6, corner)
    with mp.workdps(140):
        far, close = (
            float(box_probability(copula, 0.7 * t, 1.6 * t, corner) / t)
            for t in (mpf(10) ** -4, mpf(10) ** -100)
        )
    if limit > 1e-12 and not isinstance(copula, cl.Mixture):
        assert close == pytest.approx(limit, abs=1e-9)
    else:  # A copula or component with a limit of 0 may approach it very slowly.
        assert limit - 1e-9 < close < max(far, limit + 1e-9)
    assert getattr(copula.tail_dependence(), corner) == copula.tail_copula(1, 1, corner)


def debye(k, x):
    return float(k * mp.quad(lambda t: t**k / mp.expm1(t), [0, x / 100, x / 10, x]) / x**k)


@pytest.mark.parametrize("theta", [-1000, -7, 0.01, 3, 60, 1000])
def test_frank_measures(theta):
    copula, first, second = cl.Frank(theta), debye(1, theta), debye(2, theta)
    assert copula.kendall_tau() == pytest.approx(1 - 4 * (1 - first) / theta, abs=1e-9)
    assert copula.spearman_rho() == pytest.approx(1 - 12 * (first - second) / theta, abs=1e-9)


@pytest.mark.parametrize("theta", [1.001, 2.7, 40, 3000])
def test_joe_tau(theta):
    tau = 1 + 2 / (2 - theta) * float(mp.digamma(2) - mp.digamma(2 / theta + 1))
    assert cl.Joe(theta).kendall_tau() == pytest.approx(tau, abs=1e-9)


@pytest.mark.parametrize("theta", [-1, 0.3, 0.999999])
def test_amh_tau(theta):
    tau = 1 - 2 * (theta + (1 - theta) ** 2 * np.log1p(-theta)) / (3 * theta**2)
    assert cl.AMH(theta).kendall_tau() == pytest.approx(tau, abs=1e-9)


@pytest.mark.parametrize(("a", "b"), [(0.7, 0.3), (1, 0.4), (0.02, 0.9), (0.5, 0.5), (1e-3, 1)])
def test_marshall_olkin_measures(a, b):
    copula = cl.MarshallOlkin(1 - a, 1 - b)
    tau, w = a * b / (a + b - a * b), np.array([1e-3, 0.2, 0.9])
    assert copula.kendall_tau() == pytest.approx(tau, abs=1e-9)
    assert copula.spearman_rho() == pytest.approx(3 * a * b / (2 * a + 2 * b - a * b), abs=1e-9)
    assert_allclose(copula.kendall_function(w), w - (1 - tau) * w * np.log(w), atol=1e-8)


@pytest.mark.parametrize(("m", "w"), [(0.5, 0.2), (0.1, 0.9), (0, 0.3), (0.8, 0)])
def test_frechet_measures(m, w):
    copula = cl.Frechet(m, w)
    assert copula.kendall_tau() == pytest.approx((m - w) * (m + w + 2) / 3, abs=1e-9)
    assert copula.spearman_rho() == pytest.approx(m - w, abs=1e-12)


def test_mass_on_the_zero_set():
    assert cl.Countermonotone().kendall_function(0) == 1
    assert cl.Frechet(0, 0.3).kendall_function(0) == 0
    copula = cl.Power(cl.Countermonotone(), 0.3, 0.6)
    on_zero_set = np.mean(copula.cdf(*copula.sample(40_000, rng=0).T) < 1e-13)
    assert copula.kendall_function(0) == pytest.approx(on_zero_set, abs=0.01)
    # Half of the pairs fall on the other diagonal, where C > 0 because of the first half.
    assert cl.Frechet(0.5, 0.5).kendall_function(0) == 0


@pytest.mark.parametrize(
    "copula",
    [c for c in COPULAS if type(c)._tau is not cl.Copula._tau and c._reduced() == c],
    ids=repr,
)
def test_own_formulas_for_tau_match_the_general_integral(copula):
    with np.errstate(all="ignore"):
        assert copula.kendall_tau() == pytest.approx(cl.Copula._tau(copula), abs=1e-7)


@pytest.mark.parametrize(
    "copula", [cl.Clayton(-0.6), cl.Clayton(8), cl.Gumbel(3), cl.Frank(-12), cl.BB5()], ids=repr
)
def test_general_kendall_function_matches_closed_forms(copula):
    w = np.array([1e-6, 0.01, 0.3, 0.7, 0.999])
    disguised = cl.Mixture([copula, copula])
    assert_allclose(disguised.kendall_function(w), copula.kendall_function(w), atol=1e-8)


def test_spearman_rho_of_the_t_copula():
    # Given the three mixing variables of three independent pairs, rho is an arcsine.
    df, rho = 4, 0.6
    a, b, c = 1 / stats.chi2.ppf(stats.qmc.Sobol(3, rng=0).random(2**14).T, df)
    expected = 6 / np.pi * np.mean(np.arcsin(rho * a / np.sqrt((a + b) * (a + c))))
    assert cl.StudentT(rho, df).spearman_rho() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("copula", [cl.Gumbel(2.5), cl.Galambos(30), cl.BB5(2, 0.4)], ids=repr)
def test_spearman_rho_from_the_pickands_function(copula):
    quad = partial(integrate.quad, a=0, b=1, points=[0.5], epsabs=1e-12, epsrel=1e-12)
    area = quad(lambda t: (1 + copula.pickands(t)) ** -2)[0]
    assert copula.spearman_rho() == pytest.approx(12 * area - 3, abs=1e-9)
