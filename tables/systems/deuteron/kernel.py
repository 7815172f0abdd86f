"""The mesons of a nucleon-nucleon kernel: the built-in set, a user's file, and their spelling."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, astuple, dataclass, fields
from functools import cache, partial
from pathlib import Path
from typing import Any

from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.record import Deferred
from bsatlas.tables.spec import Key, Parameters, spell
from bsatlas.tables.systems.kernel_file import (
    FORM_FACTOR,
    MOST_TERMS,
    known_keys,
    read_content,
    within,
)
from bsatlas.tables.systems.kernel_file import checked_name as checked_name

FILE_KEYS = ("calibrate", "binding", "longitudinal")
"""The keys of a state that a kernel file may set beside its mesons."""
NO_MESON = "none"

_KEYS = (
    Key("type", str, choices=("scalar", "pseudoscalar", "pseudovector", "vector")),
    Key("mass", float, unit="GeV", limits=(0.01, 5)),
    Key("coupling", float, limits=(0, 1000)),
    Key("isospin", int, limits=(0, 1)),
    Key("cutoff", float, unit="GeV", limits=(0.05, 10)),
    FORM_FACTOR,
    Key("tensor", float, 0.0, limits=(-20, 20)),
)
_PAIR_ISOSPIN = Key("pair_isospin", int, limits=(0, 1))


@dataclass(frozen=True)
class Meson:
    name: str
    type: str
    mass: float
    coupling: float
    """g²/4π"""
    isospin: int
    cutoff: float
    form_factor: str = "monopole"
    tensor: float = 0.0
    """f/g"""
    pair_isospin: int | None = None
    """The one isospin of the two nucleons in which it acts. None stands for both."""

    @property
    def isospin_factor(self) -> int:
        """That in the deuteron, which has isospin 0."""
        return self.factor_in(0)

    def factor_in(self, pair_isospin: int) -> int:
        """τ1·τ2 for an isovector meson, and 0 where it does not act."""
        if self.pair_isospin not in (None, pair_isospin):
            return 0
        return 4 * pair_isospin - 3 if self.isospin else 1


Kernel = tuple[Meson, ...]


@dataclass(frozen=True)
class KernelFile:
    kernel: Kernel
    settings: dict[str, Any]
    """Those of `FILE_KEYS` that it sets, not yet checked."""
    name: str = ""
    free: tuple[str, ...] = ()
    """The parameters that a fit may move, as MESON.KEY=LOW:HIGH."""


def built_in(cutoff: float) -> Kernel:
    """The set that follows Umnikov, Kaptari et al. It was not checked against their paper."""
    return (
        Meson("pi", "pseudovector", 0.139, 14.5, 1, cutoff),
        Meson("eta", "pseudovector", 0.549, 4.5, 0, cutoff),
        Meson("sigma", "scalar", 0.571, 12.2, 0, cutoff),
        Meson("rho", "vector", 0.764, 1.0, 1, cutoff, tensor=6.0),
        Meson("omega", "vector", 0.783, 27.0, 0, cutoff),
        Meson("delta", "scalar", 0.961, 1.6, 1, cutoff),
    )


def spell_kernel(kernel: Kernel) -> str:
    """The whole kernel as one value of a state's name."""
    return "/".join(
        ":".join(spell(value) for value in astuple(meson) if value is not None) for meson in kernel
    )


def parse_kernel(text: str) -> Kernel:
    """The inverse of `spell_kernel`."""
    names = [field.name for field in fields(Meson)]
    entries = [item.split(":") for item in text.split("/")]
    if any(len(names) - len(entry) not in (0, 1) for entry in entries):
        raise InputError(
            f"mesons must be entries {':'.join(names[:-1])}[:{names[-1]}] joined by '/'; "
            "for a file use kernel="
        )
    return _checked(dict(zip(names, entry, strict=False)) for entry in entries)


def read_kernel(path: FilePath) -> tuple[Kernel, dict[str, object]]:
    """The mesons of a TOML file, and those of `FILE_KEYS` that it sets."""
    file = read_kernel_file(path)
    return file.kernel, file.settings


def read_kernel_file(path: FilePath) -> KernelFile:
    entries, settings, name = read_content(path, "meson", ("free", *FILE_KEYS))
    with within(path):
        free = settings.pop("free", [])
        if not isinstance(free, list) or not all(isinstance(item, str) for item in free):
            raise InputError(f'free is a list such as ["pi.cutoff=1:2"], not {free!r:.60}')
        return KernelFile(_checked(entries), settings, name, tuple(free))


def shipped(name: str) -> Parameters:
    """The keys of a kernel file that comes with the package. It is read when they are used."""

    @cache
    def keys() -> Parameters:
        file = read_kernel_file(Path(__file__).with_name(f"{name}.toml"))
        return {"longitudinal": True, **file.settings, "mesons": spell_kernel(file.kernel)}

    return Deferred({key: partial(lambda k: keys()[k], key) for key in (*FILE_KEYS, "mesons")})


def kernel_text(kernel: Kernel, settings: Mapping[str, object]) -> str:
    """A TOML file with these keys above the mesons."""
    tables = [settings, *map(asdict, kernel)]
    parts = ("".join(f"{k} = {_toml(v)}\n" for k, v in t.items() if v is not None) for t in tables)
    return "\n[[meson]]\n".join(parts)


def _toml(value: object) -> str:
    """JSON spells numbers, text and lists of them as TOML does."""
    return json.dumps(value, ensure_ascii=False, indent=4)


def _checked(entries: Iterable[Mapping[str, object]]) -> Kernel:
    """The mesons by rising mass, so that their order in a file does not matter."""
    mesons = [_meson(entry, place) for place, entry in enumerate(entries, start=1)]
    if not 1 <= len(mesons) <= MOST_TERMS:
        raise InputError(f"a kernel has 1 to {MOST_TERMS} [[meson]] tables, not {len(mesons)}")
    if not any(meson.coupling for meson in mesons):
        raise InputError("every coupling is zero; one to be calibrated needs a starting value")
    if not any(meson.coupling * meson.isospin_factor for meson in mesons):
        raise InputError("no meson with a coupling acts in the deuteron, whose pair_isospin is 0")
    names = [meson.name for meson in mesons]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two mesons are named {name!r}")
    return tuple(sorted(mesons, key=lambda meson: (meson.mass, meson.name)))


def _meson(entry: Mapping[str, object], place: int) -> Meson:
    name = str(entry.get("name", "")).strip().lower()
    with within(f"meson {name[:30]!r}" if name else f"meson number {place}"):
        given = known_keys(entry, [x.name for x in fields(Meson)], (*FILE_KEYS, "free"), "meson")
        if not re.fullmatch("[a-z][a-z0-9_]{0,23}", name) or name == NO_MESON:
            raise InputError("it needs a name of up to 24 Latin letters, digits and underscores")
        for missing in (k.name for k in _KEYS if k.default is None and k.name not in given):
            raise InputError(f"the key {missing!r} is missing")
        keys = (*_KEYS, _PAIR_ISOSPIN) if _PAIR_ISOSPIN.name in given else _KEYS
        meson = Meson(name, *(k.read(given.get(k.name, k.default)) for k in keys))  # type: ignore[arg-type]
        if meson.cutoff <= meson.mass:
            raise InputError(f"its cutoff, {meson.cutoff:g}, must exceed its mass, {meson.mass:g}")
        if meson.tensor and meson.type != "vector":
            raise InputError("only a vector meson has a tensor coupling")
    return meson
