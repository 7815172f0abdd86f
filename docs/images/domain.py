"""Draw domain.png: where a state answers in Minkowski space, without and with its cut."""

from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import bsatlas

state = bsatlas.open().state("scalar", mu=0.5, binding=0.5)
figure = Figure(figsize=(9.5, 7), layout="constrained")
rows = figure.subplots(2, 2)
colours = {"norm": LogNorm(1e-7, 1e-2), "cmap": "viridis"}
p, p0 = np.linspace(0, 2, 250), np.linspace(1e-6, 2, 250)
x, y = np.linspace(-2.5, 2.5, 250), np.linspace(-2, 2, 250)


def relative_error(p, p0, cut):
    found = state.vertex(p, p0=p0, outside="nan", cut=cut)["g"]
    return found.error / np.abs(found.value)


for (real, plane), cut in zip(rows, (None, "feynman"), strict=True):
    option = f'cut="{cut}"' if cut else "without cut"
    real.pcolormesh(p, p0, relative_error(p, p0[:, None], cut), **colours)
    real.plot(p, [state.thresholds(k)[0] for k in p], "r", label="threshold")
    poles = [state.poles(k) for k in p]
    real.plot(p, poles, "--", color="orange", label=["poles of the amplitude", None])
    real.plot(p, p, ":", color="0.7", label="light cone")
    real.set(xlabel="p [GeV]", ylabel="p0 [GeV]", title=f"Real p0, {option}", ylim=(0, 2))

    image = plane.pcolormesh(x, y, relative_error(0.2, x + 1j * y[:, None], cut), **colours)
    for sign in (-1, 1):
        plane.plot([sign * state.thresholds(0.2)[0], sign * 2.5], [0, 0], "r")
    plane.set(xlabel="Re p0 [GeV]", ylabel="Im p0 [GeV]", title=f"At p = 0.2 GeV, {option}")

figure.legend(
    handles=rows[0, 0].get_legend_handles_labels()[0], loc="outside lower center", ncols=3
)
figure.colorbar(image, ax=rows, aspect=40, label="reported relative error; white is refused")
figure.suptitle("scalar:mu=0.5,binding=0.5")
figure.savefig(Path(__file__).with_name("domain.png"), dpi=90)
