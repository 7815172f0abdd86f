"""Bethe-Salpeter amplitudes, solved once and looked up with their errors."""
