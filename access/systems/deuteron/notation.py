"""The deuteron's symbols, and the potential models' waves beside its own."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import ClassVar

import numpy as np

from bsatlas.files.overlay import Overlay, column_name, curve_axes
from bsatlas.plots.model import Series
from bsatlas.plots.notation import Look, Notation
from bsatlas.state import State
from bsatlas.systems.deuteron import Deuteron
from bsatlas.systems.deuteron.overlay import potential_overlay
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.systems.deuteron.electron_scattering import OF_A_WAVE
from bsatlas.tables.systems.deuteron.phases import PHASES
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS, find_potential
from bsatlas.tables.systems.deuteron.reactions.curves import TRIANGLE_VARIANTS

_WAVES = ("u", "w", "v_s", "v_t")
_RHO_SPINS = {"3S1": ("++", "--"), "3D1": ("++", "--"), "1P1": ("e", "o"), "3P1": ("e", "o")}
_CROSS_SECTION = r"d\sigma/d\Omega"


def _term(wave: str) -> str:
    """The spectroscopic symbol of a wave such as 3s1."""
    return f"{{}}^{{{wave[0]}}}{wave[1].upper()}_{wave[2]}"


def _phase(name: str) -> str:
    kind, wave = name.split("_")
    return rf"\delta({_term(wave)})" if kind == "delta" else rf"\varepsilon_{wave}"


class DeuteronNotation(Notation):
    symbols: ClassVar[Mapping[str, str]] = {
        **{w + rho: f"{_term(w)}^{{{rho}}}" for w, rhos in _RHO_SPINS.items() for rho in rhos},
        **{wave: f"{wave}(p)" for wave in _WAVES},
        **{f"{wave}_r": f"{wave}(r)" for wave in _WAVES},
        **{f"{wave}_on_shell": rf"{wave}^\mathrm{{on\ shell}}(p)" for wave in _WAVES},
        **{f"g_{kind}": f"G_{kind.upper()}" for kind in "cmq"},
        **{"ed_a": "A", "ed_b": "B", "ed_t20": r"t_{20}(70^\circ)"},
        **{f"pd_{name}": name.upper() for name in "abcd"},
        **{"pd_t20": "T_{20}", "pd_kappa": r"\kappa", "pd_delta_a": r"\delta A"},
        **{"pd_backward": _CROSS_SECTION, "pd_momentum": r"P_\mathrm{lab}"},
        "pd_breakup": r"d\sigma_{(pp)n}/d\Omega",
        **{f"pd_breakup_{part}": rf"d\sigma_{part.upper()}/d\Omega" for part in "sdp"},
        **{name: _phase(name) for name in PHASES},
        "t_lab": r"T_\mathrm{lab}",
    }
    looks: ClassVar[Mapping[str, Look]] = {
        **dict.fromkeys(_WAVES, Look(span=(0, 1.5))),
        **dict.fromkeys(("u_r", "w_r"), Look(span=(0, 15))),
        **dict.fromkeys(("v_s_r", "v_t_r"), Look(span=(0, 5))),
        **dict.fromkeys(("g_c", "g_m", "g_q", "ed_a", "ed_b"), Look(log=True)),
    }
    variants: ClassVar[Mapping[str, str]] = {
        "positive": "++ waves",
        "boost": "++ waves with the boost",
        "nonrelativistic": "non-relativistic",
        "nonrelativistic-point": "non-relativistic, point nucleons",
        "point": "point nucleons",
        "pointlike": "without form factors",
        "impulse": "impulse approximation",
        "one-iteration": "one iteration",
        "triangle": "pion triangle",
        "sum": "full + triangle",
        "exact": "exact pair",
    }
    takers: ClassVar[Mapping[str, Collection[str]]] = {
        "wave": (*OF_A_WAVE, "one-iteration", *TRIANGLE_VARIANTS),
        "pp_dpi": TRIANGLE_VARIANTS,
    }

    def models(self, curve: str) -> list[str]:
        return list(POTENTIALS) if column_name(curve) in ("u", "w") else []

    def model_wave(self, state: State, curve: str, wave: FilePath, x: Array) -> Series | Overlay:
        assert isinstance(state, Deuteron)
        short, axes = column_name(curve), curve_axes(state, curve)
        if isinstance(wave, str) and find_potential(wave):
            model = potential_overlay(wave, axes, x)
            return Series(model.label, x, model.value, None, "dashed")
        columns, label = state.comparison(wave, space=axes.argument), Path(wave).name
        if (values := columns.get(f"{short}_other")) is None:
            raise InputError(f"{wave} has no column {short}")
        reading = f"{label}: {short} against {axes.argument}"
        return Overlay(columns[axes.argument], values, np.full(len(values), np.nan), label, reading)


NOTATION = DeuteronNotation()
