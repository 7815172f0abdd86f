"""reference/api.md, from the docstrings.

A docstring is plain paragraphs. One that begins with "Args:" or "Attributes:" has an indented line
`name: meaning` for each, and one that begins with >>> is an example, which the tests run.
"""

import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from blocks import escaped, paragraph

import bsatlas

GROUPS = {
    "Opening and solving": "open Atlas solve scatter",
    "States": """State systems.deuteron.Deuteron systems.meson.Meson Scattering
        systems.deuteron.scattering.NucleonScattering""",
    "Values and fits": "Estimate Quantity Fit NakanishiSum",
    "Pictures and files": "plots.picture plots.save export.export",
    "Stores and kernels": "build verify diff migrate refit",
}


def documented() -> dict[str, dict[str, Any]]:
    """Every object of the page by its full name, in groups. It has all that `bsatlas` exports."""
    groups = {title: names.split() for title, names in GROUPS.items()}
    rest = [x for x in bsatlas.__all__ if not any(x in names for names in groups.values())]
    failures = [x for x in rest if Exception in getattr(getattr(bsatlas, x), "__mro__", ())]
    groups |= {
        "Errors and warnings": failures,
        "Other names": [x for x in rest if x not in failures],
    }
    return {
        title: {f"bsatlas.{x}": pkgutil.resolve_name(f"bsatlas.{x}") for x in names}
        for title, names in groups.items()
        if names
    }


def members(owner: type) -> dict[str, Any]:
    """The documented methods and properties, but for those of a base that the page lists too."""
    listed = [x for group in documented().values() for x in group.values() if x is not owner]
    bases = [x for x in owner.__mro__ if x.__module__.startswith("bsatlas")]
    shown = {name for base in bases if base in listed for name in dir(base)}
    found = {name: getattr(owner, name, None) for base in bases for name in vars(base)}
    kinds = (property, cached_property)
    return {
        name: member
        for name, member in found.items()
        if (name == "__call__" or not name.startswith("_"))
        and (name not in shown or (name in vars(owner) and member.__doc__))
        and (inspect.isroutine(member) or isinstance(member, kinds))
        and member.__doc__
    }


def page() -> Iterator[str]:
    yield "# The Python API"
    yield paragraph("""These are the docstrings, which `help()` shows too. Masses and momenta are in
        GeV. The examples assume `import bsatlas` and `atlas = bsatlas.open()`. [What is
        public](../api.md) lists every name that later releases keep.""")
    for title, group in documented().items():
        yield f"## {title}"
        for name, found in group.items():
            short = name.rpartition(".")[2]
            yield f"### `{short}`"
            if inspect.isclass(found):
                bases = [x.__name__ for x in found.__bases__ if is_worth_naming(x)]
                yield signature(f"class {name}", bases) if bases else fenced(f"class {name}")
            else:
                yield signature(name, arguments(found))
            yield from prose(found)
            for part, member in members(found).items() if inspect.isclass(found) else ():
                yield f"#### `{short}.{part}`"
                if callable(member):
                    yield signature(part, arguments(member))
                yield from prose(member)


def is_worth_naming(base: type) -> bool:
    return base.__name__ in bsatlas.__all__ or issubclass(base, Exception)


def arguments(function: Any) -> list[str]:
    """As they are written in a call, without their types."""
    found = inspect.signature(function)
    bare = [x.replace(annotation=x.empty) for x in found.parameters.values() if x.name != "self"]
    return [str(inspect.Signature(bare))[1:-1].replace("'", '"')]


def signature(name: str, parts: list[str]) -> str:
    return fenced(textwrap.fill(f"{name}({', '.join(parts)})", 80, subsequent_indent="    "))


def fenced(code: str, language: str = "py") -> str:
    return f"```{language}\n{code}\n```"


def prose(found: Any) -> Iterator[str]:
    for part in filter(None, inspect.cleandoc(found.__doc__ or "").split("\n\n")):
        if part.startswith(">>>"):
            yield fenced(re.sub(r" *# doctest:.*", "", part), "pycon")
        elif part.startswith(("Args:\n", "Attributes:\n")):
            _, *items = re.split(r"\n    (?=\S)", part)
            pairs = [" ".join(item.split()).split(": ", 1) for item in items]
            yield "\n".join(f"- `{name}`: {escaped(text)}" for name, text in pairs)
        elif part.startswith("    "):
            yield fenced(textwrap.dedent(part), "text")
        else:
            yield paragraph(escaped(part))
