"""Print the installed version of everything that the library, the book and the tests need."""

import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


def needed(requirements: list[str]) -> set[str]:
    """Follow requirements through the installed packages to all that they pull in."""
    seen: set[tuple[str, str]] = set()
    waiting = [Requirement(line) for line in requirements]
    while waiting:
        requirement = waiting.pop()
        name = canonicalize_name(requirement.name)
        for extra in {"", *requirement.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                children = map(Requirement, metadata.requires(name) or [])
                waiting += [
                    c for c in children if not c.marker or c.marker.evaluate({"extra": extra})
                ]
    return {name for name, _ in seen}


if __name__ == "__main__":
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    print("# Written by `make lock`, from an environment on the oldest supported Python.")
    for package in sorted(needed(project["dependencies"] + extras["book"] + extras["dev"])):
        print(f"{package}=={metadata.version(package)}")
