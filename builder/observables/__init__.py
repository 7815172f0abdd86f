"""Quantities derived from a solved state."""
