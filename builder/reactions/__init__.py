"""Reactions on the deuteron by one-nucleon exchange."""

from bsatlas.builder.reactions.tabulate import section

__all__ = ["section"]
