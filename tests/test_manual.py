"""The Library manual has an entry for every public name, with an example that runs as shown."""

import doctest
import pkgutil
import re
from pathlib import Path
from types import ModuleType

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import copulalib as cl
from copulalib import authoring
from tests.registry import FAMILIES
from tools import notebooks
from tools.extensions.manual import entries

MANUAL = Path(__file__).parents[1] / "book" / "reference" / "manual"
PUBLIC = [
    f"{package}.{name}"
    for package in ("copulalib", "copulalib.plots", "copulalib.datasets", "copulalib.authoring")
    for name in pkgutil.resolve_name(package).__all__
    if not isinstance(pkgutil.resolve_name(f"{package}.{name}"), ModuleType)
]


@pytest.fixture(scope="module")
def shown():
    """The path and text of each entry that the pages ask for."""
    pages = "".join(path.read_text(encoding="utf-8") for path in MANUAL.glob("*.md"))
    calls = re.findall(r"^\.\. public-names:: (\S+)\n(?: +:without: (.*))?", pages, flags=re.M)
    text = "\n".join(entries(*call) for call in calls)
    found = re.findall(r"^\.\. py:\w+:: (\w+)(.*\n +:module: (\S+)\n(?:(?: .*)?\n)*)", text, re.M)
    return [(f"{package}.{name}", body) for name, body, package in found]


@pytest.mark.parametrize("path", PUBLIC)
def test_name_has_one_entry_whose_examples_run(path, shown, tmp_path, monkeypatch):
    texts = [text for name, text in shown if name == path]
    assert len(texts) == 1, f"{path} has {len(texts)} entries in the manual"
    own_text = re.split(r"\.\. py:(?:method|property)::", texts[0])[0]
    assert ">>> " in own_text, f"{path} needs an Examples section in its docstring"

    monkeypatch.chdir(tmp_path)
    imports = {"cl": cl, "np": np, "pd": pd, "plt": plt}
    if path.startswith("copulalib.authoring"):
        imports |= {"authoring": authoring, "Figure": Figure}
    examples = doctest.DocTestParser().get_doctest(texts[0], imports, path, None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(examples)
    plt.close("all")
    assert attempted and not failed


def test_entries_show_nothing_private(shown):
    assert not [path for path, text in shown if re.search(r"(copulalib|numpy)[\w.]*\._|0x", text)]


def test_each_method_of_copulas_has_one_entry_and_a_use_in_the_guide(shown):
    copulas = [text for path, text in shown if path.split(".")[-1] in {"Copula", "Gumbel"}]
    guide = notebooks.code_cells(notebooks.read(MANUAL.with_suffix(".ipynb")))
    code = "\n".join(cell.source for cell in guide)
    for name in dir(cl.Gumbel):  # both Archimedean and extreme-value
        if not name.startswith("_") and name != "theta":
            assert len(re.findall(rf"py:(?:method|property):: {name}\b", "".join(copulas))) == 1
            assert re.search(rf"\.{name}\b", code), f"the guide never uses {name}"


def test_table_lists_every_family():
    page = (MANUAL / "families.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| \{py:class\}`~copulalib\.(\w+)`", page, flags=re.M)
    assert sorted(rows) == sorted(family.__name__ for family in FAMILIES)
