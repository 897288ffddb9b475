"""Inputs on which copula software is known to go wrong, and the errors that bad input earns."""

import numpy as np
import pytest
from scipy import stats

import copulalib as cl
from tests.registry import FAMILIES


@pytest.mark.parametrize(
    ("function", "point", "expected"),
    [
        (cl.Frank(100).cdf, (0.4, 0.4), 0.393068528194),
        (cl.Clayton(2000).cdf, (0.4, 0.4), 0.399861394584),
        (cl.Gumbel(250).pdf, (0.002, 0.002), 5059.89796144),
        (cl.Clayton(1e-12).cdf, (0.3, 0.6), 0.18),
        (cl.Frank(-3).pdf, (0, 0), 0.157187089474),
        (cl.Clayton(-0.5).cdf, (0.1, 0.2), 0),
        (cl.Reflected(cl.Clayton(2), "u").cdf, (0.3, 0.6), 0.08826131223),
        (cl.Reflected(cl.Clayton(2), "v").cdf, (0.3, 0.6), 0.0527743069709),
    ],
)
def test_known_values(function, point, expected):
    assert function(*point) == pytest.approx(expected, rel=1e-11, abs=0)


def test_negative_clayton_has_its_tau():
    assert cl.Clayton(-0.5).kendall_tau() == pytest.approx(-1 / 3)


def test_sampler_at_strong_dependence():
    u, v = cl.Frank(60).sample(10_000, rng=0).T
    assert min(u.min(), v.min()) > 0 and max(u.max(), v.max()) < 1
    assert min(stats.kstest(margin, "uniform").pvalue for margin in (u, v)) > 1e-3
    assert stats.kendalltau(u, v).statistic == pytest.approx(cl.Frank(60).kendall_tau(), abs=0.003)


def test_sampling_leaves_global_state_alone():
    before = repr(np.random.get_state()), np.geterr()  # noqa: NPY002
    cl.StudentT().sample(10)
    assert (repr(np.random.get_state()), np.geterr()) == before  # noqa: NPY002


@pytest.mark.parametrize("family", FAMILIES)
def test_parameters_outside_their_range_are_named(family):
    for parameter in family()._parameters():
        low, high = parameter.valid
        for value in np.nextafter(low, -np.inf), np.nextafter(high, np.inf), np.nan:
            with pytest.raises(ValueError, match=f"{family.__name__} needs {parameter.name} in"):
                family(**{parameter.name: value})
        for value in "0.5", None, [0.5, 0.6], 1j, np.array("1"), np.complex128(1):
            with pytest.raises(TypeError, match=f"one real number as {parameter.name}"):
                family(**{parameter.name: value})


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: cl.StudentT(0.5, 0), ValueError, r"df in \(0, inf\)"),
        (lambda: cl.Frechet(0.7, 0.4), ValueError, r"positive \+ negative <= 1"),
        (lambda: cl.Reflected(cl.Joe(), 90), ValueError, "angles are not accepted"),
        (lambda: cl.Reflected(cl.Joe), TypeError, r"write Joe\(\)"),
        (lambda: cl.Perturbed("Joe"), TypeError, "must be a copula"),
        (lambda: cl.Perturbed(cl.Joe(), -0.1), ValueError, r"alpha in \[0, 1\]"),
        (lambda: cl.Power(cl.Joe(), 0.5, 1.1), ValueError, r"theta2 in \[0, 1\]"),
        (lambda: cl.Mixture([]), ValueError, "list of copulas"),
        (lambda: cl.Mixture(cl.Joe(), cl.Frank()), ValueError, "list of copulas"),
        (lambda: cl.Mixture([cl.Joe(), cl.Frank()], [1]), ValueError, "as many weights"),
        (lambda: cl.Mixture([cl.Joe(), cl.Frank()], 0.3), ValueError, "as many weights"),
        (lambda: cl.Mixture([cl.Joe(), cl.Frank()], [0.5, 0.6]), ValueError, "sum to 1.1"),
        (lambda: cl.Mixture([cl.Joe(), cl.Frank()], [1.5, -0.5]), ValueError, "at least 0"),
        (lambda: cl.Mixture([cl.Joe(), cl.Frank()], [1, np.nan]), ValueError, "sum to nan"),
        (lambda: cl.Joe().sample(-1), ValueError, "at least 0"),
        (lambda: cl.Joe().sample(2.5), TypeError, "whole number"),
        (lambda: cl.Joe().tail_copula(1, 1, "left"), ValueError, "corner must be one of"),
        (lambda: cl.Joe().tail_copula(-1, 1), ValueError, "at least 0"),
        (lambda: cl.Joe().kendall_function(1.5), ValueError, "w must lie in"),
        (lambda: cl.Joe().inverse_generator(-1), ValueError, "at least 0"),
    ],
)
def test_errors_name_their_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()
