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
    assert cl.distance(fitted, data, "kuiper") == pytest.approx(best.fun, abs=2e-5)


def test_joint_fitting_improves_on_two_stages():
    data = cl.StudentT(0.5, 4).sample(300, rng=1)
    staged = cl.fit(MODEL, data, "two-stage").copula
    joint = cl.fit(staged, data, "kuiper").copula
    assert cl.distance(joint, data, "kuiper") < cl.distance(staged, data, "kuiper")


def test_two_stages_need_a_mixture():
    with pytest.raises(ValueError, match="needs a Mixture"):
        cl.fit(cl.Gumbel(), cl.Gumbel().sample(50, rng=1), "two-stage")
