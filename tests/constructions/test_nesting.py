"""Constructions take any copula, so they must also take one another."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import copulalib as cl
from tests.core.test_accuracy import assert_accurate
from tests.registry import SKEW

fractions = st.integers(0, 20).map(lambda k: k / 20)
families = st.one_of(
    st.builds(cl.Clayton, st.integers(-4, 80).map(lambda k: k / 10)),
    st.builds(cl.Frank, st.integers(-20, 20)),
    st.builds(cl.Gumbel, st.floats(1, 8)),
    st.builds(cl.BB7, st.floats(1, 4), st.floats(0.1, 4)),
    st.builds(cl.Gaussian, st.integers(-9, 9).map(lambda k: k / 10)),
    st.builds(cl.MarshallOlkin, fractions, fractions),
)


def constructions(bases):
    return st.one_of(
        st.builds(cl.Reflected, bases, st.sampled_from(["u", "v", "both"])),
        st.builds(lambda a, b, w: cl.Mixture([a, b], [w, 1 - w]), bases, bases, fractions),
        st.builds(cl.Perturbed, bases, fractions),
        st.builds(cl.Power, bases, fractions, fractions),
    )


nested = constructions(families | constructions(families | constructions(families)))


@settings(max_examples=60, derandomize=True, database=None, deadline=None)
@given(nested, st.integers(0, 1000))
@example(cl.Power(cl.Perturbed(cl.Reflected(SKEW, "u"), 0.5), 0.2, 0.4), 0)
def test_nested_constructions_are_exact_and_sample_their_own_law(copula, seed):
    points = np.random.default_rng(seed).random((3, 2))
    assert_accurate(copula, points.tolist())
    n, (u, v) = 4000, points.T
    draws, cdf = copula.sample(n, seed), copula.cdf(u, v)
    observed = np.all(draws[:, None] <= points, axis=2).mean(axis=0)
    assert np.all(np.abs(observed - cdf) <= 5 * np.sqrt(cdf * (1 - cdf) / n) + 3 / n)
    if copula.has_density:
        assert_allclose(copula.hfunc1(u, copula.hinv1(u, v)), v, atol=1e-9)
        assert_allclose(copula.hfunc2(copula.hinv2(u, v), v), u, atol=1e-9)
    assert eval(repr(copula), dict(vars(cl))) == copula


@pytest.mark.parametrize("alpha", [0.2, 1])
def test_perturbed_independence_has_the_measures_of_fgm(alpha):
    copula = cl.Perturbed(cl.Independence(), alpha)
    measures = copula.kendall_tau(), copula.spearman_rho(), copula.blest_nu()
    assert_allclose(measures, [2 * alpha / 9, alpha / 3, alpha / 3], atol=1e-10)


def test_tails_of_a_mixture_take_its_weights():
    parts = [cl.Clayton(1), cl.Gumbel(2), cl.Reflected(cl.Clayton(0.5), "v")]
    tails = cl.Mixture(parts, [0.5, 0.3, 0.2]).tail_dependence()
    assert_allclose(tails, [0.25, 0.3 * (2 - np.sqrt(2)), 0.05, 0])


def test_a_singular_component_counts_only_if_it_has_weight():
    parts = [cl.Frank(), cl.Comonotone()]
    assert cl.Mixture(parts, [1, 0]).has_density
    assert not cl.Mixture(parts, [1 - 1e-9, 1e-9]).has_density
