import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from matplotlib.figure import Figure

from copulalib.authoring import slider, table


def markdown(output):
    return output._repr_mimebundle_()["text/markdown"]


def test_table_formats_each_column():
    frame = pd.DataFrame(
        {r"$\lambda_L$": [-1e-9, np.nan], "share": [0.25, 1], "n": [3, 4], "ok": [True, False]},
        index=pd.MultiIndex.from_product([["2008"], ["a", "b"]], names=["year", "model"]),
    )
    assert markdown(table(frame, {"share": ".0%"})).splitlines() == [
        r"| year | model | $\lambda_L$ | share | n | ok |",
        "| :-- | :-- | --: | --: | --: | --: |",
        "| 2008 | a | 0.000 | 25% | 3 | yes |",
        "|  | b |  | 100% | 4 | no |",
    ]


def test_table_keeps_text_as_text():
    frame = pd.DataFrame({"<b>A|B</b> *x*": ["[a](b)\n_c_"]})
    page = MarkdownIt().enable("table").render(markdown(table(frame, index=False)))
    assert ">&lt;b&gt;A|B&lt;/b&gt; *x*</th>" in page
    assert ">[a](b) _c_</td>" in page


def test_table_refuses_digits_for_a_missing_column():
    with pytest.raises(ValueError, match="AIC"):
        table(pd.DataFrame({"aic": [1.0]}), {"AIC": 1})


def draw(value):
    return Figure(figsize=(1, 1), facecolor=str(value))


def test_slider_shows_one_frame_and_prints_the_same():
    formats = slider(draw, [0.0, 0.5, 1.0], "a < b", start=2)._repr_mimebundle_()
    control, *frames = formats["text/html"].split("<img ")
    assert "a &lt; b" in control
    assert ["display:none" in frame for frame in frames] == [True, True, False]
    assert [formats["image/png"] in frame for frame in frames] == [False, False, True]


def test_slider_refuses_bad_input():
    with pytest.raises(ValueError, match="0 values"):
        slider(draw, [], "x")
    with pytest.raises(TypeError, match="return its matplotlib Figure"):
        slider(lambda value: None, [1], "x")
