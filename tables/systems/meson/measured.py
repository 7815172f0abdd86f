"""Mesons as they are in nature, by their short names."""

from bsatlas.tables.record import Quantity


def _gev(value: float, error: float) -> Quantity:
    return Quantity(value, error, "GeV")


MASS_SOURCE = "PDG 2026"
MASSES = {
    "pion": _gev(0.13957039, 1.8e-7),
    "kaon": _gev(0.493677, 1.5e-5),
    "d_meson": _gev(1.86966, 5e-5),
    "d_star": _gev(2.01027, 4e-5),
    "d_s": _gev(1.96835, 7e-5),
    "d_s_star": _gev(2.1122, 4e-4),
    "b_meson": _gev(5.27941, 7e-5),
    "b_star": _gev(5.32475, 2e-4),
    "b_s": _gev(5.36693, 1e-4),
    "b_c": _gev(6.27447, 3.2e-4),
    "eta_c": _gev(2.98409, 3e-4),
    "jpsi": _gev(3.0969, 6e-6),
    "chi_c0": _gev(3.4155, 1.9e-4),
    "chi_c1": _gev(3.51067, 5e-5),
    "h_c": _gev(3.52537, 1.4e-4),
    "chi_c2": _gev(3.55617, 7e-5),
    "eta_c_2s": _gev(3.6378, 6e-4),
    "psi_2s": _gev(3.686097, 1.1e-5),
    "chi_c2_2p": _gev(3.9225, 1e-3),
    "eta_b": _gev(9.3987, 2e-3),
    "upsilon": _gev(9.4604, 1e-4),
    "chi_b0": _gev(9.8594, 5e-4),
    "chi_b1": _gev(9.8928, 4e-4),
    "h_b": _gev(9.8993, 8e-4),
    "chi_b2": _gev(9.9122, 4e-4),
    "upsilon_2s": _gev(10.0234, 5e-4),
}
"""From the Particle Data Group's table for Monte Carlo programs. Charged mesons are preferred."""

_FERMILAB_MILC, _ETM, _HPQCD = "arXiv:1712.09262", "PRD 96, 034524", "arXiv:1503.05762"
DECAY_CONSTANTS = {
    "d_meson": (_gev(0.2127, 0.0006), _FERMILAB_MILC),
    "d_star": (_gev(0.2235, 0.0084), _ETM),
    "d_s": (_gev(0.2499, 0.0004), _FERMILAB_MILC),
    "d_s_star": (_gev(0.2688, 0.0066), _ETM),
    "b_meson": (_gev(0.1894, 0.0014), _FERMILAB_MILC),
    "b_star": (_gev(0.1859, 0.0072), _ETM),
    "b_s": (_gev(0.2307, 0.0013), _FERMILAB_MILC),
    "b_c": (_gev(0.434, 0.015), _HPQCD),
}
"""From lattice QCD, with the source. Experiment has few of these, and only times a CKM element."""

FITTED = {
    "light": ("pion",),
    "strange": ("kaon",),
    "charm": ("eta_c", "jpsi"),
    "bottom": ("eta_b", "upsilon", "b_meson"),
}
"""The mesons whose masses fix each flavour of the model `flavoured`."""
