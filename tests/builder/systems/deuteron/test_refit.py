"""The fit of a kernel: it finds a known one again, and refuses what it cannot do."""

from dataclasses import replace

import numpy as np
import pytest

from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.systems.deuteron import refit
from bsatlas.builder.systems.deuteron.predictions import Deuteron, Prediction
from bsatlas.builder.systems.deuteron.refit import PROPERTIES, Datum, Freedom, fit_kernel
from bsatlas.tables.errors import AtlasWarning, InputError
from bsatlas.tables.systems.deuteron import SYSTEM, listed_kernel

COARSE = Resolution(4, 3)
DATA = [
    Datum("a_singlet", -20, 0.2),
    Datum("a_s", 0.9, 0.001),
    Datum("delta_3s1", 90, 0.1, 0.05),
    Datum("delta_3p0", 10, 0.1, 0.1),
]
MASS = Freedom("s0", "mass", 0.3, 0.7)


def spec(mass=0.5, coupling=2.0, **keys):
    mesons = f"s0:scalar:{mass}:3:0:1.5:monopole:0:0/s1:scalar:0.6:{coupling}:0:1.5:monopole:0:1"
    return SYSTEM.spec({"mesons": mesons, "calibrate": "s0"} | keys)


def predicted(given, data, deuteron=COARSE, scattering=COARSE):
    solved = Deuteron.solve(given, listed_kernel(given), [d.name for d in data], deuteron)
    return Prediction(solved, True, data, scattering)


def test_a_fit_finds_the_kernel_that_made_its_data(monkeypatch):
    for name in ("RESOLUTION", "SEARCH", "FINAL"):
        monkeypatch.setattr(refit, name, COARSE)
    truth = predicted(spec(0.45, 2.5), DATA)
    data = [replace(d, value=value) for d, value in zip(DATA, truth.values, strict=True)]
    seen = []
    freedoms = [MASS, Freedom("s1", "coupling", 1, 4)]
    with pytest.warns(AtlasWarning, match="1 bound states? in 1s0"):
        fitted = fit_kernel(spec(), freedoms, data, lambda *told: seen.append(told))
    first, second = fitted.kernel
    assert fitted.converged
    assert fitted.chi2 < 1e-3 < 100 < seen[0][1]
    assert [told[0] for told in seen] == list(range(1, len(seen) + 1))
    assert (first.mass, second.coupling) == pytest.approx((0.45, 2.5), rel=1e-3)
    assert first.coupling == pytest.approx(truth.deuteron.kernel[0].coupling, rel=2e-3)
    assert fitted.computed == pytest.approx(truth.values, rel=1e-3)


def test_perturbation_theory_gives_the_derivative_by_any_parameter():
    pion, *rest, rho, omega, delta = listed_kernel(SYSTEM.spec({}))
    moved = replace(pion, cutoff=pion.cutoff - 1e-5), *rest, replace(rho, tensor=6.0001)
    data = [Datum(name, 0, 1, 0.1) for name in ("epsilon_2", "delta_3f2", "delta_1s0")]
    here, there = (
        Prediction(Deuteron((*mesons, omega, delta), {}), True, data, Resolution(6, 3))
        for mesons in ((pion, *rest, rho), moved)
    )
    change = here.nearby(there.deuteron) - here.values
    assert change == pytest.approx(there.values - here.values, rel=2e-2)
    assert np.all(np.abs(change) > 1e-7)


def test_the_shipped_kernel_gives_the_measured_lengths_and_asymptotics():
    found = predicted(SYSTEM.spec(SYSTEM.aliases["deuteron-np"]), PROPERTIES, Resolution(6, 4))
    values = {d.name: x for d, x in zip(PROPERTIES, found.values, strict=True)}
    assert values["a_triplet"] == pytest.approx(5.419, rel=0.01)
    assert values["a_singlet"] == pytest.approx(-23.74, rel=0.02)
    assert values["a_s"] == pytest.approx(0.8846, abs=0.0018)
    assert values["eta"] == pytest.approx(0.0256, abs=0.0008)


@pytest.mark.parametrize(
    ("keys", "freedoms", "data", "message"),
    [
        ({"calibrate": "none"}, [MASS], DATA, "name its meson by calibrate="),
        ({}, [], DATA, "at least one free parameter"),
        ({}, [Freedom("s2", "mass", 0.3, 0.7)], DATA, "unknown meson 's2'"),
        ({}, [Freedom("s0", "width", 0.3, 0.7)], DATA, "unknown parameter"),
        ({}, [Freedom("s0", "coupling", 1, 9)], DATA, "calibrated to the binding"),
        ({}, [MASS, MASS], DATA, "set free twice"),
        ({}, [Freedom("s0", "mass", 0.7, 0.3)], DATA, "the lower first"),
        ({}, [Freedom("s0", "mass", 0.6, 0.7)], DATA, "starts at 0.5, outside"),
        ({}, [Freedom("s0", "mass", 0.3, 2)], DATA, "must exceed its mass"),
        ({}, [Freedom("s0", "tensor", 0, 2)], DATA, "only a vector meson"),
        ({}, [MASS], [Datum("delta_1f3", 1, 1, 0.1)], "unknown quantity"),
        ({}, [MASS], [Datum("delta_1s0", 1, 0, 0.1)], "positive error"),
        ({}, [MASS], [Datum("delta_1s0", 1, 1, 0.3)], "T_lab <= 0.25 GeV"),
    ],
)
def test_a_fit_that_makes_no_sense_is_refused(keys, freedoms, data, message):
    with pytest.raises(InputError, match=message):
        fit_kernel(spec(**keys), freedoms, data)
