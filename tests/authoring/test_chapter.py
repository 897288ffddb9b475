import re

import numpy as np
import pytest

from copulalib.authoring import Chapter, _chapter
from copulalib.authoring._printed import agrees, printed_values
from copulalib.finance import datasets

PRICES = datasets.load("kraft_hp")


@pytest.fixture
def stored(monkeypatch):
    outputs = {}
    monkeypatch.setattr(_chapter, "store", lambda name, _, __, data: outputs.update({name: data}))
    return outputs


def chapter_on(*choices):
    """A chapter written for PRICES and one period, and run on `choices`."""
    chapter = Chapter("test")
    with pytest.raises(ValueError, match="fingerprint") as error:
        chapter.uses(PRICES, {"crisis": ("2008", "2009")})
    chapter.uses(*choices, fingerprint=re.search(r'"(\w+)"', str(error.value))[1])
    return chapter


@pytest.mark.parametrize(
    ("value", "fmt", "text"),
    [
        (-1e-9, ".2f", "0.00"),
        (-1e-9, "+.1%", "+0.0%"),
        (-0.0, ".1e", "0.0e+00"),
        (-0.01, ".2f", "-0.01"),
        (1234, ",", "1,234"),
        ("Gumbel", "", "Gumbel"),
    ],
)
def test_glue(stored, value, fmt, text):
    Chapter("test").glue("x", value, fmt)
    assert stored == {"test-x": repr(text)}


def test_glue_refuses_an_unrounded_float():
    with pytest.raises(ValueError, match="round"):
        Chapter("test").glue("x", 1 / 3)


@pytest.mark.parametrize("condition", [False, np.array([True, False]), []])
def test_false_claim_is_fatal_on_the_books_data(condition):
    chapter = chapter_on(PRICES.copy(), {"crisis": ("2008", "2009")})
    chapter.claim([True, True], "holds")
    with pytest.raises(AssertionError, match="gold wins"):
        chapter.claim(condition, "gold wins")


def test_claim_refuses_a_number():
    with pytest.raises(TypeError, match="comparison"):
        Chapter("test").claim(np.nan, "NaN is truthy")


@pytest.mark.parametrize(
    ("prices", "end"),
    [
        (PRICES + 1, "2009"),
        (PRICES.drop(PRICES.index[1000]), "2009"),
        (PRICES.iloc[:, ::-1], "2009"),
        (PRICES, "2010"),
    ],
    ids=["values", "dates", "columns", "period"],
)
def test_other_data_get_a_notice_and_no_verdict(capsys, stored, prices, end):
    chapter = chapter_on(prices, {"crisis": ("2008", end)})
    chapter.claim(False, "gold wins")
    chapter.record("cot-001", 0.9, "reproduced", "Why.", "label")
    assert "Not so on your data: gold wins" in capsys.readouterr().out
    assert not stored


@pytest.mark.parametrize(
    ("printed", "near", "far"),
    [
        ("0.060", 0.0604, 0.0606),
        ("4.17E-07", 4.174e-7, 4.18e-7),
        ("0", 1e-12, 0.3),
        ("1/12", 1 / 12, 0.083),
        ("<0.05", 0.01, 0.05),
        (">0.1", 0.5, 0.09),
        ("2-2^(1/theta) = 0.5857864", 2 - 2**0.5, 0.5858),
        ("16/18", "16/18", "15/18"),
    ],
)
def test_agreement_is_within_the_printed_rounding(printed, near, far):
    assert agrees(printed, near, None)
    assert not agrees(printed, far, None)


def test_every_printed_result_has_its_own_id_and_a_number():
    rows = printed_values()
    assert len(rows) == 512
    assert rows.index.is_unique
    assert np.isfinite(rows["value"]).all()


def test_record_a_table(stored):
    chapter = Chapter("test")
    rows = chapter.printed("reflections", "model (5G)")
    chapter.record(rows, [0.31234, None, -1e-9], "compared on other data", "Why.", "label")
    (record,) = stored.values()
    assert record["recomputed"] == dict(zip(rows.index, ["0.312", "", "0.000"]))


def test_reproduced_is_checked():
    chapter = Chapter("test")
    chapter.record("cot-001", 0.58, "reproduced", "Why.", "label", tolerance=0.01)
    with pytest.raises(AssertionError, match="cot-001"):
        chapter.record("cot-001", 0.58, "reproduced", "Why.", "label")


@pytest.mark.parametrize(
    ("ids", "values", "verdict", "message"),
    [
        ("cot-001", 1, "fine", "verdict must"),
        ("cot-999", 1, "corrected", "cot-999"),
        (["cot-001", "cot-002"], [1], "corrected", "one value per id"),
        ("cot-001", None, "reproduced", "without a recomputed"),
    ],
)
def test_bad_record(ids, values, verdict, message):
    with pytest.raises(ValueError, match=message):
        Chapter("test").record(ids, values, verdict, "Why.", "label")


def test_unknown_location_lists_the_choices():
    with pytest.raises(ValueError, match="Table 1"):
        Chapter("test").printed("cot", "Table 9")
