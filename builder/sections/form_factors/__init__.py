"""Elastic form factors, from Mandelstam's triangle with the boosted vertex."""
