"""Pictures of copulas and data, in one house style.

Matplotlib is loaded on first use, and its settings change only in `use_style`.
"""

from ._density import density, surface
from ._levels import level_curves, tail_copula
from ._quantiles import kplot, qq
from ._scatter import scatter, scatter_hist
from ._style import COLORS, panels, use_style
from ._three_panel import three_panel

__all__ = [
    "COLORS",
    "density",
    "kplot",
    "level_curves",
    "panels",
    "qq",
    "scatter",
    "scatter_hist",
    "surface",
    "tail_copula",
    "three_panel",
    "use_style",
]
