"""Simulate how often 95% intervals hold the truth, and how often 5% tests reject.

Levels and powers use the warp-speed method: each sample gets one bootstrap replicate, and the
replicates of all the samples together give the critical value. One case checks that shortcut
against real p-values.
"""

import argparse
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import NDArray
from scipy import stats
from tqdm import tqdm

import copulalib as cl
from benchmarks._results import save

Row = dict[str, Any]
NOMINAL = 0.05


@dataclass(frozen=True)
class Case:
    """Samples from `truth`, and what to measure on each.

    Without a `model`, the family of `truth` is fitted, so its intervals and the level of each
    `gof` statistic are measured. With one, the fit is wrong and the tests show their power.
    `lr_test` sets the fit against `larger`. With `values`, each column is rounded to so many
    equally likely values. An `n_boot` above 1 asks for real p-values.
    """

    label: str
    truth: cl.Copula
    n: int = 500
    samples: int = 1000
    values: int = 0
    method: str = "mpl"
    margins: Literal["ranks", "kernel"] = "ranks"
    gof: tuple[str, ...] = ()
    larger: cl.Copula | None = None
    fixed: tuple[str, ...] = ()
    model: cl.Copula | None = None
    n_boot: int = 1
    intervals: bool = True


CVM = ("cvm",)
EVERY = ("cvm", "ks", "kuiper", "ad", "ksad", "chi2", "kendall")
GAUSSIAN, CLAYTON, GUMBEL, FRANK = cl.Gaussian(0.5), cl.Clayton(2), cl.Gumbel(2), cl.Frank(5)
MIXTURE, PERTURBED = cl.Mixture([CLAYTON, GUMBEL]), cl.Perturbed(GUMBEL, 0.5)
FGM = cl.Perturbed(cl.Independence(), 0.5)


def cases() -> Iterator[Case]:
    for values in 0, 20:
        for label, truth, statistics in [
            ("Gaussian(0.5)", GAUSSIAN, CVM),
            ("Clayton(2)", CLAYTON, CVM),
            ("Gumbel(2)", GUMBEL, EVERY),
            ("Frank(5)", FRANK, CVM),
            ("Survival Gumbel(2)", GUMBEL.survival(), CVM),
            ("Left-reflected Clayton(2)", cl.Reflected(CLAYTON, "u"), CVM),
        ]:
            yield Case(label, truth, values=values, gof=statistics)
        yield Case("Half Clayton(2), half Gumbel(2)", MIXTURE, values=values, gof=CVM)
        yield Case("Gumbel(2) perturbed by 0.5", PERTURBED, values=values, gof=CVM)
        yield Case("Gumbel(2)", GUMBEL, values=values, method="itau")
    yield Case("Student t(0.5, 4)", cl.StudentT(0.5, 4), gof=CVM)
    yield Case("BB1(0.5, 1.5)", cl.BB1(0.5, 1.5))
    yield Case("Gumbel(2)", GUMBEL, margins="kernel", gof=CVM)
    yield Case("Frank(5)", FRANK, n=100, gof=CVM, intervals=False)
    yield Case("Frank(5)", FRANK, n=100, gof=CVM, intervals=False, n_boot=39)

    # Where trouble is to be expected.
    yield Case("Gumbel(2)", GUMBEL, values=5, gof=CVM)
    yield Case("Gaussian(0.5)", GAUSSIAN, n=50, gof=CVM)
    yield Case("Gumbel(1.05)", cl.Gumbel(1.05), gof=CVM)
    yield Case("Clayton(20)", cl.Clayton(20), gof=CVM)
    yield Case("Clayton(-0.4)", cl.Clayton(-0.4), gof=CVM)

    for values in 0, 20:
        common: Row = {"values": values, "intervals": False}
        yield Case("Gumbel(2), theta held", GUMBEL, larger=GUMBEL, fixed=("theta",), **common)
        yield Case("Independence", cl.Independence(), larger=FRANK, **common)
        yield Case("Independence", cl.Independence(), larger=GUMBEL.survival(), **common)
        yield Case("Gumbel(2)", GUMBEL, larger=MIXTURE, **common)
    yield Case("Gumbel(2)", GUMBEL, larger=PERTURBED, intervals=False)

    wrong: Row = {"n": 250, "samples": 300, "intervals": False}
    for values in 0, 20:
        yield Case("Clayton(2)", CLAYTON, values=values, model=GUMBEL, gof=EVERY, **wrong)
        yield Case(
            "Gaussian(0.7)", cl.Gaussian(0.7), values=values, model=GUMBEL, gof=EVERY, **wrong
        )
    mixed = "Half Clayton(2), half Gumbel(2)"
    yield Case(mixed, MIXTURE, model=GUMBEL, gof=CVM, larger=MIXTURE, **wrong)
    perturbed = "Independence perturbed by 0.5"
    yield Case(perturbed, FGM, model=cl.Independence(), gof=CVM, larger=FGM, **wrong)


def draw(case: Case, rng: np.random.Generator) -> NDArray[np.float64]:
    uniforms = case.truth.sample(case.n, rng)
    return np.ceil(uniforms * case.values) if case.values else stats.norm.ppf(uniforms)


def intervals(case: Case, result: cl.FitResult) -> Iterator[Row]:
    estimates, errors, noted = result.params, result.std_errors, bool(result.notes)
    for parameter, truth in zip(case.truth._parameters(), case.truth._values(), strict=True):
        gap, error = estimates[parameter.name] - truth, errors[parameter.name]
        yield {"parameter": parameter.name, "gap": gap, "error": error, "noted": noted}


def tests(case: Case, result: cl.FitResult, data: Any, rng: np.random.Generator) -> Iterator[Row]:
    def row(name: str, test: cl.GofResult | cl.LRTestResult) -> Row:
        if case.n_boot > 1:
            return {"test": name, "p-value from": f"{case.n_boot} replicates", "p": test.pvalue}
        pair = {"statistic": test.statistic, "replicate": test.replicates[0]}
        return {"test": name, "p-value from": "warp-speed bootstrap"} | pair

    for statistic in case.gof:
        fit_test = cl.gof(result, statistic, case.n_boot, rng)
        yield row(f"gof, {statistic}", fit_test) | {"noted": bool(fit_test.notes)}
    if case.larger is not None:
        name = f"lr_test within {case.larger._label()}"
        test = cl.lr_test(cl.fit(case.larger, data), result, case.n_boot, rng)
        # With one restricted parameter at most, the notes concern only the chi-square p-value.
        yield row(name, test) | {"noted": False}
        chi2 = {"p": test.pvalue_chi2, "noted": bool(test.notes)}
        yield {"test": name, "p-value from": "chi-square"} | chi2


def simulate(case: Case) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row for each interval, and one for each test, of every sample."""
    # A case has a seed of its own, whatever the other cases and the workers.
    rng = np.random.default_rng(zlib.crc32(repr(case).encode()))
    model = case.truth if case.model is None else case.model
    interval_rows: list[Row] = []
    test_rows: list[Row] = []
    for _ in range(case.samples):
        data = draw(case, rng)
        result = cl.fit(model, data, case.method, case.fixed, margins=case.margins)
        if case.intervals:
            interval_rows += intervals(case, result)
        test_rows += tests(case, result, data, rng)
    return pd.DataFrame(interval_rows), pd.DataFrame(test_rows)


def describe(case: Case) -> Row:
    return {
        "truth": case.label,
        "ties": f"{case.values} values" if case.values else "none",
        "margins": case.margins,
        "n": case.n,
        "samples": case.samples,
    }


def coverage(case: Case, rows: pd.DataFrame) -> Iterator[Row]:
    """Coverage is among the samples that have an interval; the other shares are among all."""
    for parameter, group in rows.groupby("parameter", sort=False):
        missed = group["gap"].abs() > 1.96 * group["error"]
        yield describe(case) | {
            "method": case.method,
            "parameter": parameter,
            "coverage": 1 - missed[group["error"].notna()].mean(),
            "no interval": group["error"].isna().mean(),
            "with a note": group["noted"].mean(),
            "missed with no note": (missed & ~group["noted"]).mean(),
        }


def rejections(case: Case, rows: pd.DataFrame) -> Iterator[Row]:
    for (test, source), group in rows.groupby(["test", "p-value from"], sort=False):
        warp = source == "warp-speed bootstrap"
        if warp:
            rate = (group["statistic"] > group["replicate"].quantile(1 - NOMINAL)).mean()
        else:
            rate = (group["p"] <= NOMINAL).mean()
        yield describe(case) | {
            **({} if case.model is None else {"fitted": case.model._label()}),
            "test": test,
            "p-value from": source,
            "rejected": rate,
            "with a note": group["noted"].mean(),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=-1, help="joblib workers; all cores by default")
    study = list(cases())
    results = Parallel(parser.parse_args().jobs, return_as="generator")(
        delayed(simulate)(case) for case in study
    )
    tables: dict[str, list[Row]] = {"coverage": [], "level": [], "power": []}
    for case, (interval_rows, test_rows) in zip(tqdm(study, disable=None), results, strict=True):
        if not interval_rows.empty:
            tables["coverage"] += coverage(case, interval_rows)
        if not test_rows.empty:
            tables["level" if case.model is None else "power"] += rejections(case, test_rows)
    for name, rows in tables.items():
        save(name, pd.DataFrame(rows))


if __name__ == "__main__":
    main()
