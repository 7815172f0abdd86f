"""The readers' source files, as a user gets them."""

import hashlib
import re
from importlib.resources import files

C_PARTS = (
    "tables.h",
    "arithmetic.h",
    "cursor.h",
    "load.c",
    "lookup.h",
    "cut.c",
    "evaluate.c",
    "query.c",
    "nakanishi.c",
)
"""They are joined, so that a user has one C file to add to a build."""

_RELEASED = (
    *("28d62371d8eba550", "83d1fb29c9f9d4ac", "adf9be92258b9536"),
    *("43d4a58b4cbcb9d9", "a68e147876260180", "51a5892b03052b38"),
)
"""How the SHA-256 of each reader of formats 1 and 2 begins."""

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


def was_released(source: str) -> bool:
    """Whether a text is an unedited reader of an earlier release."""
    return hashlib.sha256(source.encode()).hexdigest().startswith(_RELEASED)


def _source(name: str) -> str:
    return files("bsatlas.export").joinpath(name).read_text(encoding="utf-8")
