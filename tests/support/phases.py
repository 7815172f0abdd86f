"""Made-up phase shifts, which stand in for the scattering solvers."""

import numpy as np
import pytest

from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Estimate, Quantity
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.systems.deuteron.phases import PHASES


def line(start, slope, argument, end):
    def function(x):
        return Estimate(start + slope * x, np.full(len(x), 1e-9), "deg")

    return Curve.tabulate(function, Panels((0.0, end), 6, None), argument, "GeV", "").to_grid()


def scalar(mu, g2):
    """δ_l = (l + 1) g² k up to k = μ, and a = −g²/μ."""
    lengths = {"scattering_length": -g2 / mu, "effective_range": 1 / mu}
    curves = {f"delta_{l}": line(0, (l + 1) * g2, "k", mu) for l in range(3)}
    return {name: Quantity(x, 1e-9, "GeV^-1") for name, x in lengths.items()}, curves


def nucleons(kernel, longitudinal):
    """Each phase is 100 T, but ³S₁ falls from 180. a_triplet is the sum of the couplings."""
    curves = {name: line(0, 100, "t_lab", 0.25) for name in PHASES}
    curves["delta_3s1"] = line(180, -600, "t_lab", 0.25)
    return {"a_triplet": Quantity(sum(meson.coupling for meson in kernel), 1e-9, "fm")}, curves


@pytest.fixture(name="made_up_phases")
def made_up_phases_fixture(monkeypatch):
    monkeypatch.setattr("bsatlas.builder.systems.scalar_scattering.scatter", scalar)
    monkeypatch.setattr("bsatlas.builder.systems.deuteron.scattering.scatter", nucleons)
