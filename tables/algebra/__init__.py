"""Dirac bases and free propagators."""
