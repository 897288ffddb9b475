import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import copulalib as cl


@pytest.fixture(autouse=True)
def house_style():
    plt.switch_backend("agg")
    with plt.rc_context():
        cl.plots.use_style()
        yield
    plt.close("all")


def test_import_loads_no_plotting_or_garch_library():
    code = "import sys, copulalib; print({'matplotlib', 'arch', 'statsmodels'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_contours_lie_at_their_heights_with_u_across():
    copula = cl.Reflected(cl.Clayton(2), "u")
    lines = cl.plots.density(copula, levels=[0.5, 2]).collections[1]
    for height, path in zip([0.5, 2], lines.get_paths(), strict=True):
        np.testing.assert_allclose(copula.pdf(*path.vertices.T), height, rtol=0.01)


def test_independence_with_normal_margins_gives_circles():
    lines = cl.plots.density(cl.Independence(), margins="normal", levels=[0.01, 0.1]).collections[1]
    radius = np.hypot(*lines.get_paths()[0].vertices.T)
    np.testing.assert_allclose(radius, np.sqrt(-2 * np.log(2 * np.pi * 0.01)), rtol=1e-3)


@pytest.mark.parametrize("copula", [cl.Independence(), cl.Gumbel(250), cl.Clayton(-0.7)])
@pytest.mark.parametrize("plot", [cl.plots.density, cl.plots.surface])
def test_flat_and_spiky_densities_draw(copula, plot):
    ax = plot(copula, title="A title")
    ax.figure.canvas.draw()
    assert (ax.get_title(), ax.get_xlim()) == ("A title", (0, 1))


def test_names_stay_text():
    name = r"US$ \oops{ A$"
    data = pd.DataFrame({name: [0.1, 0.5], "b": [0.2, 0.9]})
    ax = cl.plots.scatter(data, title=name)
    ax.figure.canvas.draw()  # parsing the name as mathematics would raise
    assert ax.get_xlabel() == name
    np.testing.assert_array_equal(ax.collections[0].get_offsets(), data)


def test_panels_leave_no_empty_axes():
    figure, axes = cl.plots.panels(5)
    assert figure.axes == axes
    assert len(axes) == 5
    assert cl.plots.density(cl.Frank(3), axes[4]) is axes[4]


def test_bad_input():
    with pytest.raises(ValueError, match="two columns"):
        cl.plots.scatter(np.ones((5, 3)))
    with pytest.raises(ValueError, match="missing"):
        cl.plots.scatter([[0.1, np.nan]])
    with pytest.raises(ValueError, match="margins"):
        cl.plots.density(cl.Frank(3), margins="gamma")
    with pytest.raises(ValueError, match="levels"):
        cl.plots.density(cl.Frank(3), levels=[2, 1])
    with pytest.raises(ValueError, match="3-D"):
        cl.plots.surface(cl.Frank(3), plt.gca())
