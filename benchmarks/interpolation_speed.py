"""An interpolated coupling against solving for it, at the same points."""

import numpy as np
from measure import cost, report

import bsatlas


def compare(system: str, least: tuple[float, float], most: tuple[float, float]) -> None:
    atlas = bsatlas.open()
    points = np.exp(np.random.default_rng(0).uniform(np.log(least), np.log(most), (20, 2)))
    looked_up, solved = (
        cost(lambda get=get: [get(system, mu=m, binding=b).observables["g2"] for m, b in points])
        for get in (atlas.state, bsatlas.solve)
    )
    report(f"20 interpolated couplings, {system}", looked_up, solved, 100)


if __name__ == "__main__":
    compare("scalar", (0.05, 0.001), (1, 2))
    compare("1s0", (0.1, 0.01), (1, 1))
