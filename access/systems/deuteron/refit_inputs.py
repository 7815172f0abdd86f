"""What a fit is given, as the command line spells it, turned into what the minimiser takes."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from bsatlas.builder.systems.deuteron.refit import PROPERTIES, Datum, Freedom
from bsatlas.builder.systems.deuteron.scattering import highest_energy
from bsatlas.systems.deuteron.phase_table import PhaseTable, phase_name
from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.reading.text import FilePath, plain
from bsatlas.tables.spec import Spec, read_number
from bsatlas.tables.systems import is_built_in, parse
from bsatlas.tables.systems.deuteron import SYSTEM, listed_kernel
from bsatlas.tables.systems.deuteron.kernel import read_kernel_file
from bsatlas.tables.systems.deuteron.phases import PHASES

Pairs = str | Sequence[str] | Mapping[str, Sequence[object]]
"""Items NAME=A:B, or a mapping from NAME to (A, B)."""

_PAIR = re.compile(r"([^=]+)=([^:]+):([^:]+)")


def items(given: Pairs) -> list[str]:
    try:
        if isinstance(given, Mapping):
            given = [f"{name}={a}:{b}" for name, (a, b) in given.items()]
        text = plain(given if isinstance(given, str) else ",".join(given))
    except (TypeError, ValueError):
        raise InputError(f"expected a list of texts or a dict of pairs: {given!r:.60}") from None
    return [item.strip() for item in text.split(",") if item.strip()]


def start(kernel: FilePath, calibrate: str | None) -> tuple[Spec, Sequence[str]]:
    """The deuteron of a kernel file or of a name, and the parameters that its file sets free."""
    keys = {} if calibrate is None else {"calibrate": calibrate}
    if not isinstance(kernel, str | os.PathLike):
        raise InputError(f"a kernel is a file's path or a deuteron's name, not {kernel!r:.40}")
    if not isinstance(kernel, str) or os.path.isfile(kernel) or not is_built_in(kernel):
        return parse(SYSTEM.name, kernel=os.fspath(kernel), **keys), read_kernel_file(kernel).free
    spec = parse(kernel, **keys)
    if spec.system != SYSTEM.name:
        raise InputError(f"only a deuteron's kernel can be fitted, not that of {spec.system}")
    if "fitted" in spec.parameters or spec.integer("components") != 8:
        raise InputError("a fit takes neither fitted= nor components=; start from a kernel file")
    return spec, ()


def freedoms(given: Iterable[str]) -> list[Freedom]:
    found = []
    for item in given:
        if not (parts := _PAIR.fullmatch(item)) or "." not in parts[1]:
            raise InputError(f"a free parameter is given as pi.cutoff=1.0:2.0, not {item!r:.60}")
        meson, _, field = parts[1].strip().lower().partition(".")
        unit = "GeV" if field in ("mass", "cutoff") else ""
        low, high = (
            read_number(f"a bound of {meson}.{field}", x, unit) for x in parts.groups()[1:]
        )
        found.append(Freedom(meson, field, low, high, unit))
    if not found:
        raise InputError("name the parameters to fit, as --free pi.cutoff=1.0:2.0")
    return found


def properties(given: Iterable[str]) -> list[Datum]:
    """Each item is `all`, `none`, NAME for its measured value, or NAME=VALUE:ERROR."""
    known, found = {datum.name: datum for datum in PROPERTIES}, dict[str, Datum]()
    for item in given:
        name, equals, _ = (part.strip() for part in item.lower().partition("="))
        if name in ("all", "none") and not equals:
            found = known | found if name == "all" else found
        elif name not in known:
            raise unknown("property", name, [*known, "all", "none"])
        elif not equals:
            found[name] = known[name]
        elif parts := _PAIR.fullmatch(item):
            found[name] = Datum(name, *(read_number(name, x) for x in parts.groups()[1:]))
        else:
            raise InputError(f"a property is given as {name}=VALUE:ERROR, not {item!r:.60}")
    return list(found.values())


def reach(spec: Spec, free: Iterable[Freedom]) -> float:
    """The largest T_lab that every kernel within the bounds has."""
    kernel = listed_kernel(spec)
    lightest = [replace(kernel[0], mass=each.low) for each in free if each.field == "mass"]
    # Bounds that make no sense are left for the minimiser to refuse.
    return highest_energy((*kernel, *(meson for meson in lightest if 0.01 <= meson.mass <= 5)))


def phases(table: PhaseTable, waves: Sequence[str], floor: float, highest: float) -> list[Datum]:
    """Those of the chosen waves at 0 < T_lab <= `highest`, with errors no smaller than `floor`."""
    data = []
    for name in dict.fromkeys(_wave(table, wave) for wave in waves) or table.waves:
        energy, value, error = table.waves[name]
        error, kept = np.fmax(error, floor), (energy > 0) & (energy <= highest)
        if not error[kept].all():
            raise InputError(f"{name} has a value without an error, so the floor must be above 0")
        rows = np.column_stack([value, error, energy])[kept].tolist()
        data += [Datum(name, *row) for row in rows]
    if not data:
        raise InputError(f"no phase shift lies at 0 < t_lab <= {highest:g} GeV ({table.reading})")
    return data


def _wave(table: PhaseTable, given: str) -> str:
    if (name := phase_name(given)) not in PHASES:
        raise unknown("wave", given, PHASES)
    if name not in table.waves:
        raise InputError(f"the table has no {name} ({table.reading})")
    return name
