"""The ties between a chapter's prose, its results and its source."""

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from copulalib.authoring._output import as_text, store
from copulalib.authoring._printed import agrees, format_like, printed_values

VERDICTS = ("reproduced", "corrected", "compared on other data", "not reproducible")
OTHER_DATA = (
    "These are not the book's own data. Tables, figures and the numbers in the text follow "
    "your data,\nbut the conclusions in the text were written for ours."
)


class Chapter:
    """Keep a chapter's text true to its computations.

    Parameters
    ----------
    name : str
        A short name, unique in the book, which prefixes the chapter's glued values.

    Examples
    --------
    >>> chapter = Chapter("demo")
    >>> chapter.glue("tau", 1 / 3, ".2f")
    >>> chapter.claim(1 / 3 > 0.5, "tau exceeds one half")
    Traceback (most recent call last):
    AssertionError: The text claims what the results do not show: tau exceeds one half
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self._own_data = True

    def uses(self, *choices: Any, fingerprint: str = "") -> None:
        """Recognise the data that the text was written for.

        On any other data, other dates and columns of ours included, a claim that fails prints a
        notice and the run goes on.

        Parameters
        ----------
        *choices
            Everything chosen in the chapter's top cell: tables, arrays, dates, numbers.
        fingerprint : str
            The fingerprint of the book's own choices. Leave it out once to be told it.
        """
        found = hashlib.sha256("\n".join(map(_contents, choices)).encode()).hexdigest()[:8]
        if not fingerprint:
            raise ValueError(f'If the text is about these data, pass fingerprint="{found}".')
        self._own_data = found == fingerprint
        if not self._own_data:
            print(f"{OTHER_DATA} (Fingerprint: {found}.)")

    def glue(self, name: str, value: Any, fmt: str = "") -> None:
        """Offer a value to the prose, where it is ``{glue:text}`<chapter>-<name>```."""
        if isinstance(value, float | np.floating) and not fmt:
            raise ValueError(f'Say how to round {name!r}: give a format such as ".2f".')
        store(
            f"{self.name}-{name}",
            "application/papermill.record/",
            "text/plain",
            repr(as_text(value, fmt)),  # the page reads it as a literal: "2,825" would be a tuple
        )

    def claim(self, condition: Any, text: str) -> None:
        """Check a statement of the prose. An array must be true throughout, and not empty."""
        truth = np.asarray(condition)
        if truth.size and truth.dtype != bool:
            raise TypeError(f"A claim needs a comparison, not values of type {truth.dtype}: {text}")
        if truth.size and truth.all():
            return
        if self._own_data:
            raise AssertionError(f"The text claims what the results do not show: {text}")
        print(f"Not so on your data: {text}")

    def printed(self, source: str, location: str = "", quantity: str = "") -> pd.DataFrame:
        """Look up results that a source prints.

        Parameters
        ----------
        source : str
            ``"kolev"``, ``"chalmers"``, ``"reflections"``, ``"perturbations"`` or ``"cot"``.
        location, quantity : str, optional
            Keep the rows at exactly this location, and those whose quantity contains this text.

        Returns
        -------
        pandas.DataFrame
            Indexed by id, with ``source``, ``location``, ``quantity``, the text ``printed`` and
            its number ``value``.

        Examples
        --------
        >>> Chapter("demo").printed("reflections", "model (B)", "AD")["value"].item()
        1.606
        """
        rows = printed_values()
        for column, wanted in (("source", source), ("location", location), ("quantity", quantity)):
            if not wanted:
                continue
            texts = rows[column]
            found = (
                texts.str.contains(wanted, regex=False) if column == "quantity" else texts == wanted
            )
            if not found.any():
                raise ValueError(f"No {column} {wanted!r}. Choose from {list(texts.unique())}.")
            rows = rows[found]
        return rows

    def record(
        self,
        ids: str | Iterable[str] | pd.DataFrame,
        recomputed: Any,
        verdict: str,
        reason: str,
        anchor: str,
        *,
        tolerance: float | None = None,
        fmt: str | None = None,
    ) -> None:
        """Store in the notebook a verdict on printed results.

        Parameters
        ----------
        ids : str, iterable of str or pandas.DataFrame
            One id, several, or rows returned by `printed`.
        recomputed : number, str, None, or one of these per id
            Our values in the order of the ids; None or NaN where there is none.
        verdict : str
            "reproduced" (which is checked), "corrected", "compared on other data" or
            "not reproducible".
        reason : str
            One sentence for the reader.
        anchor : str
            The MyST label that stands right before the cell that shows the result.
        tolerance : float, optional
            The distance that counts as reproduced, if not the printed number's rounding.
        fmt : str, optional
            The format of our values, if not that of the printed ones.
        """
        if verdict not in VERDICTS:
            raise ValueError(f"The verdict must be one of {VERDICTS}, not {verdict!r}.")
        if isinstance(ids, pd.DataFrame):
            ids = ids.index
        ids = [ids] if isinstance(ids, str) else list(ids)
        values = np.asarray(recomputed, dtype=object)
        values = np.full(len(ids), values) if values.ndim == 0 else values.ravel()
        if not ids or len(values) != len(ids):
            raise ValueError(f"Give one value per id, not {len(values)} for {len(ids)}.")
        printed = printed_values()["printed"]
        if unknown := [key for key in ids if key not in printed]:
            raise ValueError(f"No printed result has the id {unknown[0]!r}; see Chapter.printed.")
        if not self._own_data:
            return  # the verdicts are about the book's own run

        results = {}
        for key, value in zip(ids, values):
            if pd.isna(value):
                if verdict == "reproduced":
                    raise ValueError(f"{key} cannot be reproduced without a recomputed value.")
                results[key] = ""
                continue
            if verdict == "reproduced":
                self.claim(
                    agrees(printed[key], value, tolerance),
                    f"{key}, printed as {printed[key]}, is reproduced by {value}",
                )
            is_text = isinstance(value, str)
            results[key] = value if is_text else as_text(value, fmt or format_like(printed[key]))
        entry = {"verdict": verdict, "reason": reason, "anchor": anchor, "tolerance": tolerance}
        store(
            f"{self.name}-record-{ids[0]}",
            "application/",
            "vnd.copulalib.record+json",
            entry | {"recomputed": results},
        )


def _contents(choice: Any) -> str:
    """Write out a choice in full, to fewer digits than differ between processors."""
    if isinstance(choice, pd.DataFrame | pd.Series | np.ndarray):
        return pd.DataFrame(choice).to_csv(float_format="%.6g", lineterminator="\n")
    if isinstance(choice, dict):
        return _contents(list(choice.items()))
    if isinstance(choice, list | tuple):
        return f"[{', '.join(map(_contents, choice))}]"
    return str(choice)
