"""Numbers that carry their errors, as in 0.280(6), and tables that were set in LaTeX."""

import math
import re

_POWER = r"(?:e[-+]?\d++)?+"
_NUMBER = rf"[\d.]++(?:,\d++)?+{_POWER}"
_SIGN = r"±|\+/?-|\\pm"
_TAG = r" ?\((?:stat|syst?)\.?\)"
_TEN = r"(?:[×x·*]|\\times|\\cdot) ?10(?:\^|\*\*|(?=[⁻⁰¹²³⁴-⁹]))\{?([-+⁻]?[\d⁰¹²³⁴-⁹]+)\}?"
_SPREAD_OUT = re.compile(
    rf"(?<![\w.]){_NUMBER}"
    rf"(?:[ \t]*+(?:{_SIGN})[ \t]*+{_NUMBER}%?(?:{_TAG})?| ?\([\d.]+\)|\)? ?{_TEN})++(?![a-df-z])",
    re.I,
)
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")

_DIGITS = r"(?:\d++\.?\d*+|\.\d++)"
_ERROR = re.compile(
    rf"\((?P<last>{_DIGITS}|\?)\)|±(?P<whole>{_DIGITS}{_POWER})(?P<percent>%?)"
    rf"|[_^]\{{[-+](?P<one>{_DIGITS})\}}[_^]\{{[-+](?P<other>{_DIGITS})\}}"
)
_MEASUREMENT = re.compile(
    rf"(?P<open>\()?(?P<value>[-+]?{_DIGITS})(?P<own>{_POWER})(?P<errors>(?:{_ERROR.pattern})*+)"
    r"(?(open)\))(?:(?:e|×10\^)(?P<power>[-+]?\d{1,3}))?"
)
_LATEX = {
    r"\\texttt\{\\char95\}|\\_": "_",
    r"\{([][]|\\times)\}": r"\1",
    r"\$|\{\}|\\\\.*|\\(hline|\w+rule)\b|\\noalign.*": "",
    r"(?m)^ *(\\caption\{|(?=\\(begin|end|centering|label)\b))": "# ",
    "&": ";",
}


def respelt(text: str) -> str:
    """The text with each number and its errors in one word, and a LaTeX table as a plain one."""
    if "$" in text:
        text = re.sub(r"(?<!\\)\\[,;!]", "", text)
    if "\\\\" in text and re.search(r"&[^&\n]*\\\\", text):
        for latex, plain in _LATEX.items():
            text = re.sub(latex, plain, text)
    marks = ("±", "+-", "+/-", "\\", "10^", "10**", "×", "·")
    if any(mark in text for mark in marks) or re.search(r"\([\d.]", text):
        return _SPREAD_OUT.sub(_closed_up, text)
    return text


def _closed_up(found: re.Match[str]) -> str:
    text = re.sub(_TEN, lambda ten: f"×10^{ten[1].translate(_SUPERSCRIPTS)}", found[0])
    return re.sub(_SIGN, "±", re.sub(rf"(?i){_TAG}|\s", "", text))


def split_error(cell: str) -> tuple[str, float]:
    """A cell without its errors, and what they come to: in quadrature, or NaN if it has none."""
    cell = cell.strip().removeprefix("±")
    found = _MEASUREMENT.fullmatch(cell.lower().replace(",", "."))
    if not found or (found["own"] and found["power"]):
        return cell, math.nan
    # In 1.2 ± 0.3 × 10^-5, the power may belong to both or to the error alone.
    if found["power"] and "±" in found["errors"] and not found["open"]:
        return cell, math.nan
    common = f"e{found['power']}" if found["power"] else ""
    power, decimals = found["own"] or common, len(found["value"].partition(".")[2])
    parts = []
    for error in _ERROR.finditer(found["errors"]):
        if last := error["last"]:
            size = math.nan if last == "?" else float(last + power)
            parts.append(size if "." in last else size * 10.0**-decimals)
        elif error["percent"]:
            parts.append(float(error["whole"]) / 100 * float(found["value"] + power))
        elif error["whole"]:
            parts.append(float(error["whole"]) * float(f"1{common}"))
        else:
            parts.append(max(float(error[side] + power) for side in ("one", "other")))
    return cell[slice(*found.span("value"))] + power, math.hypot(*parts) if parts else math.nan
