"""The pictures of an analysis. They say u and v, since a font may lack the assets' letters."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from copulalib import plots
from copulalib.core import Copula
from copulalib.empirical import empirical_tail_dependence, pseudo_obs
from copulalib.finance import GarchResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw(returns: pd.DataFrame, garch: GarchResult, copula: Copula) -> Figure:
    import matplotlib.pyplot as plt

    dated = isinstance(returns.index, pd.DatetimeIndex)
    times = returns.index if dated else np.arange(1, len(returns) + 1)
    with plt.rc_context({"font.size": 9, "axes.titlesize": 10, "date.converter": "concise"}):
        figure, axes = plt.subplot_mosaic("uuuvvv;aabbcc", figsize=(7.2, 4.8), layout="constrained")
        for name, key in zip(returns.columns, "uv"):
            band = 200 * garch.volatility[name]
            axes[key].fill_between(times, -band, band, color=plots.COLORS[1], alpha=0.4, lw=0)
            axes[key].plot(times, 100 * returns[name], color=plots.COLORS[0], linewidth=0.4)
            axes[key].set(title=f"Returns of asset ${key}$", ylabel="%")
        plots.scatter(pseudo_obs(garch.residuals.to_numpy()), axes["a"], title="Ranked residuals")
        plots.density(copula, axes["b"], "normal", title="Best model", labels=False, colorbar=False)
        _crashes(axes["c"], garch.residuals, copula)
    return figure


def _crashes(ax: Axes, residuals: pd.DataFrame, copula: Copula) -> None:
    sizes = np.unique(np.ceil(np.linspace(0.01, 0.3, 30) * len(residuals)).astype(int))
    q = sizes / len(residuals)
    seen = [empirical_tail_dependence(residuals, k).lower for k in sizes]
    ax.plot(q, seen, "k.", markersize=4, label="Observed")
    ax.plot(q, copula.cdf(q, q) / q, color=plots.COLORS[0], label="Best model")
    ax.plot(q, q, ":", color=plots.COLORS[6], label="Independence")
    ax.set(title="Joint crashes", xlabel="$q$", ylabel="$C(q, q)/q$", ylim=(0, 1), box_aspect=1)
    ax.legend(fontsize=7, frameon=False)
