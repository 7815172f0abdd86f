"""Anderson's acceleration of a fixed-point iteration."""

from collections.abc import Sequence

import numpy as np

from bsatlas.tables.arrays import Array


def anderson_weights(residuals: Sequence[Array]) -> Array:
    """Weights that sum to 1 and make the combined residual least. Mix the images with them."""
    last = residuals[-1].ravel()
    differences = np.array([residual.ravel() - last for residual in residuals[:-1]])
    weights = np.linalg.lstsq(differences.reshape(-1, len(last)).T, -last, rcond=1e-10)[0]
    return np.append(weights, 1 - weights.sum())
