"""Users' text and TOML files, as editors and spreadsheets save them."""

import codecs
import os
import re
import tomllib
from collections.abc import Collection
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.units import parse_unit

FilePath = str | os.PathLike[str]

MOST_BYTES = 256 * 2**20
MOST_TOML_BYTES = 4 * 2**20

_BLOCK = 2**20
# The UTF-32 marks come first: one of them begins like a UTF-16 mark.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LOOKALIKES = {
    **dict.fromkeys("\ufeff\u200b\x1a", ""),
    **dict.fromkeys("\xa0\u2009\u202f\u3000\f", " "),
    **dict.fromkeys("\u2212\u2013", "-"),
}


def at_line(path: FilePath, line: int, cause: str) -> InputError:
    """The error for a fault in one line of a file, counted from 1."""
    return InputError(f"{os.fspath(path)}, line {line}: {cause}")


def plain(text: str) -> str:
    """Text with plain spaces and plain minus signs."""
    for odd, usual in _LOOKALIKES.items():
        text = text.replace(odd, usual)
    return text


def read_text(path: FilePath, most_bytes: int = MOST_BYTES) -> str:
    """A file's text with Unix line ends, plain spaces and plain minus signs."""
    return plain(_decoded(path, most_bytes))


def _decoded(path: FilePath, most_bytes: int) -> str:
    """A file's text with Unix line ends.

    A legacy code page is not guessed. Its letters become U+FFFD, which is harmless in a comment
    and fails in a value. The exception is µ, which the Western pages all put at 0xB5.
    """
    data = _read_bytes(path, most_bytes)
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path} is cut short or is not {encoding.upper()} text") from None
        text = data.decode(errors="surrogateescape").replace("\udcb5", "µ")
        text = re.sub("[\udc80-\udcff]", "\ufffd", text)
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: FilePath, most: int) -> bytes:
    try:
        with Path(path).expanduser().open("rb") as file:
            large = os.fstat(file.fileno()).st_size > most
            # A pipe has no size, and one read(most) would reserve that much memory at once.
            blocks = islice(iter(partial(file.read, _BLOCK), b""), most // _BLOCK + 1)
            data = b"" if large else b"".join(blocks)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if large or len(data) > most:
        raise InputError(f"{path} is larger than the limit of {most / 2**20:g} MB")
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive; save it as CSV or plain text")
    return data


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero bytes of its ASCII characters.
    head = data[:4096]
    for encoding, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 2 * high.count(0) > len(high):
            return encoding
    return "utf-8"


_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*\''''
_COMMENT = r"(?:#|^(?:[^\S\n]|[\ufeff\u200b])*(?:[;!%]|//))[^\n]*"
_STRING_OR_COMMENT = re.compile(f"({_STRING})|{_COMMENT}", re.S | re.M)
_LOST_EQUALS = re.compile(r"""[\w-]+(\s*:\s*|\s+)([\["'{].*|[-+.,\d]+|true|false)\s*(#.*)?""", re.I)
_COMMA_VALUE = re.compile(r"(=\s*[-+]?\d+),(?=\d)")
_GROUPED_VALUE = re.compile(r"=\s*[-+]?([1-9]\d{0,2},\d{3})(?![\ded])")
_NUMBER_LIST = re.compile(r"(?<==)(\s*)\[[-+\d\s.,;ed]*\]")
_NUMBER = re.compile(r"(?<![\w.])(?=\.?\d)(\d*)(\.\d*)?(?:[ed]([-+]?\d+))?(?![\w.])")
_UNIT_REMARK = re.compile(r"\s*[\w-]+\s*=\s*\[?\s*([-+.\d]+)[-+\d\s.,;ed\]]*#\s*(?:in )?(.*)", re.I)


def read_toml(path: FilePath, text_keys: Collection[str] = ()) -> dict[str, Any]:
    """A TOML file with its keys in lower case. Strings stay as typed.

    Beyond TOML it takes title lines, comments after `;`, `!`, `%` or `//`, Fortran's numbers,
    and decimal commas wherever they cannot be separators. A number given for one of `text_keys`
    is text too, so that 2026.10 keeps its last digit.
    """
    text = _without_titles(path, _decoded(path, MOST_TOML_BYTES))
    for key in text_keys:
        bare = rf"^([^\w\n]*{key}[^\S\n]*=[^\S\n]*)([-+.\d][-+.,:\w]*)"
        text = re.sub(bare, r'\1"\2"', text, flags=re.I | re.M)
    _refuse_units_in_comments(path, text)
    strings = filter(None, _STRING_OR_COMMENT.findall(text))
    code = plain(_STRING_OR_COMMENT.sub(_blank, text)).lower()
    text = re.sub("\0\n*\0", lambda _: next(strings), _standard_numbers(path, code))
    if "\ufffd" in text:
        line = _line_of(text, text.index("\ufffd"))
        raise at_line(path, line, "the text is not Unicode; save the file as UTF-8")
    try:
        return _lower_keys(path, tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(path, text, str(error)) from None
    except RecursionError:
        raise InputError(f"{path}: the lists or tables are nested too deeply") from None


def _refuse_units_in_comments(path: FilePath, text: str) -> None:
    """Numbers are in powers of GeV, which `mu = 50  # MeV` contradicts."""
    for index, line in enumerate(text.split("\n")):
        if "#" in line and (found := _UNIT_REMARK.fullmatch(plain(line[:200]))):
            stated = found[2].strip(" []")
            if (unit := parse_unit(stated)) and unit.size != 1 and "GeV" in dict(unit.powers):
                cause = f'the comment says {stated}, but a number is in GeV; write "{found[1]}'
                raise at_line(path, index + 1, f'{cause} {stated}" in quotes')


def _blank(match: re.Match[str]) -> str:
    """Nothing for a comment, and for a string a stand-in of as many lines."""
    return "\0" + "\n" * match[1].count("\n") + "\0" if match[1] else ""


def _line_of(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _without_titles(path: FilePath, text: str) -> str:
    """Blank the lines of prose before the first key or table."""
    lines = text.split("\n")
    for index, line in enumerate(plain(line).strip() for line in lines):
        if re.match(_COMMENT, line):
            continue
        if line.startswith("[") or "=" in line.strip("= "):
            break
        if _LOST_EQUALS.fullmatch(line):
            cause = f"write {line[:60]!r} as key = value, or begin it with # if it is a title"
            raise at_line(path, index + 1, cause)
        lines[index] = ""
    return "\n".join(lines)


def _standard_numbers(path: FilePath, code: str) -> str:
    """Respell the numbers in TOML that has no strings or comments left."""
    commas = len(_COMMA_VALUE.findall(code))
    grouped = list(_GROUPED_VALUE.finditer(code))
    if grouped and (len(grouped) == commas or re.search(r"\d\.\d", code)):
        cause = f"the comma in {grouped[0][1]} may mark decimals or thousands; use a decimal point"
        raise at_line(path, _line_of(code, grouped[0].start()), cause)

    def in_list(match: re.Match[str]) -> str:
        items = match[0]
        if ";" in items:
            return items.replace(",", ".").replace(";", ",")
        if "." in items or not re.search(r"\d,\d", items):
            return items
        if commas or re.search(r",\s+[-+\d]|,0\d", items):
            cause = (
                f"the commas in {' '.join(items.split())[:60]} may mark decimals or separate"
                " values; write [0.1, 0.5] or [0,1; 0,5]"
            )
            raise at_line(path, _line_of(code, match.end(1)), cause)
        return items

    def standard(match: re.Match[str]) -> str:
        whole, fraction, exponent = match.groups()
        fraction = ".0" if fraction == "." else fraction or ""
        return f"{whole or 0}{fraction}" + (f"e{exponent}" if exponent else "")

    pointed = _COMMA_VALUE.sub(r"\1.", _NUMBER_LIST.sub(in_list, code))
    return re.sub(r";[ \t]*$", "", _NUMBER.sub(standard, pointed), flags=re.M)


def _lower_keys(path: FilePath, value: Any) -> Any:
    if isinstance(value, list):
        return [_lower_keys(path, item) for item in value]
    if not isinstance(value, dict):
        return value
    lowered = {}
    for key, item in value.items():
        if key.lower() in lowered:
            raise InputError(f"{path}: the key {key!r} is given twice")
        lowered[key.lower()] = _lower_keys(path, item)
    return lowered


def _syntax_error(path: FilePath, text: str, message: str) -> InputError:
    cause, _, place = message.partition(" (at ")
    found = re.match(r"line (\d+)", place)
    line = int(found[1]) if found else _line_of(text, len(text.rstrip()))
    content = text.split("\n")[line - 1].strip()
    if cause.startswith("Cannot overwrite"):
        cause = "a key is given twice"
    elif "\\" in content:
        cause += " (put a path with backslashes in single quotes)"
    elif cause == "Invalid value":
        cause += ' (text needs "straight quotes", and so does a number with a unit)'
    return at_line(path, line, f"{cause[0].lower()}{cause[1:]}: {content[:60]!r}")
