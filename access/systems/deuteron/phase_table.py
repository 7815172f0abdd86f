"""A user's table of np phase shifts: a column for each wave, or one wave to a row."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bsatlas.files.blocks import COMPLETE
from bsatlas.files.columns import Column, Table, read_table
from bsatlas.files.table_layout import Heading, bare_name
from bsatlas.files.uncertainties import Spread, absolute_errors, find_errors, is_error
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import warn
from bsatlas.tables.reading.text import FilePath, at_line
from bsatlas.tables.systems.deuteron.phases import PHASES

MOST_ROWS = 100_000

_WAVE = re.compile(r"(?:delta|δ|d|phase)?([13][spdfghij]\d)|(?:epsilon|eps|ep|e|ε)(\d)")
_ERROR_OF = re.compile(r"(?:error|err|sigma|σ|unc)(.+)|(.+?)(?:error|err|sigma|unc)")
_ENERGIES = ("tlab", "elab", "t", "tl", "e", "energy", "labenergy", "tkin", "ekin", "tn", "en")
_VALUES = ("delta", "δ", "phase", "phaseshift", "value", "shift")
_PAIRED = re.compile(
    r"^[^\w\n]*+(?:columns?: *)?(\w++(?: ?[\[(]\w+[\])])?)(.{0,80}\beach\b.{0,20}?):(.*)",
    re.I | re.M,
)
_RADIANS = re.compile(r"rad(ians?)?", re.I)


class Points(NamedTuple):
    energy: Array
    """T_lab in GeV."""
    value: Array
    error: Array
    """In degrees like the value, and NaN where the table gives none."""


@dataclass(frozen=True)
class PhaseTable:
    waves: dict[str, Points]
    """By the names of `PHASES`."""
    reading: str
    """What was taken and what was left out."""


def phase_name(text: str) -> str | None:
    """The curve that a heading stands for, such as delta_3s1 for δ(³S₁). It may have J > 2."""
    if not (found := _WAVE.fullmatch(_bare(text))):
        return None
    return f"delta_{found[1]}" if found[1] else f"epsilon_{found[2]}"


def _bare(text: str) -> str:
    return re.sub(r"""[()^"'\s]|np|bar|var""", "", bare_name(unicodedata.normalize("NFKC", text)))


def read_phases(path: FilePath) -> PhaseTable:
    """Stapp's phases. That of ³S₁ is put on the branch that starts from 180°."""
    table = read_table(path, MOST_ROWS, wanted=_suitability, join=True, respell=_respelt)
    x = _energy_column(table)
    label = next((c for c in table.columns if any(map(phase_name, c.texts.values()))), None)
    taken = list(_by_rows(table, x, label) if label else _by_columns(table, x))
    energy, waves = _energies(table, x), {}
    for name, rows, value, spreads in (each for each in taken if each[0] in PHASES):
        if len((points := _points(table, energy, rows, value, spreads)).energy):
            waves[name] = points
    if not waves:
        raise table.error("no phase shift with J <= 2 has a value")
    used = {x, label, *(c for _, _, y, spreads in taken for c in (y, *sum(spreads, ())))}
    count = sum(len(points.energy) for points in waves.values())
    errors = sum(np.isfinite(points.error).sum() for points in waves.values())
    told = [
        f"t_lab from {x.label} in {x.unit or 'GeV'}",
        f"{count} values of {', '.join(waves)}",
        f"{errors} with an error",
        *_onto_usual_branch(waves),
    ]
    left = [name for name, *_ in taken if name not in PHASES]
    if left := left + [column.label for column in table.columns if column not in used]:
        told.append(f"passed over {', '.join(left)}")
    return PhaseTable(waves, f"{Path(path).name}: {'; '.join(told)}")


def _respelt(text: str) -> str:
    """³D1 for 3D1, which Fortran reads as 30, and units and pairs of columns spelt out."""
    text = _PAIRED.sub(_paired, text)
    text = re.sub(r"[(\[]°[)\]]", "[deg]", re.sub(r"(?i)\((rad|radians?)\)", "[rad]", text))
    text = re.sub(r"(?<![\d.])1([dD]2)(?![\d.])", r"¹\1", text)
    return re.sub(r"(?<![\d.])3([dD][123])(?![\d.])", r"³\1", text)


def _paired(line: re.Match[str]) -> str:
    """The header that `T[MeV] then value, error [deg] for each of: 1S0 3P0` describes."""
    waves = re.findall(r'[^\s,;"]+', line[3])
    if not (waves and all(map(phase_name, waves)) and re.search(r"(?i)value\W.*error", line[2])):
        return line[0]
    unit = "".join(re.findall(r"\[.*?\]", line[2])[:1])
    return " ".join(["#", line[1], *(f"{wave}{unit} error{unit}" for wave in waves)])


def _suitability(headings: Sequence[Heading]) -> int:
    return COMPLETE if any(_bare(heading.name) in _ENERGIES for heading in headings) else 0


def _energy_column(table: Table) -> Column:
    found = [column for column in table.columns if _bare(column.name) in _ENERGIES]
    if len(found) != 1:
        raise table.error(
            "one column must be headed t_lab, the beam's kinetic energy, and others 1S0, 3S1, "
            "eps1 and so on; --columns gives the headings"
        )
    return found[0]


def _energies(table: Table, x: Column) -> Array:
    energy = table.numbers(x, "GeV", gaps=True)
    table.refuse(energy < 0, f"{x.label} cannot be negative")
    if x.unit is None:
        fix = f"head it {x.name}[MeV] or {x.name}[GeV], or give --units {x.number}=MeV"
        table.refuse(energy >= 1, f"{x.label} states no unit, and is too large for GeV; {fix}")
        warn(f"{table.path}: for want of a unit, {x.label} is taken to be in GeV")
    return energy.round(14)


Taken = tuple[str, Array, Column, list[Spread]]
"""A wave, its rows, and the columns of its values and of its errors."""


def _by_columns(table: Table, x: Column) -> Iterator[Taken]:
    named = {c: name for c in table.columns if (name := phase_name(c.name))}
    if not named:
        raise table.error("no column is headed by a wave such as 1S0; --columns gives the headings")
    for name in dict.fromkeys(named.values()):
        # Beside 1S0, the d of d1S0 marks an error and no delta.
        value, *others = sorted((c for c in named if named[c] == name), key=lambda c: len(c.name))
        if any(_bare(c.name) != f"d{_bare(value.name)}" for c in others):
            raise table.error(f"{value.label} and {others[-1].label} name the same wave")
        others += [c for c in table.columns if _is_error_of(c, name)]
        spreads = [(c,) for c in others] or find_errors(table, x, value, None)
        if len(others) > 1:
            raise table.error(f"{others[0].label} and {others[1].label} name the same error")
        # An error that is named after another wave is not this one's, wherever it stands.
        own = [s for s in spreads if not any(_is_error_of(s[0], n) for n in {*PHASES} - {name})]
        yield name, np.ones(len(table.lines), dtype=bool), value, own


def _is_error_of(column: Column, name: str) -> bool:
    found = _ERROR_OF.fullmatch(_bare(column.name))
    return bool(found and phase_name(found[1] or found[2]) == name)


def _by_rows(table: Table, x: Column, label: Column) -> Iterator[Taken]:
    rest = [c for c in table.columns if c not in (x, label) and not is_error(table, c)]
    found = [column for column in rest if _bare(column.name) in _VALUES] or rest
    if len(found) != 1:
        raise table.error(f"beside the waves in {label.label}, one column must be headed delta")
    names = np.array([phase_name(label.texts.get(n, "")) or "" for n in table.lines.tolist()])
    table.refuse(names == "", f"{label.label} names no wave such as 1S0 or eps1")
    spreads = find_errors(table, x, found[0], None)
    return ((name, names == name, found[0], spreads) for name in dict.fromkeys(names.tolist()))


def _points(table: Table, energy: Array, rows: Array, y: Column, spreads: list[Spread]) -> Points:
    unit, factor = (y.unit, math.degrees(1)) if _RADIANS.fullmatch(y.unit or "") else ("deg", 1)
    if y.unit is None:
        _refuse_radians_in_words(table, y)
    values = factor * table.numbers(y, unit, gaps=True)
    errors = factor * absolute_errors(table, spreads, y, str(unit))
    kept = rows & ~np.isnan(values)
    table.refuse(kept & np.isnan(energy), "the energy is missing")
    table.refuse(kept & (np.abs(values) > 360), f"{y.label} is too large for a phase in degrees")
    return Points(energy[kept], values[kept], errors[kept])


def _refuse_radians_in_words(table: Table, y: Column) -> None:
    for number, line in enumerate(table.preamble, 1):
        if re.search(rf"\b{_RADIANS.pattern}\b", line, re.I):
            cause = f"this line speaks of radians, but {y.label} states no unit"
            raise at_line(table.path, number, f"{cause}; head it {y.name}[rad] or {y.name}[deg]")


def _onto_usual_branch(waves: dict[str, Points]) -> Iterator[str]:
    """Says what it changes. Half a turn of δ reverses ε, but not every table heeds that."""
    if (s := waves.get("delta_3s1")) is None:
        return
    usual = np.interp(np.sqrt(s.energy), np.sqrt([0, 0.017, 0.35]), [180, 90, 0])
    turns = np.round((usual - s.value) / 180)
    if turns.any():
        s.value[:] += 180 * turns
        yield f"{np.count_nonzero(turns)} of delta_3s1 moved to the branch that starts from 180"
    if (mixing := waves.get("epsilon_1")) is not None:
        turned = np.isin(mixing.energy, s.energy[turns % 2 == 1])
        if mixing.value[turned].sum() < 0:
            mixing.value[turned] *= -1
            yield "epsilon_1 reversed with them"
