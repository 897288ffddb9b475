import hashlib
from pathlib import Path

import pandas as pd
import pytest

from copulalib.finance import datasets

ROOT = Path(__file__).parents[2]


def test_every_price_file_is_in_the_manifest():
    files = {path.stem for path in (ROOT / "data").glob("*.csv")}
    assert files - {"printed_values"} == set(datasets.names())


@pytest.mark.parametrize("name", datasets.names())
def test_file_matches_its_manifest(name):
    prices, entry = datasets.load(name), datasets.describe(name)
    content = (ROOT / "data" / f"{name}.csv").read_bytes()
    assert hashlib.sha256(content).hexdigest() == entry["sha256"]
    assert isinstance(prices.index, pd.DatetimeIndex)
    assert prices.index.is_monotonic_increasing
    assert prices.index.is_unique
    assert (prices.dtypes == "float64").all()
    assert list(prices) == list(entry["columns"])
    assert len(prices) == entry["rows"]
    assert list(prices.index[[0, -1]]) == [pd.Timestamp(entry[end]) for end in ("first", "last")]


def test_stated_quirks():
    assert str(datasets.load("gold_stocks")["nyse"].last_valid_index().date()) == "2005-11-11"
    assert datasets.load("telecoms")["CTL"].isna().sum() == 6
    assert datasets.load("oil_gas").loc["2020-04-20", "CL01"] == -37.63


@pytest.mark.parametrize("name", ["gold", "printed_values"])
def test_unknown_name_lists_the_choices(name):
    with pytest.raises(ValueError, match="gold_stocks"):
        datasets.load(name)
