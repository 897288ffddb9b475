"""The committed notebooks keep the book's conventions."""

from collections import Counter
from pathlib import Path

import pytest

from tools import checks, notebooks

PATHS = notebooks.find(Path(__file__).parents[1])


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_notebook_is_as_refresh_stores_it(path):
    notebook = notebooks.read(path)
    assert not list(checks.problems(notebook))
    assert notebook == notebooks.without_images(notebooks.tidy(notebook)), "run make refresh"


def test_no_printed_result_has_two_verdicts():
    records = [record for path in PATHS for record in notebooks.records(notebooks.read(path))]
    counts = Counter(key for record in records for key in record.recomputed)
    assert not [key for key, count in counts.items() if count > 1]
