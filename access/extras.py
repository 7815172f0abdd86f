"""Packages that only some commands need."""

from importlib import import_module

from bsatlas.tables.errors import AtlasError


def require(package: str, extra: str) -> None:
    """Raise an error that names the extra to install, if a package of it is missing."""
    try:
        import_module(package)
    except ImportError:
        raise AtlasError(
            f"this needs {package}, from the extra {extra!r}:"
            f' in the bsatlas checkout, run pip install ".[{extra}]"'
        ) from None
