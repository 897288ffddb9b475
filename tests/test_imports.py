"""The library's packages import only from those before them."""

import re
from pathlib import Path

import copulalib as cl

ORDER = [
    "core",
    "families",
    "constructions",
    "empirical",
    "inference",
    "finance",
    "plots",
    "authoring",
    "analysis",
    "cli",
]


def test_imports_run_one_way():
    library, backwards = Path(cl.__file__).parent, []
    assert sorted(ORDER) == sorted(path.parent.name for path in library.glob("*/__init__.py"))
    for place, package in enumerate(ORDER):
        later = "|".join([*ORDER[place + 1 :], "$^"])
        pattern = rf"^ *(?:from|import) (?:copulalib(?:\.| import )|\.\.+)({later})\b"
        for path in (library / package).rglob("*.py"):
            found = re.findall(pattern, path.read_text(encoding="utf-8"), flags=re.M)
            backwards += [(path.name, name) for name in found]
    # Copula.survival is a fixed public shortcut for a construction, imported only when called.
    assert backwards == [("_copula.py", "constructions")]
