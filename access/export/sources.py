"""The readers' source files, as a user gets them."""

import hashlib
import re
from importlib.resources import files

CMAKE_LISTS = "CMakeLists.txt"
C_PARTS = ("file.c", "calls.c", "query.c", "nakanishi.c")
"""They are joined, so that a user has one C file to add to a build."""

_RELEASED = (
    *("28d62371d8eba550", "83d1fb29c9f9d4ac", "adf9be92258b9536"),
    *("43d4a58b4cbcb9d9", "a68e147876260180", "51a5892b03052b38"),
    *("2ccca4bb7a0fe793", "d771ad8854074800", "5686b46ff7e03409", "af82f4019b0a4368"),
)
"""How the SHA-256 of each reader and CMakeLists.txt of an earlier release begins."""

_C_HEAD = "/* bsatlas: the reader of an exported state. bsatlas.h describes it. MIT licence. */\n\n"


def readers() -> dict[str, str]:
    """The text of each file, by its name."""
    seen: set[str] = set()
    joined = "\n".join(_joined(part, seen) for part in C_PARTS)
    return {
        "bsatlas.h": _source("lookup.reader", "bsatlas.h"),
        "bsatlas.c": _C_HEAD + re.sub("\n{3,}", "\n\n", joined),
        "bsatlas_module.f90": _source("export", "bsatlas_module.f90"),
    }


def cmake_lists() -> str:
    return _source("export", CMAKE_LISTS)


def _joined(name: str, seen: set[str]) -> str:
    """A file with those that it includes in their places, each once. The public header stays."""
    seen.add(name)

    def included(line: re.Match[str]) -> str:
        return "" if line[1] in seen or not line[1] else f"\n{_joined(line[1], seen)}\n"

    lines = r'^(?:#include "(?!bsatlas)(.*)"|#pragma once)\n'
    return re.sub(lines, included, _source("lookup.reader", name), flags=re.MULTILINE)


def was_released(source: str) -> bool:
    """Whether a text is an unedited reader or CMakeLists.txt of an earlier release."""
    return hashlib.sha256(source.encode()).hexdigest().startswith(_RELEASED)


def _source(package: str, name: str) -> str:
    return files(f"bsatlas.{package}").joinpath(name).read_text(encoding="utf-8")
