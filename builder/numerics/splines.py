"""Quintic splines from 0 to an end, through smoothly spaced nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.sparse import csr_array

from bsatlas.tables.arrays import Array

DEGREE = 5


@dataclass(frozen=True, eq=False)
class Splines:
    """A function is Σ c_i B_i(x), with as many coefficients as nodes."""

    nodes: Array
    end: float

    @cached_property
    def knots(self) -> Array:
        inner = self.nodes[DEGREE // 2 + 1 : -(DEGREE // 2 + 1)]
        return np.concatenate(
            [np.zeros(DEGREE + 1), inner, np.full(DEGREE + 1, self.end * (1 + 1e-9))]
        )

    @cached_property
    def cardinal(self) -> BSpline:
        """Splines that are 1 at one node and 0 at the others. Its `c` is [coefficient, node]."""
        return make_interp_spline(self.nodes, np.eye(len(self.nodes)), DEGREE, self.knots)

    def design(self, x: Array) -> csr_array:
        """B[point, i] at a list of points. Past the end, they have the end's."""
        return csr_array(BSpline.design_matrix(np.minimum(x, self.end), self.knots, DEGREE))
