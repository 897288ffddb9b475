"""How any set of estimates presents itself."""

import html
import math

import pandas as pd

from copulalib.core._parameter import DEGREES
from copulalib.inference._space import Space


class Summary(str):
    """Text that a notebook shows as it is, without quotes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


class Report:
    """Information criteria, notes and displays, for a result that supplies the numbers."""

    method: str
    nobs: int
    n_params: int
    converged: bool
    _space: Space

    @property
    def params(self) -> pd.Series:
        raise NotImplementedError

    @property
    def std_errors(self) -> pd.Series:
        raise NotImplementedError

    @property
    def loglik(self) -> float:
        raise NotImplementedError

    @property
    def at_bound(self) -> tuple[str, ...]:
        raise NotImplementedError

    @property
    def unidentified(self) -> tuple[str, ...]:
        raise NotImplementedError

    def _label(self) -> str:
        raise NotImplementedError

    @property
    def aic(self) -> float:
        """2k - 2 loglik, for k estimated parameters."""
        return 2 * self.n_params - 2 * self.loglik

    @property
    def bic(self) -> float:
        """k log(n) - 2 loglik, for k estimated parameters."""
        return math.log(self.nobs) * self.n_params - 2 * self.loglik

    @property
    def notes(self) -> tuple[str, ...]:
        """Reasons for care in reading this fit, in words."""
        notes = [] if self.converged else ["The search did not settle: try other starting values."]
        for name in self.at_bound:
            notes.append(f"{name} is at an end of its range, where it has no standard error.")
        if self.unidentified:
            notes.append(f"Without effect on this fit: {', '.join(self.unidentified)}.")
        if self.loglik == -math.inf:
            notes.append("Some observations are impossible under the fitted copula.")
        return (*notes, *self._notes_on_errors())

    def _notes_on_errors(self) -> list[str]:
        """Where the estimate plus or minus 1.96 standard errors is not a 95% interval."""
        space, estimates, errors = self._space, self.params, self.std_errors
        notes, missing, near = [], [], []
        for parameter in (space.parameters[index] for index in space.free):
            name = parameter.name
            value, error = estimates[name], errors[name]
            if math.isnan(error):
                if name not in self.at_bound + self.unidentified:
                    missing.append(name)
            elif parameter.scale is DEGREES and error > value / 10:
                reach = 1.96 * error / value
                low, high = value / (1 + reach), value / (1 - reach) if reach < 1 else math.inf
                notes.append(
                    f"The error of {name} is skewed. A better 95% interval, symmetric in "
                    f"1 / {name}, runs from {low:.1f} to {high:.1f}."
                )
            elif min(abs(value - end) for end in space.range_of(name)) < 5 * error:
                near.append(name)
        if near:
            notes.append(
                "Within five standard errors of an end of the range, so that normal intervals "
                f"may be only rough: {', '.join(near)}."
            )
        if self.at_bound and errors.notna().any():
            notes.append(
                f"The other errors treat {', '.join(self.at_bound)} as known, so may be too small."
            )
        if missing:
            notes.append(
                f"No standard error for {', '.join(missing)}: the fit lies on a flat ridge or at "
                "the edge of a cliff."
            )
        return notes

    def summary(self) -> str:
        """The estimates, their errors, the criteria and the notes, as text."""
        table = self._table().to_string() if self.params.size else "No parameters."
        return Summary("\n".join([self._heading(), table, self._criteria(), *self.notes]))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._heading()}; {self._criteria()}>"

    def _repr_html_(self) -> str:
        lines = "<br>".join(html.escape(line) for line in (self._criteria(), *self.notes))
        table = self._table().to_html() if self.params.size else ""
        return f"<div><p><b>{html.escape(self._heading())}</b></p>{table}<p>{lines}</p></div>"

    def _heading(self) -> str:
        return f'{self._label()} fitted by "{self.method}" to {self.nobs} pairs'

    def _criteria(self) -> str:
        if math.isnan(self.loglik):
            return "no density, so no likelihood"
        return f"log-likelihood {self.loglik:z.2f}, AIC {self.aic:z.2f}, BIC {self.bic:z.2f}"

    def _table(self) -> pd.DataFrame:
        def text(value: float) -> str:
            if math.isnan(value):
                return ""
            return format(value, ".2e" if 0 < abs(value) < 1e-3 else "z.3f")

        estimates = self.params.mask(self.params.index.isin(self.unidentified))
        return pd.concat([estimates, self.std_errors], axis=1).map(text)
