"""The committed notebooks keep the book's conventions."""

from collections import Counter
from pathlib import Path

import pytest

from tools import checks, contents, notebooks
from tools.extensions.verdicts import ledger

ROOT = Path(__file__).parents[1]
PATHS = notebooks.find(ROOT)


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_notebook_is_as_refresh_stores_it(path):
    notebook = notebooks.read(path)
    assert not list(checks.problems(notebook))
    assert notebook == notebooks.without_images(notebooks.tidy(notebook)), "run make refresh"


def test_no_printed_result_has_two_verdicts():
    records = [record for path in PATHS for record in notebooks.records(notebooks.read(path))]
    counts = Counter(key for record in records for key in record.recomputed)
    assert not [key for key, count in counts.items() if count > 1]


def test_every_printed_result_has_a_verdict():
    rows = ledger(ROOT)
    assert rows.index[rows["verdict"].isna()].tolist() == []
    assert (rows["reason"].str.len() > 10).all()


def test_every_chapter_has_three_exercises_and_the_book_48():
    counts = [
        notebooks.prose(page.notebook).count("{exercise}") for page in contents.chapters(ROOT)
    ]
    assert min(counts) >= 3
    assert sum(counts) >= 48
