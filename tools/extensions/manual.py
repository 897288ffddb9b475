"""Write the manual's entries from the library's docstrings.

It differs from autodoc in showing the library as a reader meets it: public paths only, no type
annotations, shared methods once, and examples that call everything through ``cl``.
"""

import inspect
import pkgutil
import re
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from textwrap import indent
from types import ModuleType
from typing import Any, ClassVar

from docutils.parsers.rst import directives
from sphinx.ext.napoleon import Config, NumpyDocstring
from sphinx.pycode import ModuleAnalyzer

from tools.extensions.generated import Generated

#: The packages that a reader names; everything else is reached from the top level.
PREFIXES = {
    "copulalib": "cl",
    "copulalib.plots": "cl.plots",
    "copulalib.datasets": "cl.datasets",
    "copulalib.authoring": "authoring",
}
#: Private base classes whose methods are public.
KINDS = {"Archimedean": "Archimedean", "ExtremeValue": "Extreme-value"}
STYLE: Any = Config(
    napoleon_use_param=False,
    napoleon_use_rtype=False,
    napoleon_custom_sections=[("Attributes", "params_style")],
)


def exports(package: str) -> dict[str, Any]:
    module = pkgutil.resolve_name(package)
    found = {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}
    return {name: value for name, value in found.items() if not isinstance(value, ModuleType)}


def home(package: str, name: str) -> str:
    """The path by which a reader reaches a name that `package` exports."""
    return "copulalib" if package not in PREFIXES and name in exports("copulalib") else package


def members(cls: type) -> dict[str, Any]:
    """Public methods and properties, without those that another entry shows."""
    shared = [base for base in cls.__mro__[1:] if base.__name__ in {"Copula", *KINDS}]
    return {
        name: getattr(cls, name)
        for base in cls.__mro__
        if base.__module__.startswith("copulalib")
        for name, value in vars(base).items()
        if not name.startswith("_")
        and (
            inspect.isfunction(value) or is_property(value) or inspect.ismethod(getattr(cls, name))
        )
        and not any(hasattr(other, name) for other in shared)
    }


def is_property(value: Any) -> bool:
    return isinstance(value, property | cached_property)


def signature(value: Any) -> str:
    """Names and defaults. A result is never built by hand, so its constructor is left out."""
    doc = inspect.getdoc(value) or ""
    is_result = inspect.isclass(value) and "\nAttributes\n" in doc and "\nParameters\n" not in doc
    if is_result or not callable(value):
        return ""
    parameters = inspect.signature(value).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def constant_doc(package: str, name: str) -> str:
    """The ``#:`` comment above a constant, and its value as the example."""
    module = import_module(package)
    comments = [
        ModuleAnalyzer.for_module(part.name).find_attr_docs().get(("", name), [])
        for part in pkgutil.iter_modules(module.__path__, f"{package}.")
    ]
    example = f">>> {PREFIXES.get(package, package)}.{name}\n{getattr(module, name)!r}"
    return "\n".join([*max(comments, key=len), "", "Examples", "--------", example])


def with_prefixes(doc: str, package: str) -> str:
    """Rewrite a docstring's examples, which run inside their module, as a reader types them."""
    paths = {name: f"cl.{name}" for name in import_module("copulalib").__all__}
    paths |= {name: f"{PREFIXES.get(package, package)}.{name}" for name in exports(package)}
    lines = []
    for line in doc.splitlines():
        if line.startswith((">>> ", "... ")):
            line = re.sub(r"(?<![\w.])\w+(?=\(|\.\w+\()", lambda m: paths.get(m[0], m[0]), line)
        if line != ">>> import copulalib as cl":
            lines.append(line)
    return "\n".join(lines)


def entry(role: str, name: str, value: Any, package: str) -> str:
    """One name in reStructuredText, with its members if it is a class."""
    doc = constant_doc(package, name) if role == "data" else inspect.getdoc(value) or ""
    parts = [str(NumpyDocstring(with_prefixes(doc, package), STYLE))]
    if role == "class":
        for base in value.__mro__:
            if base.__name__ in KINDS:
                links = ", ".join(f":py:meth:`~copulalib.Copula.{m}`" for m in members(base))
                parts.append(f"{KINDS[base.__name__]}, so it also has {links}.")
        parts += methods(value, package)
    body = indent("\n\n".join(parts), "   ")
    return f".. py:{role}:: {name}{signature(value)}\n   :module: {package}\n\n{body}\n"


def methods(cls: Any, package: str) -> Iterator[str]:
    for name, value in members(cls).items():
        yield entry("property" if is_property(value) else "method", name, value, package)
    if cls.__name__ == "Copula":
        for kind in (base for base in cls.__subclasses__() if base.__name__ in KINDS):
            yield f".. rubric:: {KINDS[kind.__name__]} families only"
            yield from methods(kind, package)


def entries(package: str, without: str = "") -> str:
    """All that `package` exports, less what the sub-packages named in `without` do."""
    elsewhere = {name for part in without.split() for name in exports(f"{package}.{part}")}
    written = []
    for name, value in exports(package).items():
        if name not in elsewhere:
            role = "class" if inspect.isclass(value) else "function" if callable(value) else "data"
            written.append(entry(role, name, value, home(package, name)))
    return "\n".join(written)


class PublicNames(Generated):
    """``.. public-names:: copulalib.families`` documents that package's ``__all__``."""

    required_arguments = 1
    option_spec: ClassVar = {"without": directives.unchanged}

    def text(self, root: Path) -> str:
        return entries(self.arguments[0], **self.options)
