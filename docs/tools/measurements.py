"""The last part of reference/results.md: the edition against data that are not in the repository.

The folder holds these tables, as plain columns of numbers after any lines that begin with #:

    pd_backward.txt      T [GeV], an angle, the cross section [μb/sr]
    pd_breakup.txt       T [GeV], the cross section at 0° [μb/sr]
    ed_A.txt, ed_B.txt   Q² [GeV²], the value
    ed_t20.txt           Q² [GeV²], the value, its error
    np_phases_pwa93.txt  as `bsatlas compare STATE scattering` reads it
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from blocks import paragraph, table
from scipy.optimize import brentq

from bsatlas import Atlas

HEADING = "## Against measured data"
HBAR_C = 0.1973269804
"""In GeV fm."""

BACKWARD = [
    ("deuteron", {"variant": "full"}),
    ("deuteron", {"variant": "sum"}),
    ("deuteron-np", {"variant": "sum"}),
    ("deuteron", {"variant": "sum", "wave": "paris"}),
    ("deuteron", {"variant": "sum", "wave": "bonn"}),
]
BREAK_UP = [
    ("deuteron", {"variant": "full"}),
    ("deuteron", {"variant": "exact"}),
    ("deuteron-np", {"variant": "exact"}),
    ("deuteron", {"variant": "impulse"}),
    ("deuteron", {"variant": "nonrelativistic", "wave": "paris"}),
]
ELASTIC = [
    ("deuteron", {}),
    ("deuteron-fitted", {}),
    ("deuteron-np", {}),
    ("deuteron:longitudinal=false", {}),
    ("deuteron:components=6", {}),
    ("deuteron", {"variant": "nonrelativistic", "wave": "paris"}),
    ("deuteron", {"variant": "nonrelativistic", "wave": "cd-bonn"}),
]
RANGES = ((0.05, 0.15), (0.4, 0.6), (0.9, 1.1))


def section(atlas: Atlas, data: Path) -> Iterator[str]:
    yield HEADING
    yield paragraph(f"""These comparisons were made with edition {atlas.describe()["edition"]}. The
        measurements are not shipped; with your own copy, `bsatlas compare` gives each point.""")
    yield "### Backward pd scattering"
    yield paragraph("""The measured cross section divided by the calculated one, for the
        [variants](../methods/reactions.md#variants) of `pd_backward`. The data are from Berthet et
        al., J. Phys. G 8 (1982) L111 (EXFOR O1134002), and have a systematic error of 8%.""")
    energy, _, measured = np.loadtxt(data / "pd_backward.txt", usecols=range(3), unpack=True)
    yield ratios(atlas, "pd_backward", BACKWARD, energy, measured)
    yield "![Backward pd scattering without and with the triangle](../images/pd-backward.png)"
    yield "### pd break-up"
    yield paragraph("""The same ratio for `pd_breakup`, at 0°. The data are from Komarov et al.,
        Phys. Lett. B 553 (2003) 179, and Dymov et al., Phys. Rev. C 81 (2010) 044001 (EXFOR
        O1853002 and O1853003), and have errors of 9 to 47%.""")
    energy, measured = np.loadtxt(data / "pd_breakup.txt", usecols=range(2), unpack=True)
    yield ratios(atlas, "pd_breakup", BREAK_UP, energy, measured)
    yield "![The break-up in each variant](../images/pd-breakup.png)"
    yield from elastic(atlas, data)
    yield from phases(atlas, data)


def label(state: str, options: dict[str, str]) -> str:
    """A curve that is computed from a comparison wave function does not depend on the state."""
    names = options.values() if "wave" in options else (state, *options.values())
    return ", ".join(f"`{name}`" for name in names)


def ratios(atlas: Atlas, curve: str, cases: list, energy: np.ndarray, measured: np.ndarray) -> str:
    columns = [[f"{x:g}" for x in energy]]
    for state, options in cases:
        found = measured / atlas.state(state).curve(curve, energy, outside="nan", **options).value
        columns.append(["" if np.isnan(x) else f"{x:.{2 if x < 10 else 0}f}" for x in found])
    return table(["T, GeV", *(label(*case) for case in cases)], zip(*columns, strict=True))


def elastic(atlas: Atlas, data: Path) -> Iterator[str]:
    a, b, t20 = (np.loadtxt(data / f"ed_{name}.txt", unpack=True) for name in ("A", "B", "t20"))

    def row(state: str, options: dict[str, str]) -> Iterator[str]:
        def curve(q2: np.ndarray, name: str) -> np.ndarray:
            return atlas.state(state).curve(name, q2, outside="nan", **options).value

        yield label(state, options)
        for name, (q2, measured, *_) in (("ed_a", a), ("ed_b", b)):
            found = curve(q2, name) / measured
            medians = [np.median(found[(low <= q2) & (q2 <= high)]) for low, high in RANGES]
            yield ", ".join(f"{x:.2f}" for x in medians)
        yield f"{np.nanmean(((curve(t20[0], 'ed_t20') - t20[1]) / t20[2]) ** 2):.1f}"
        yield f"{np.sqrt(brentq(curve, 0.5, 1.2, args=('g_c',), xtol=1e-5)) / HBAR_C:.2f}"

    ranges = ", ".join(f"{low} to {high}" for low, high in RANGES)
    yield "### Elastic ed scattering"
    yield paragraph(f"""The data are the world compilation that comes with Zenodo record 4074280,
        whose t20 is taken to be at 70°. Each ratio is the median of the calculated value divided by
        the measured one, in three ranges of Q²: {ranges} GeV². The measured node of the charge form
        factor is at Q = 4.2 fm⁻¹. Meson-exchange currents are left out.""")
    headings = ["Calculation", "A, ratios", "B, ratios", "t20, χ² per point", "Node, fm⁻¹"]
    yield table(headings, [row(*case) for case in ELASTIC])
    yield "![A, B and t20 of the deuterons](../images/form-factors.png)"


def phases(atlas: Atlas, data: Path) -> Iterator[str]:
    names, columns = ("deuteron", "deuteron-np"), []
    for found in map(atlas.scattering, names):
        points = found.comparison(found.overlays(data / "np_phases_pwa93.txt"))
        waves = {f"`{x}`": points["name"] == x for x in found.curves} | {"All": slice(None)}
        squares = [np.mean(points["difference"][some] ** 2) for some in waves.values()]
        columns.append([f"{x:.2f}" for x in np.sqrt(squares)])
    yield "### np phase shifts"
    yield paragraph("""The root-mean-square deviation in degrees from the Nijmegen analysis PWA93
        (Stoks et al., Phys. Rev. C 48, 792), over its energies from 1 to 250 MeV. `deuteron-np` is
        fitted to these data, whose own errors are at most 0.4°.""")
    yield table(["Phase", *(f"`{x}`" for x in names)], zip(waves, *columns, strict=True))
    yield "![The phase shifts of both kernels, and those of PWA93](../images/scattering.png)"
