"""Draw domain.png: where a state answers in Minkowski space."""

from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import bsatlas

state = bsatlas.open().state("scalar", mu=0.5, binding=0.5)
figure = Figure(figsize=(9.5, 3.8), layout="constrained")
real, plane = figure.subplots(1, 2)
colours = {"norm": LogNorm(1e-7, 1e-2), "cmap": "viridis"}


def relative_error(p, p0):
    found = state.vertex(p, p0=p0, outside="nan")["g"]
    return found.error / np.abs(found.value)


p, p0 = np.linspace(0, 2, 400), np.linspace(1e-6, 2, 400)
real.pcolormesh(p, p0, relative_error(p, p0[:, None]), **colours)
real.plot(p, [state.thresholds(x)[0] for x in p], "r", label="threshold")
real.plot(p, [state.poles(x)[0] for x in p], "--", color="orange", label="pole of the amplitude")
real.plot(p, p, ":", color="0.7", label="light cone")
real.set(xlabel="p [GeV]", ylabel="p0 [GeV]", title="Real p0", ylim=(0, 2))
real.legend(loc="upper left")

x, y = np.linspace(-2.5, 2.5, 400), np.linspace(-2, 2, 400)
image = plane.pcolormesh(x, y, relative_error(0.2, x + 1j * y[:, None]), **colours)
for sign in (-1, 1):
    plane.plot([sign * state.thresholds(0.2)[0], sign * 2.5], [0, 0], "r")
plane.set(xlabel="Re p0 [GeV]", ylabel="Im p0 [GeV]", title="Complex p0, at p = 0.2 GeV")
figure.colorbar(image, label="reported relative error; white is refused")
figure.suptitle("scalar:mu=0.5,binding=0.5")
figure.savefig(Path(__file__).with_name("domain.png"), dpi=90)
