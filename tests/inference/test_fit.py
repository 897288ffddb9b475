import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import copulalib as cl

MODEL_B = cl.Mixture([cl.Reflected(cl.Gumbel(), "v"), cl.Gumbel().survival()])
TRUTHS = [
    (cl.Gaussian(), cl.Gaussian(-0.6)),
    (cl.StudentT(), cl.StudentT(0.2, 3.5)),
    (cl.Clayton(), cl.Clayton(3)),
    (cl.Clayton(), cl.Clayton(-0.25)),
    (cl.Gumbel(), cl.Gumbel(8)),
    (cl.Frank(), cl.Frank(-60)),
    (cl.Joe(), cl.Joe(1.3)),
    (cl.AMH(), cl.AMH(0.7)),
    (cl.Cot(), cl.Cot(2)),
    (cl.Nelsen12(), cl.Nelsen12(2)),
    (cl.Galambos(), cl.Galambos(1.4)),
    (cl.BB1(), cl.BB1(0.9, 2)),
    (cl.BB5(), cl.BB5(1.5, 1.2)),
    (cl.BB6(), cl.BB6(2, 1.8)),
    (cl.BB7(), cl.BB7(2, 0.6)),
    (cl.JoeClayton(), cl.JoeClayton(0.6, 0.2)),
    (cl.SJC(), cl.SJC(0.2, 0.6)),
    (cl.Reflected(cl.Joe(), "u"), cl.Reflected(cl.Joe(3), "u")),
    (cl.Perturbed(cl.Clayton()), cl.Perturbed(cl.Clayton(1), 0.6)),
    (cl.Reflected(cl.Power(cl.Gumbel()), "v"), cl.Reflected(cl.Power(cl.Gumbel(4), 0.1, 0.5), "v")),
    (MODEL_B, cl.Mixture([cl.Reflected(cl.Gumbel(3), "v"), cl.Gumbel(2).survival()], [0.3, 0.7])),
    (
        cl.Perturbed(cl.Mixture([cl.Clayton(), cl.Gumbel()])),
        cl.Perturbed(cl.Mixture([cl.Clayton(5), cl.Gumbel(1.4)]), 0.5),
    ),
]


@pytest.mark.parametrize(("model", "truth"), TRUTHS, ids=lambda copula: copula._label())
def test_likelihood_recovers_the_truth(model, truth):
    data = truth.sample(3000, rng=11)
    result = cl.fit(model, data)
    assert result.converged
    assert result.loglik >= truth.logpdf(*cl.pseudo_obs(data).T).sum()
    assert result.loglik == pytest.approx(result.copula.logpdf(*cl.pseudo_obs(data).T).sum())
    assert np.all(np.abs(result.params - list(truth._values())) < 4 * result.std_errors)
    assert result.aic == pytest.approx(2 * len(result.params) - 2 * result.loglik)
    assert result.bic == pytest.approx(np.log(3000) * len(result.params) - 2 * result.loglik)


@pytest.mark.parametrize("method", ["cvm", "ks", "kuiper", "ad"])
def test_minimum_distance_is_no_worse_than_a_fine_grid(method):
    data = cl.Clayton(2).survival().sample(400, rng=3)
    fitted = cl.fit(cl.Clayton().survival(), data, method).copula
    grid = [cl.distance(cl.Clayton(t).survival(), data, method) for t in np.linspace(1, 4, 200)]
    assert cl.distance(fitted, data, method) <= min(grid) + 1e-7


def test_gaussian_maximum_likelihood_solves_its_cubic():
    data = cl.Gaussian(0.4).sample(500, rng=1)
    x, y = stats.norm.ppf(data).T
    cross, squares = np.mean(x * y), np.mean(x * x + y * y)
    roots = np.roots([-1, cross, 1 - squares, cross])
    rho = roots[np.isreal(roots)].real[0]
    assert cl.fit(cl.Gaussian(), data, "ml").copula.rho == pytest.approx(rho, abs=1e-6)


@pytest.mark.parametrize(
    ("method", "variance"), [("mpl", (1 - 0.6**2) ** 2), ("ml", (1 - 0.6**2) ** 2 / (1 + 0.6**2))]
)
def test_gaussian_errors_match_their_asymptotic_variance(method, variance):
    result = cl.fit(cl.Gaussian(), cl.Gaussian(0.6).sample(100_000, rng=2), method)
    assert result.std_errors["rho"] == pytest.approx(np.sqrt(variance / 100_000), rel=0.03)


def test_gold_and_stocks_in_the_crisis():
    prices = cl.datasets.load("gold_stocks").loc["2007-07-20":"2009-03-04", ["gold_index", "sp500"]]
    result = cl.fit(MODEL_B, cl.log_returns(prices))
    assert result.loglik == pytest.approx(12.98, abs=0.005)
    assert result.params.tolist() == pytest.approx([0.507, 1.470, 1.289], abs=0.0005)


@pytest.mark.parametrize("seed", range(4))
def test_mixture_reaches_the_maximum_of_a_global_search(seed):
    u, v = cl.pseudo_obs(cl.StudentT(0.1, 4).sample(400, rng=seed)).T

    def loss(x):
        return -np.log(
            x[0] * cl.Gaussian(x[1]).pdf(u, v) + (1 - x[0]) * cl.Clayton(x[2]).pdf(u, v)
        ).sum()

    box = [(0, 1), (-0.97, 0.97), (0, 12)]
    best = optimize.differential_evolution(loss, box, rng=0, tol=1e-3)
    result = cl.fit(cl.Mixture([cl.Gaussian(), cl.Clayton()]), np.column_stack([u, v]))
    assert result.loglik >= -best.fun - 1e-6


def test_the_estimate_does_not_depend_on_the_start():
    data = cl.StudentT(0.5, 3).sample(5000, rng=1)
    first, second = (cl.fit(cl.StudentT(0.5, df), data).copula.df for df in (5, 20))
    assert first == pytest.approx(second, abs=1e-4)
    assert first == pytest.approx(3, abs=0.5)


def test_a_family_that_cannot_reach_the_data_says_so():
    result = cl.fit(cl.Gumbel(), cl.Gaussian(np.sin(-0.4 * np.pi / 2)).sample(500, rng=1))
    assert result.copula == cl.Gumbel(1)
    assert result.at_bound == ("theta",)
    assert result.std_errors.isna().all()
    assert "Reflected" in result.summary()


@pytest.mark.parametrize("theta", [-0.5, -0.8])
def test_clayton_with_an_empty_region_fits(theta):
    result = cl.fit(cl.Clayton(), cl.Clayton(theta).sample(3000, rng=1))
    assert np.isfinite(result.loglik)
    assert result.copula.theta == pytest.approx(theta, abs=0.1)


def test_a_component_without_weight_is_flagged_and_not_printed():
    model = cl.Mixture([cl.Clayton(), cl.Reflected(cl.Cot(), "u")])
    result = cl.fit(model, cl.Clayton(8).sample(300, rng=1))
    assert (result.at_bound, result.unidentified) == (("weight_1",), ("theta_2",))
    assert result.summary().splitlines()[4].strip() == "theta_2"


def test_fixed_parameters_stay_and_are_not_counted():
    model = cl.Mixture([cl.Clayton(2), cl.Gumbel(), cl.Frank(-4)], [0.2, 0.5, 0.3])
    result = cl.fit(model, model.sample(800, rng=1), fixed=["weight_2", "theta_1"])
    assert result.params[["weight_2", "theta_1"]].tolist() == [0.5, 2]
    assert result.n_params == 3
    assert result.std_errors.isna().tolist() == [False, True, True, False, False]


def test_bounds_narrow_the_search():
    result = cl.fit(cl.Frank(), cl.Frank(-3).sample(300, rng=1), bounds={"theta": (0, None)})
    assert (result.copula.theta, result.at_bound) == (0, ("theta",))


def test_singular_copulas_fit_by_distance_only():
    data = cl.Frechet(0.5, 0.2).sample(3000, rng=1)
    with pytest.raises(ValueError, match="no density"):
        cl.fit(cl.Frechet(), data)
    result = cl.fit(cl.Frechet(), data, "cvm")
    assert result.params.tolist() == pytest.approx([0.5, 0.2], abs=0.05)
    assert np.isnan(result.loglik)


def test_results_pickle_and_display():
    result = pickle.loads(pickle.dumps(cl.fit(cl.StudentT(), cl.StudentT().sample(200, rng=1))))
    assert f"{result.copula.rho:.3f}" in result._repr_html_()
    assert "No parameters" in cl.fit(cl.Independence(), np.eye(3)[:, :2]).summary()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": cl.Gumbel}, r"write Gumbel\(\)"),
        ({"data": np.ones((2, 50)).cumsum(axis=1)}, "two columns"),
        ({"data": pd.DataFrame({"a": [1, 2, 3], "b": [1, 1, 1]})}, "'b' is constant"),
        ({"data": [[1, 2], [2, 1]]}, "at least 3 rows"),
        ({"method": "mle"}, "must be one of"),
        ({"method": "ml"}, "strictly between 0 and 1"),
        ({"fixed": ["rho"]}, "parameters are: theta"),
        ({"bounds": {"theta": (0, 2)}}, r"theta in \[1, inf\)"),
        ({"points": 10}, "not a distance"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        cl.fit(**{"model": cl.Gumbel(), "data": [[1, 2], [2, 1], [3, 3]]} | arguments)
