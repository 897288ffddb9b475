"""The goodness-of-fit test."""

from dataclasses import dataclass, field

from copulalib.core._evaluation import Seed
from copulalib.core._logs import Array, ieee
from copulalib.inference._bootstrap import p_value, replicates
from copulalib.inference._distances import Distance, Points
from copulalib.inference._estimator import MinimumDistance
from copulalib.inference._result import FitResult
from copulalib.inference._sample import Sample


@dataclass(frozen=True, eq=False)
class GofResult:
    """What `gof` returns.

    Attributes
    ----------
    name : str
        Which distance was used.
    statistic : float
        Its value between the data and the fitted copula.
    pvalue : float
        (1 + the number of replicates at least as far from their own fit) / (1 + n_boot).
    replicates : ndarray
        The distance of every replicate.
    notes : tuple of str
        Reasons not to trust `pvalue` here, in words; usually empty.

    Examples
    --------
    >>> import copulalib as cl
    >>> result = cl.fit(cl.Frank(), cl.Frank(5).sample(200, rng=1))
    >>> cl.gof(result, n_boot=50, rng=2).replicates.shape
    (50,)
    """

    name: str
    statistic: float
    pvalue: float
    replicates: Array = field(repr=False)
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return (
            f"<GofResult: {self.name} = {self.statistic:.3g}, p = {self.pvalue:.3f} "
            f"from {self.replicates.size} replicates>"
        )


def gof(
    result: FitResult,
    statistic: str = "cvm",
    n_boot: int = 1000,
    rng: Seed = None,
    n_jobs: int | None = 1,
    *,
    points: Points | None = None,
    boxes: int | None = None,
) -> GofResult:
    """Test whether the data could have come from the fitted model, by a parametric bootstrap.

    Each replicate is drawn from the fitted copula, given the ties of the data, and fitted again
    exactly as the data were. The test assumes that the rows are independent, so filter returns
    first.

    Parameters
    ----------
    result
        The result of `fit`.
    statistic, points, boxes
        The distance and where it is taken; see `distance`. If the fit minimised this distance,
        the points default to those of the fit, and otherwise to the sample.
    n_boot, rng
        The number of replicates, and a seed or ``Generator``.
    n_jobs
        The number of joblib workers, or -1 for all cores. It does not change the result.

    Examples
    --------
    >>> import copulalib as cl
    >>> data = cl.Clayton(3).sample(300, rng=1)
    >>> cl.gof(cl.fit(cl.Gumbel(), data), n_boot=99, rng=2).pvalue
    0.01
    """
    check_result(result, "result")
    estimator = result._estimator
    measure = Distance.of(statistic, "sample" if points is None else points, boxes)
    if (
        points is None
        and isinstance(estimator, MinimumDistance)
        and estimator.distance.name == statistic
    ):
        measure = estimator.distance

    def refitted_distance(replicate: Sample) -> float:
        return measure.to(replicate)(estimator.refit(replicate))

    with ieee():
        observed = measure.to(result._sample)(result.copula)
    simulated = replicates(refitted_distance, result.copula, result._sample, n_boot, rng, n_jobs)
    notes = bootstrap_notes(result)
    if statistic == "ksad":
        notes += ('"ksad" can miss even a badly wrong family: confirm a pass with "cvm".',)
    return GofResult(statistic, observed, p_value(observed, simulated), simulated, notes)


def bootstrap_notes(result: FitResult) -> tuple[str, ...]:
    """Why replicates drawn from this fit may be unlike the data, even if the model is right."""
    if result.n_params > 1 and result._has_many_ties():
        return (
            "Many ties can distort a fit of several parameters, and the replicates are drawn from "
            "that fit, so the bootstrap p-value may be too small.",
        )
    return ()


def check_result(candidate: object, name: str) -> None:
    if not isinstance(candidate, FitResult):
        raise TypeError(f"{name} must be what fit(model, data) returns, not {candidate!r}.")
