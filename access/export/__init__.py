"""A state as plain text and JSON, with readers for C and Fortran."""

from bsatlas.export.folder import export

__all__ = ["export"]
