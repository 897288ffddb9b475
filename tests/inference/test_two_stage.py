import numpy as np
import pytest
from scipy import optimize

import copulalib as cl

MODEL = cl.Mixture([cl.Joe().survival(), cl.Gumbel(), cl.AMH()])


@pytest.mark.parametrize("seed", range(4))
def test_components_are_fitted_alone_and_weights_solve_the_linear_programme(seed):
    data = cl.StudentT(0.5, 4).sample(500, rng=seed)
    fitted = cl.fit(MODEL, data, "two-stage").copula
    for part, model in zip(fitted.components, MODEL.components):
        assert part._values() == pytest.approx(
            cl.fit(model, data, "kuiper").copula._values(), abs=1e-4
        )

    u, v = cl.pseudo_obs(data).T
    cdfs, empirical = (
        np.array([c.cdf(u, v) for c in fitted.components]).T,
        cl.empirical_copula(data, u, v),
    )
    one, zero = np.ones((500, 1)), np.zeros((500, 1))
    gaps = np.block([[-cdfs, -one, zero], [cdfs, zero, -one]])
    best = optimize.linprog(
        [0, 0, 0, 1, 1], gaps, np.r_[-empirical, empirical], [[1, 1, 1, 0, 0]], [1]
    )
    assert cl.distance(fitted, data, "kuiper") == pytest.approx(best.fun, abs=1e-7)


@pytest.mark.parametrize("points", ["sample", 12, [[0.3, 0.4]]])
def test_no_weights_on_a_grid_do_better(points):
    data = cl.StudentT(0.5, 4).sample(300, rng=5).round(1)
    fitted = cl.fit(MODEL, data, "two-stage", points=points).copula
    rivals = [
        cl.Mixture(fitted.components, np.array([i, j, 10 - i - j]) / 10)
        for i in range(11)
        for j in range(11 - i)
    ]
    ours, *theirs = (cl.distance(c, data, "kuiper", points=points) for c in [fitted, *rivals])
    assert ours <= min(theirs) + 1e-7


@pytest.mark.parametrize("fixed", [["weight_1"], ["weight_2", "theta_2"], ["weight_1", "weight_2"]])
def test_fixed_parameters_keep_their_values(fixed):
    model = cl.Mixture([cl.Joe().survival(), cl.Gumbel(1.7), cl.AMH()], [0.2, 0.3, 0.5])
    data = cl.StudentT(0.5, 4).sample(300, rng=6)
    fitted = cl.fit(model, data, "two-stage", fixed).copula
    found = {
        "weight_1": fitted.weights[0] - 0.2,
        "weight_2": fitted.weights[1] - 0.3,
        "theta_2": fitted.components[1].theta - 1.7,
    }
    assert [found[name] for name in fixed] == [0] * len(fixed)
    unmoved = cl.Mixture(fitted.components, model.weights)
    assert cl.distance(fitted, data, "kuiper") <= cl.distance(unmoved, data, "kuiper") + 1e-12


def test_a_useless_part_gets_a_weight_of_exactly_zero():
    model = cl.Mixture([cl.Gumbel(2), cl.Clayton(2), cl.Countermonotone()])
    data = cl.StudentT(0.9, 4).sample(500, rng=7)
    result = cl.fit(model, data, "two-stage", ["theta_1", "theta_2"])
    assert result.copula.weights[2] == 0
    assert result.at_bound


def test_joint_fitting_improves_on_two_stages():
    data = cl.StudentT(0.5, 4).sample(300, rng=1)
    staged = cl.fit(MODEL, data, "two-stage").copula
    joint = cl.fit(staged, data, "kuiper").copula
    assert cl.distance(joint, data, "kuiper") < cl.distance(staged, data, "kuiper")


def test_two_stages_need_a_mixture():
    with pytest.raises(ValueError, match="needs a Mixture"):
        cl.fit(cl.Gumbel(), cl.Gumbel().sample(50, rng=1), "two-stage")
