"""Fit the model `flavoured` to measured masses: `python -m bsatlas.builder.systems.meson.fit`.

Each flavour's current mass is fitted, and for charm and bottom the strength too. No ω is fitted.
The masses come from the coarse mesh on which states are located, and are good to about 1 MeV.

The B meson has to be among those of bottom. The two bottomonia alone ask for a strength at which
the B's eigenvalue turns back short of 1.
"""

import numpy as np
from scipy.optimize import least_squares

from bsatlas.builder.systems.meson import located
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.systems import split_name
from bsatlas.tables.systems.meson.measured import FITTED, MASSES
from bsatlas.tables.systems.meson.models import FLAVOURED

START = {"light": [0.0035], "strange": [0.08], "charm": [0.9, 0.3], "bottom": [3.74, 0.1]}
"""The current mass in GeV, and the strength in GeV² if that is fitted."""
STEPS = np.array([0.003, 0.03])
"""The relative changes in those that give the derivatives, well above the noise of the mesh."""
UNBOUND = 1.0
"""In GeV: the miss that a state counts for if it does not exist."""

Found = dict[str, Array]


def mass_of(name: str, found: Found) -> float:
    """That of a meson, with the parameters of the flavours that are `found`."""
    system, keys = split_name(name, {"model": FLAVOURED})
    first = keys.get("m1", "light")
    quarks = (first, "m1", "strength"), (keys.get("m2", first), "m2", "strength2")
    for flavour, *own in quarks:
        keys |= zip(own, found.get(str(flavour), ()), strict=False)
    return located(system.spec(keys)).mass


def misses(flavour: str, found: Found) -> Array:
    """By how much the mesons that fix a flavour lie above their measured masses."""
    try:
        return np.array([mass_of(name, found) - MASSES[name].value for name in FITTED[flavour]])
    except SolverError:
        return np.full(len(FITTED[flavour]), UNBOUND)


def fitted(flavour: str, lighter: Found) -> tuple[Array, Array]:
    """A flavour's parameters by least squares, and the misses that they leave."""
    start = np.array(START[flavour])

    def left(parameters: Array) -> Array:
        return misses(flavour, {**lighter, flavour: parameters})

    best = least_squares(
        left,
        start,
        x_scale=start * STEPS[: len(start)],
        diff_step=STEPS[: len(start)],
        bounds=(start / 2, 2 * start),
        xtol=1e-4,
        ftol=1e-3,
        gtol=None,
        max_nfev=12,
    )
    return best.x, best.fun


def main() -> None:
    found: Found = {}
    for flavour, names in FITTED.items():
        found[flavour], left = fitted(flavour, found)
        values = zip(("mass", "strength"), found[flavour], strict=False)
        print(f"{flavour}:", ", ".join(f"{key} {value:.5g}" for key, value in values))
        for name, miss in zip(names, left, strict=True):
            print(f"  {name}: {1e3 * miss:+.1f} MeV from {MASSES[name].value} GeV", flush=True)


if __name__ == "__main__":
    main()
