"""The results that the five sources print, and what it means to agree with one."""

import re
from decimal import Decimal
from fractions import Fraction

import pandas as pd

from copulalib.finance.datasets import _FOLDER


def printed_values() -> pd.DataFrame:
    """Read every printed result, as text (``printed``) and as a number (``value``)."""
    rows = pd.read_csv(_FOLDER / "printed_values.csv", index_col="id", dtype=str)
    return rows.assign(value=[float(Fraction(_number(text))) for text in rows["printed"]])


def _number(printed: str) -> str:
    """Pick the number out of "0.35", "<0.05" or "2-2^(1/theta) = 0.586"."""
    return printed.rpartition("=")[2].strip(" <>").lower()


def format_like(printed: str) -> str:
    """Give the format that writes a number to the precision of a printed one."""
    if match := re.fullmatch(r"-?\d+\.(\d+)(e.+)?", _number(printed)):
        if match[2]:
            return f".{len(match[1])}e"
        return f".{max(len(match[1]), 3 if printed[0] in '<>' else 0)}f"
    return ".4g"


def agrees(printed: str, recomputed: float | str, tolerance: float | None) -> bool:
    """Tell whether a value keeps a printed bound, or rounds to a printed number."""
    if isinstance(recomputed, str):
        return recomputed == printed
    number = _number(printed)
    value = float(Fraction(number))
    if printed[0] in "<>":
        return recomputed < value if printed[0] == "<" else recomputed > value
    if tolerance is None:
        if re.fullmatch(r"[-\d/]+", number):  # whole numbers and fractions are exact
            tolerance = 1e-9
        else:
            tolerance = 0.5 * 10.0 ** int(Decimal(number).as_tuple().exponent)
    return abs(recomputed - value) <= tolerance * (1 + 1e-9)
