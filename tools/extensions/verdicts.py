"""Set each printed result beside the verdict that a chapter's run stored."""

from pathlib import Path

import pandas as pd

from copulalib.authoring._chapter import VERDICTS
from copulalib.authoring._printed import printed_values
from tools import contents, notebooks
from tools.extensions.generated import Generated, markdown

SOURCES = {
    "kolev": "The tutorial",
    "chalmers": "The thesis",
    "reflections": "Reflections",
    "perturbations": "Perturbations",
    "cot": "The Cot copula",
}


def ledger(root: Path) -> pd.DataFrame:
    """Every printed result; its verdict is missing if no chapter gives one."""
    stored = {
        key: dict(record, recomputed=value, chapter=page.title)
        for page in contents.chapters(root)
        for record in notebooks.records(page.notebook)
        for key, value in record.recomputed.items()
    }
    return printed_values().join(pd.DataFrame.from_dict(stored, orient="index"))


class Summary(Generated):
    """How many results of each source have each verdict."""

    def text(self, root: Path) -> str:
        rows = ledger(root)
        counts = pd.crosstab(rows["source"], rows["verdict"], margins=True, margins_name="all")
        counts = counts.reindex([*SOURCES, "all"]).reindex(columns=[*VERDICTS, "all"], fill_value=0)
        counts.insert(0, "source", [*SOURCES.values(), "All five"])
        return markdown(counts.rename(columns=str.capitalize))


class Verdicts(Generated):
    """One source's results, grouped by the cell and the reason behind their verdict."""

    required_arguments = 1

    def text(self, root: Path) -> str:
        rows, parts = ledger(root), []
        groups = rows[rows["source"] == self.arguments[0]].groupby(
            ["verdict", "reason", "chapter", "anchor"], sort=False
        )
        for (verdict, reason, chapter, anchor), group in groups:
            shown = group[["location", "quantity", "printed", "recomputed"]]
            shown = shown.assign(location=group["location"].mask(lambda x: x == x.shift()))
            shown = shown.set_axis(["Where", "What", "Printed", "Ours"], axis=1)
            parts += [
                f"**{str(verdict).capitalize()}.** {reason} See {{ref}}`{chapter} <{anchor}>`.",
                f"```{{table}}\n:widths: 28 44 15 13\n:class: verdicts\n\n{markdown(shown)}\n```",
            ]
        return "\n\n".join(parts)
