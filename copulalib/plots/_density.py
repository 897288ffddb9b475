"""A copula's density, as contours and as a surface."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy.special import ndtr

from ._style import INK, entitle, new_axes, square, tick_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..core import Copula

# Fixed levels give every picture the same scale, whatever spike a corner holds.
_LEVELS = {
    "uniform": (0.1, 0.25, 0.5, 0.8, 1.25, 2, 4, 10),
    "normal": (0.002, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3),
}
_DIVERGING = ("#3F8FC5", "#A9CFE8", "#FAF8F4", "#F2B27F", "#C4500A")
_SEQUENTIAL = ("#FFFFFF", "#BBDBF0", "#56A4D6", "#0A5A92")


def density(
    copula: Copula,
    ax: Axes | None = None,
    margins: Literal["uniform", "normal"] = "uniform",
    *,
    title: str | None = None,
    levels: Sequence[float] | None = None,
    labels: bool = True,
    colorbar: bool | None = None,
) -> Axes:
    r"""Draw the contours of a copula's density.

    With uniform margins this is :math:`c(u, v)`: orange where pairs are likelier
    than under independence, blue where they are rarer. With normal margins it is
    :math:`c(\Phi(x), \Phi(y))\,\varphi(x)\,\varphi(y)`, which shows the tails better.

    Parameters
    ----------
    copula : Copula
        Any copula that has a density.
    ax : Axes, optional
        Where to draw; by default a new figure.
    margins : {"uniform", "normal"}
        The scale of both axes.
    title : str, optional
        Plain text. For mathematics, call ``set_title`` on the result.
    levels : sequence of float, optional
        Increasing positive heights. The default is the same for every copula, so
        panels can be compared. Pass levels closer to 1 for weak dependence.
    labels : bool
        Whether to write each contour's height on it.
    colorbar : bool, optional
        Whether to add a colour scale; by default, only to a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import copulalib as cl
    >>> density(cl.Gumbel(2), margins="normal").get_xlabel()
    '$\\Phi^{-1}(u)$'
    """
    if margins not in _LEVELS:
        raise ValueError(f"margins must be 'uniform' or 'normal', not {margins!r}.")
    heights = np.asarray(_LEVELS[margins] if levels is None else levels, dtype=float)
    if heights.ndim != 1 or heights.size < 2 or not (np.diff(heights, prepend=0) > 0).all():
        raise ValueError(f"levels must be two or more increasing positive numbers, not {levels}.")

    # Even steps in normal scores crowd the grid into the corners, where c moves fastest.
    scores = np.linspace(-3.5, 3.5, 321)
    u = ndtr(scores)
    values = copula.pdf(u[None, :], u[:, None])
    if margins == "normal":
        bell = np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)
        values = values * np.outer(bell, bell)
    grid = u if margins == "uniform" else scores
    values = np.minimum(values, 10 * heights[-1])  # an infinite spike would leave a hole

    if colorbar is None:
        colorbar = ax is None
    if ax is None:
        ax = new_axes((5.0 if colorbar else 3.8, 3.8))
    colors = _band_colors(heights, margins)
    bands = ax.contourf(grid, grid, values, heights, colors=colors, extend="both")
    if margins == "uniform":
        square(ax, 0, 1, [0, 0.5, 1])
        ax.set(xlabel="$u$", ylabel="$v$")
    else:
        square(ax, -3.5, 3.5, [-2, 0, 2])
        ax.set(xlabel=r"$\Phi^{-1}(u)$", ylabel=r"$\Phi^{-1}(v)$")
    # The margin keeps rounding noise in a flat density from being traced.
    crossed = heights[(heights > values.min() + 1e-9) & (heights < values.max() - 1e-9)]
    if crossed.size:
        lines = ax.contour(grid, grid, values, crossed, colors=INK, linewidths=0.4, alpha=0.6)
        if labels:
            _label(ax, lines)
    if colorbar:
        scale = ax.inset_axes((1.05, 0, 0.045, 1))
        ax.figure.colorbar(bands, cax=scale, ticks=heights, format="%g", label="Density")
    entitle(ax, title)
    return ax


def surface(
    copula: Copula, ax: Axes | None = None, *, title: str | None = None, zmax: float | None = None
) -> Axes:
    """Draw a copula's density as a surface over the unit square.

    Many densities are unbounded at a corner. The surface stops 0.02 short of each
    edge, so a spike's height is the density there.

    Parameters
    ----------
    copula : Copula
        Any copula that has a density.
    ax : Axes3D, optional
        Where to draw, as from ``panels(n, projection="3d")``; by default a new figure.
    title : str, optional
        Plain text. For mathematics, call ``set_title`` on the result.
    zmax : float, optional
        The top of the vertical axis, at which spikes are cut off. Give panels the
        same value to compare them.

    Returns
    -------
    Axes3D

    Examples
    --------
    >>> import copulalib as cl
    >>> surface(cl.Frank(4), title="Frank").get_title()
    'Frank'
    """
    if ax is not None and ax.name != "3d":
        raise ValueError("surface needs 3-D axes. Make them with panels(n, projection='3d').")
    if zmax is not None and not 0 < zmax < np.inf:
        raise ValueError(f"zmax must be a positive number, not {zmax}.")
    grid = 0.5 - 0.48 * np.sin(np.linspace(1.1, -1.1, 41)) / np.sin(1.1)  # finer at the edges
    u, v = np.meshgrid(grid, grid)
    values = copula.pdf(u, v)
    top = max(values.max(), 2) if zmax is None else zmax
    axes: Any = new_axes((4.6, 3.9), "3d") if ax is None else ax

    from matplotlib.colors import LogNorm

    axes.plot_surface(
        u,
        v,
        np.clip(values, 1e-9, top),  # the colour scale is logarithmic
        cmap=_colormap(_DIVERGING),
        norm=LogNorm(0.2, 5),
        edgecolor=(0.17, 0.17, 0.17, 0.35),
        linewidth=0.2,
    )
    axes.view_init(elev=24, azim=-62)
    axes.set(xlim=(0, 1), ylim=(0, 1), zlim=(0, top))
    axes.set_box_aspect((1, 1, 0.75), zoom=0.84)
    for axis, label in ((axes.xaxis, "$u$"), (axes.yaxis, "$v$"), (axes.zaxis, "Density")):
        axis.set_pane_color((1, 1, 1, 0))
        axis.set_label_text(label)
        axis.labelpad = -7 if axis is axes.zaxis else -4
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks([0, 0.5, 1], ["0", "0.5", "1"])
    axes.locator_params(axis="z", nbins=4)
    axes.tick_params(pad=-3, labelsize=7.5)
    entitle(axes, title)
    return axes


def _colormap(colors: Sequence[str]) -> Any:
    from matplotlib.colors import LinearSegmentedColormap

    return LinearSegmentedColormap.from_list("copulalib", colors)


def _band_colors(heights: np.ndarray, margins: str) -> Any:
    """Colour the bands between, below and above the heights."""
    bands = np.arange(heights.size + 1.0)
    if margins == "normal":
        return _colormap(_SEQUENTIAL)(bands / heights.size)
    # Count bands from the density of independence, which stays neutral.
    steps = bands - (np.sum(heights < 1) + np.sum(heights <= 1)) / 2
    return _colormap(_DIVERGING)(0.5 + steps / (2 * np.abs(steps).max()))


def _label(ax: Axes, lines: Any) -> None:
    """Write each height once, on its contour, clear of the frame and of other labels."""
    low, high = ax.get_xlim()
    taken = [np.array([9.0, 9.0])]
    for height, path in zip(lines.levels, lines.get_paths(), strict=True):
        points = (path.vertices - low) / (high - low)
        from_frame = 0.5 - np.abs(points - 0.5).max(axis=1)
        from_labels = np.linalg.norm(points[:, None] - np.array(taken), axis=2).min(axis=1)
        room = np.minimum(2.4 * from_frame, from_labels)
        # Rounding settles ties between mirror-image points alike on every processor.
        best = np.argmax(room.round(6))
        if room[best] > 0.13:
            taken.append(points[best])
            _write(ax, path.vertices[best], tick_label(height))


def _write(ax: Axes, where: np.ndarray, text: str) -> None:
    from matplotlib.patheffects import withStroke

    halo = [withStroke(linewidth=1.8, foreground="white", alpha=0.85)]
    ax.text(where[0], where[1], text, size=7, ha="center", va="center", path_effects=halo)
