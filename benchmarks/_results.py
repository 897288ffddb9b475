"""Store measurements where the book's Speed and accuracy page reads them."""

import os
import platform
import re
from importlib import metadata
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "book" / "reference" / "measurements"


def save(name: str, frame: pd.DataFrame) -> None:
    frame.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.4g", lineterminator="\n")
    print(frame.to_string(index=False, float_format="{:.4g}".format), end="\n\n", flush=True)


def machine() -> pd.DataFrame:
    """The hardware and the versions that a timing depends on."""
    cpu_info = Path("/proc/cpuinfo")
    named = cpu_info.exists() and re.search(r"model name\s*: (.*)", cpu_info.read_text())
    facts = {
        "Processor": named[1] if named else platform.processor(),
        "Cores": str(os.cpu_count()),
        "System": f"{platform.system()} {platform.machine()}",
        "Python": platform.python_version(),
    }
    facts |= {
        name: metadata.version(name) for name in ("numpy", "scipy", "pyvinecopulib", "rcopula")
    }
    return pd.DataFrame(facts.items(), columns=["part", "value"])
