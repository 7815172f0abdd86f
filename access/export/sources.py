"""The readers' source files, as a user gets them."""

import re
from importlib.resources import files

C_PARTS = ("tables.h", "arithmetic.h", "load.c", "evaluate.c", "query.c")
"""They are joined, so that a user has one C file to add to a build."""

_C_HEAD = "/* bsatlas: the reader of an exported state. bsatlas.h describes it. MIT licence. */\n\n"


def readers() -> dict[str, str]:
    """The text of each file, by its name."""
    joined = "\n".join(map(_source, C_PARTS))
    for part in C_PARTS:
        joined = re.sub(f'^#include "{re.escape(part)}"\n', "", joined, flags=re.MULTILINE)
    return {
        "bsatlas.h": _source("bsatlas.h"),
        "bsatlas.c": _C_HEAD + joined,
        "bsatlas_module.f90": _source("bsatlas_module.f90"),
    }


def _source(name: str) -> str:
    return files("bsatlas.export").joinpath(name).read_text(encoding="utf-8")
