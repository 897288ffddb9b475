import numpy as np
import pytest

import copulalib as cl


@pytest.mark.parametrize("method", ["conditional", "rejection"])
@pytest.mark.parametrize(
    "copula",
    [cl.Gumbel(1.5), cl.StudentT(-0.5, 2), cl.Clayton(-0.4), cl.Power(cl.Clayton(6), 0.1, 0.6)],
    ids=repr,
)
def test_each_method_gives_the_law_of_the_copula(copula, method):
    edges = np.array([0, 0.005, 0.2, 0.5, 0.8, 0.995, 1])
    counts = np.histogram2d(*copula.sample(20_000, 1, method=method).T, bins=[edges, edges])[0]
    expected = 20_000 * np.diff(np.diff(copula.cdf(edges[:, None], edges), axis=0), axis=1)
    assert np.all(np.abs(counts - expected) < 4 * np.sqrt(expected + 1))


def test_rejection_refuses_what_it_cannot_bound():
    with pytest.raises(ValueError, match="no density"):
        cl.Comonotone().sample(5, method="rejection")
    with pytest.raises(ValueError, match="too peaked"):
        cl.Clayton(-0.9).sample(5000, 1, method="rejection")
