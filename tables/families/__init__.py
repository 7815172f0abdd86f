"""Interpolation across the parameters of a model system."""
