"""A user's table of np phase shifts: a column for each wave, or one wave to a row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bsatlas.files.blocks import COMPLETE
from bsatlas.files.columns import Column, Table, read_table
from bsatlas.files.headings import agreeing, listed
from bsatlas.files.rows import (
    check_one_kind,
    is_about_source,
    label_columns,
    labelled_rows,
    titled_rows,
)
from bsatlas.files.table_layout import Heading, bare_name, read_heading
from bsatlas.files.uncertainties import Spread, absolute_errors, find_errors, is_error
from bsatlas.tables.arrays import Array, Mask
from bsatlas.tables.errors import warn
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.systems.deuteron.phases import PHASES

MOST_ROWS = 100_000

_ORBITALS = "spdfghiklm"
_WAVE = re.compile(rf"(?:delta|d|phase)?([13])([{_ORBITALS}])(\d\d?)|(?:epsilon|eps|ep|e)(\d)")
_LIKE_A_NUMBER = re.compile(r"(?<![\d.])(?:1(?=d2|f3)|3(?=d[123]|f[234]))(?!..[\d.])", re.I)
"""The first digit of a wave such as 3D1 or 3F2, which Fortran and Julia read as 30 and 300."""
_PAIR = re.compile(
    r"(?<![a-z])(?!(?-i:NN))([pn]|proton|neutron)[-+,]?([pn]|proton|neutron)(?![a-z]|\. ?\d)", re.I
)
_ENERGIES = ("tlab", "elab", "t", "tl", "e", "energy", "labenergy", "tkin", "ekin", "tn", "en")
_VALUES = ("", "delta", "phase", "phaseshift", "value", "shift")
_PAIRED = re.compile(
    r"^[^\w\n]*+(?:columns?: *)?(\w++(?: ?[\[(]\w+[\])])?)(.{0,80}\beach\b.{0,20}?):(.*)",
    re.I | re.M,
)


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
    return None if _is_np(text) is False else _wave(text)


def _wave(text: str) -> str | None:
    """The same, of whichever two nucleons."""
    if not (found := _WAVE.fullmatch(_bare(text))):
        return None
    if found[4]:
        return f"epsilon_{found[4]}"
    spin, l, j = int(found[1]) // 2, _ORBITALS.index(found[2]), int(found[3])
    return f"delta_{found[1]}{found[2]}{j}" if abs(l - spin) <= j <= l + spin else None


def _is_np(text: str) -> bool | None:
    """False if a label speaks of pp or nn, and None if it speaks of no two nucleons."""
    pairs = [a[0].lower() != b[0].lower() for a, b in _PAIR.findall(text)]
    return all(pairs) if pairs else None


def _pairs_in(line: str) -> list[str]:
    return [found[0] for found in _PAIR.finditer(line)]


def _bare(text: str) -> str:
    return re.sub(r"""[()^"',]|np|bar|overline""", "", bare_name(_PAIR.sub("", text)))


def read_phases(path: FilePath) -> PhaseTable:
    """Stapp's phases. That of ³S₁ is put on the branch that starts from 180°."""
    table = _upright(read_table(path, MOST_ROWS, wanted=_suitability, join=True, respell=_respelt))
    x = _energy_column(table)
    label = next((c for c in table.columns if any(map(_wave, set(c.texts.values())))), None)
    taken = list(_by_rows(table, x, label) if label else _by_columns(table, x))
    own, channels = _np_rows(table, label, taken)
    energy, waves = _energies(table, x), {}
    used = {x, label, *channels, *(c for _, _, y, errors in taken for c in (y, *sum(errors, ())))}
    unused = [column for column in table.columns if column not in used]
    unknown = [c for c in unused if not _is_known(table, c)]
    for name, rows, value, spreads in (each for each in taken if each[0] in PHASES):
        if len((points := _points(table, energy, rows & own, value, spreads)).energy):
            waves[name] = points
    if not waves:
        raise table.error("no phase shift with J <= 2 has a value for np")
    wave = np.argmax([rows for _, rows, _, _ in taken], axis=0)
    check_one_kind(table, own, energy + 1j * wave, unknown)
    if unknown := [c for c in unknown if not np.isnan(c.values).all()]:
        first = unknown[0].number
        warn(
            f"{path}: {listed(unknown)} passed over, as not understood; a wave or an error can be"
            f" headed as in --columns {first}=3P0 or {first}=err"
        )
    count = sum(len(points.energy) for points in waves.values())
    errors = sum(np.isfinite(points.error).sum() for points in waves.values())
    told = [
        f"t_lab from {x.label} in {x.unit or 'GeV'}",
        f"{count} values of {', '.join(waves)}",
        f"{errors} with an error",
        *_onto_usual_branch(waves),
    ]
    left = [f"{np.sum(~own)} of {len(own)} rows, as not np"] * (not own.all())
    left += [name for name, *_ in taken if name not in PHASES]
    if left := left + [column.label for column in unused]:
        told.append(f"passed over {', '.join(left)}")
    return PhaseTable(waves, f"{Path(path).name}: {'; '.join(told)}")


def _respelt(text: str) -> str:
    """With ³D1 for 3D1, and with a header that speaks of pairs of columns spelt out."""
    text = _PAIRED.sub(_paired, text)
    return _LIKE_A_NUMBER.sub(lambda digit: "¹" if digit[0] == "1" else "³", text)


def _upright(table: Table) -> Table:
    """A table whose first row holds the energies, and each other row a wave, is transposed."""
    first, *cells = table.columns
    lines = table.lines.tolist()
    headings = [read_heading(first.texts.get(line, "")) for line in lines]
    if not cells or _bare(headings[0].name) not in _ENERGIES:
        return table
    values = np.transpose([table.numbers(column, gaps=True) for column in cells])
    places, columns = np.arange(len(cells)), []
    for number, (line, heading, row) in enumerate(zip(lines, headings, values, strict=True), 1):
        errors = {lines[0] + k: c.errors[line] for k, c in enumerate(cells) if line in c.errors}
        unit = heading.unit or (first.unit if number == 1 else None)
        columns.append(Column(number, heading.name, unit, row, None, places < 0, errors=errors))
    text = (*table.text[: lines[0] - 1], *[""] * len(cells))
    return replace(table, columns=tuple(columns), lines=lines[0] + places, text=text)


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
    if one := agreeing(found, "GeV", lambda column: table.numbers(column, "GeV", gaps=True)):
        return one
    if found:
        cause = f"{listed(found)} name the same energy"
        raise table.error(f"{cause}; set one aside, as in --columns {found[-1].number}=-")
    raise table.error(
        "one column must be headed t_lab, the beam's kinetic energy, and others 1S0, 3S1, eps1 and"
        " so on; give the headings as in --columns t_lab[MeV],1S0,err"
    )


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
        others = [column for column in table.columns if column is not x] or [x]
        raise table.error(
            f"no column is headed by a wave of np, such as 1S0: there is {listed(others)};"
            " head one as in --columns N=1S0"
        )
    for name in dict.fromkeys(named.values()):
        # Beside 1S0, the d of d1S0 marks an error and no delta.
        value, *others = sorted((c for c in named if named[c] == name), key=lambda c: len(c.name))
        for other in (c for c in others if _bare(c.name) != f"d{_bare(value.name)}"):
            cause = f"{value.label} and {other.label} name the same wave"
            raise table.error(f"{cause}; set one aside, as in --columns {other.number}=-")
        errors = find_errors(table, x, value, None, phase_name)
        yield name, np.ones(len(table.lines), dtype=bool), value, errors


def _by_rows(table: Table, x: Column, label: Column) -> Iterator[Taken]:
    rest = [c for c in table.columns if c not in (x, label) and not np.isnan(c.values).all()]
    found = [c for c in rest if _bare(c.name) in _VALUES and _is_np(c.name) is not False]
    if len(found := [c for c in found if c.name or len(rest) == 1]) != 1:
        raise table.error(
            f"beside the waves in {label.label}, one column must be headed delta, but there is"
            f" {listed(found or rest) or 'none'}; give --columns N=delta, and N=- for others"
        )
    names = np.array([_wave(label.texts.get(n, "")) or "" for n in table.lines.tolist()])
    table.refuse(names == "", f"{label.label} names no wave such as 1S0 or eps1")
    spreads = find_errors(table, x, found[0], None)
    return ((name, names == name, found[0], spreads) for name in dict.fromkeys(names.tolist()))


def _np_rows(table: Table, label: Column | None, taken: list[Taken]) -> tuple[Mask, list[Column]]:
    """The rows that are not of pp or nn, and the columns that tell. Else the titles do."""
    channels = [
        c for c in label_columns(table, _is_np) if c is not label and not is_about_source(c)
    ]
    rows = [labelled_rows(table, column, _is_np, "np") for column in channels]
    if label:
        rows.append(np.array([_is_np(label.texts[n]) is not False for n in table.lines.tolist()]))
    if not (channels or all(_is_np(value.name) for _, _, value, _ in taken)):
        advice = "if it is, say np in a comment just above the first row"
        rows.append(titled_rows(table, _is_np, _pairs_in, "np", advice))
    return np.all([np.ones(len(table.lines), dtype=bool), *rows], axis=0), channels


def _is_known(table: Table, column: Column) -> bool:
    """Whether it is clear why a column is not needed."""
    of_another_pair = _is_np(column.name) is False
    known = of_another_pair or _bare(column.name) in _ENERGIES or is_about_source(column)
    return known or is_error(table, column)


def _points(table: Table, energy: Array, rows: Array, y: Column, spreads: list[Spread]) -> Points:
    values, errors = table.numbers(y, "deg", gaps=True), absolute_errors(table, spreads, y, "deg")
    kept = rows & ~np.isnan(values)
    table.refuse(kept & np.isnan(energy), "the energy is missing")
    table.refuse(kept & (np.abs(values) > 360), f"{y.label} is too large for a phase in degrees")
    return Points(energy[kept], values[kept], errors[kept])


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
