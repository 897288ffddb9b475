"""What differs on paper."""

from typing import Any

from docutils import nodes
from sphinx.transforms.post_transforms import SphinxPostTransform


class DropFoldedCode(SphinxPostTransform):
    """Code that the site folds away would fill half of the printed book."""

    default_priority = 100
    formats = ("latex",)

    def run(self, **_: Any) -> None:
        for cell in list(self.document.findall(nodes.container)):
            if "tag_hide-input" in cell["classes"]:
                for part in list(cell.findall(nodes.container)):
                    if "cell_input" in part["classes"]:
                        part.parent.remove(part)
