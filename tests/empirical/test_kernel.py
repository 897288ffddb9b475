import numpy as np
import pytest
from scipy import stats

import copulalib as cl


@pytest.mark.parametrize("law", [stats.norm, stats.cauchy, stats.expon, stats.poisson(0.3)])
@pytest.mark.parametrize("bandwidth", [0.01, 0.5])
def test_the_grid_gives_the_exact_sum(law, bandwidth):
    x = law.rvs(size=500, random_state=1)
    exact = stats.norm.cdf((x[:, None] - x) / bandwidth).mean(axis=1)
    assert cl.kernel_obs(x, bandwidth) == pytest.approx(exact, abs=1e-4)


def test_the_default_bandwidth_follows_the_units():
    x = np.random.default_rng(1).standard_t(3, size=(300, 2))
    assert cl.kernel_obs(x) == pytest.approx(cl.kernel_obs(x * [100, 0.01] + 5), abs=1e-9)
