"""Pictures of copulas and data, in one house style.

Matplotlib is loaded on first use, and its settings change only in `use_style`.
"""

from ._density import density, surface
from ._scatter import scatter
from ._style import COLORS, panels, use_style

__all__ = ["COLORS", "density", "panels", "scatter", "surface", "use_style"]
