"""Three views of one density, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from copulalib.core._copula import Copula, check_copula
from copulalib.plots._density import density, surface
from copulalib.plots._style import COLORS, panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def three_panel(
    copula: Copula, axes: Sequence[Axes] | None = None, *, title: str | None = None
) -> Figure:
    """Draw the density on the diagonal, on the unit square, and with normal margins.

    Parameters
    ----------
    copula : Copula
        Any copula that has a density.
    axes : three Axes, optional
        Where to draw, such as one row of ``panels(9)``; by default a new figure. If the second is
        3-D, it gets a surface instead of contours.
    title : str, optional
        Plain text, set over the middle panel.

    Examples
    --------
    >>> import copulalib as cl
    >>> len(three_panel(cl.Gumbel(1.5)).axes)
    3
    """
    check_copula(copula, "copula")
    u = np.linspace(0.01, 0.99, 197)
    heights = copula.pdf(u, u)
    if axes is None:
        axes = panels(3)[1]
    if np.shape(np.asarray(axes)) != (3,):
        raise ValueError("three_panel needs three axes. Make them with panels(3).")
    left, middle, right = axes
    left.plot(u, heights, color=COLORS[0])
    left.axhline(1, color=COLORS[6], linewidth=0.7, linestyle=":")  # independence
    left.set(xlim=(0, 1), xlabel="$u$", ylabel="$c(u, u)$", box_aspect=1)
    left.set_ylim(0, 1.05 * max(heights.max(), 2))
    left.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    (surface if middle.name == "3d" else density)(copula, middle, title=title)
    density(copula, right, "normal")
    return cast("Figure", left.figure)
