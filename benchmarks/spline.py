"""The baseline of the lookup benchmarks: a bicubic spline through a 200 × 200 table."""

import numpy as np
from measure import Cost, cost
from scipy.interpolate import RectBivariateSpline

import bsatlas
from bsatlas.tables.arrays import Array

STATES = ("scalar:mu=0.5,binding=0.1", "1s0:mu=0.15,binding=0.1", "deuteron")
POINTS = 1_000_000
NODES = 200
EXTENT = 2.0
"""The table and the points fill 0 ≤ p ≤ EXTENT and |p4| ≤ EXTENT, in GeV."""


def scattered(count: int = POINTS) -> tuple[Array, Array]:
    generator = np.random.default_rng(1)
    return generator.uniform(0, EXTENT, count), generator.uniform(-EXTENT, EXTENT, count)


def spline_of(state: bsatlas.State, component: str) -> RectBivariateSpline:
    p, p4 = np.linspace(0, EXTENT, NODES), np.linspace(-EXTENT, EXTENT, NODES)
    return RectBivariateSpline(p, p4, state.vertex(p[:, None], p4)[component].value.real)


def spline_cost(state: bsatlas.State, p: Array, p4: Array) -> Cost:
    """Of one component. Making the spline is not counted."""
    spline = spline_of(state, state.components[0])
    return cost(lambda: spline.ev(p, p4))
